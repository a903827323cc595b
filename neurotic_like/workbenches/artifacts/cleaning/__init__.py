"""Lazy steps that take artifacts out. The file is never touched."""
