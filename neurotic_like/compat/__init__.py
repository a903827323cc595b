"""Offers neurotic's Python interface, as a thin layer over ours."""
