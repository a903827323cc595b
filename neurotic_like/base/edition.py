"""Tells whether the program came from an installer, in which case pip cannot add to it."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


def is_standalone() -> bool:
    marker = Path(sys.executable or "python").with_name("neurotic-like.edition")  # on Windows
    return bool(getattr(sys, "frozen", False)) or marker.exists()


@contextmanager
def system_libraries() -> Iterator[None]:
    """For starting another program, which must not load the libraries that we have brought."""
    if not getattr(sys, "frozen", False) or (ours := os.environ.get("LD_LIBRARY_PATH")) is None:
        yield
        return
    os.environ["LD_LIBRARY_PATH"] = os.environ.get("LD_LIBRARY_PATH_ORIG", "")
    try:
        yield
    finally:
        os.environ["LD_LIBRARY_PATH"] = ours
