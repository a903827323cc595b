"""Finds out whether Qt can start. Left to itself, Qt aborts the process when it cannot."""

import ctypes
import os
import sys
from importlib import import_module

from neurotic_like.base.errors import InputError, cause

# Shared libraries that the PyQt5 wheel expects of Linux, with Debian's and Ubuntu's packages.
_FOR_DRAWING = {
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libfontconfig.so.1": "libfontconfig1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libX11.so.6": "libx11-6",
    "libXext.so.6": "libxext6",
}
_FOR_X11 = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xinerama.so.0": "libxcb-xinerama0",
}
_NO_SCREEN = (
    "Run this on a desktop, or connect with ssh -X. With no screen, take a picture of the window "
    "instead: neurotic-like snapshot FILE --out picture.png"
)


def require_qt(*, needs_screen: bool) -> None:
    """Raise `InputError`, saying what to install or do, unless Qt will start."""
    if sys.platform == "linux":
        platform = os.environ.get("QT_QPA_PLATFORM", "") if needs_screen else "offscreen"
        wayland = not os.environ.get("DISPLAY") and os.environ.get("WAYLAND_DISPLAY")
        if wayland and not platform:
            platform = os.environ["QT_QPA_PLATFORM"] = "wayland"
        uses_x11 = platform.startswith("xcb") or not platform
        if uses_x11 and not os.environ.get("DISPLAY"):
            raise InputError(f"There is no display to open a window on. {_NO_SCREEN}")
        _require_libraries(_FOR_DRAWING | (_FOR_X11 if uses_x11 else {}))
        if uses_x11 and not _x_server_answers():
            raise InputError(f'The display "{os.environ["DISPLAY"]}" does not answer. {_NO_SCREEN}')
    try:
        import_module("PyQt5.QtWidgets")
    except ImportError as error:
        raise InputError(
            f"Qt cannot be loaded: {cause(error)}. Install the system library that is named, or "
            "install Qt again with: pip install --force-reinstall PyQt5"
        ) from error


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _require_libraries(packages: dict[str, str]) -> None:
    if missing := {name: package for name, package in packages.items() if not _loads(name)}:
        raise InputError(
            f"Qt needs system libraries that are missing: {', '.join(missing)}. On Debian or "
            f"Ubuntu, install them with: sudo apt-get install {' '.join(missing.values())}"
        )


def _x_server_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    answers = not xcb.xcb_connection_has_error(connection)
    if not answers:
        xcb.xcb_disconnect(connection)
    # A good connection stays open: an X server resets when its last client leaves.
    return answers
