"""Synthetic datasets, made on the spot, so that there is something to open at first start."""

from neurotic_like.demo.make import make_demo

__all__ = ["make_demo"]
