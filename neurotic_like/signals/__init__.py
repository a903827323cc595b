"""Lazy steps: each takes a signal and gives one, and computes nothing until it is read."""
