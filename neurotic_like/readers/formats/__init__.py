"""One module for each format that needs care. `readers/registry.py` says what a module provides."""
