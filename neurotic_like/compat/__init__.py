"""neurotic's Python interface, as a thin layer."""
