"""Runs `process` over many datasets."""
