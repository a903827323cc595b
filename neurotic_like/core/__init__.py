"""Defines what every layer shares: signals, channels, recordings, spike trains and intervals."""
