"""Holds a reader for each format that needs care. `readers/registry.py` gives their interface."""
