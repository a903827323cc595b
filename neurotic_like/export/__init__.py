"""Writes results, signals, pictures and whole datasets to files."""
