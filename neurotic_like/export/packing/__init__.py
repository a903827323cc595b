"""Packs a dataset, or a span of it, into one folder or zip file that opens anywhere."""
