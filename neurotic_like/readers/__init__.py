"""Reads files of many formats as recordings."""
