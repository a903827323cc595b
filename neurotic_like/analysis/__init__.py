"""Spikes, bursts, rates and RAUC. docs/analysis.md gives the methods."""
