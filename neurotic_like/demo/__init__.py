"""Generates synthetic datasets, so that there is something to open at first start."""

from neurotic_like.demo.make import DEMOS, make_demo

__all__ = ["DEMOS", "make_demo"]
