"""Holds the lazy steps, which derive signals from others and compute only what is read."""
