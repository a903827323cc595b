"""The parts of ephyviewer that we build on, bound to PyQt5."""

import sys
from typing import Any

# ephyviewer takes PySide6 if it can import it, and two bindings in one process crash.
_modules: dict[str, Any] = sys.modules
_before = _modules.get("PySide6")
_modules["PySide6"] = None
try:
    from ephyviewer import MainViewer
    from ephyviewer.base import ViewerBase
finally:
    del _modules["PySide6"]
    if _before is not None:
        _modules["PySide6"] = _before

__all__ = ["MainViewer", "ViewerBase"]
