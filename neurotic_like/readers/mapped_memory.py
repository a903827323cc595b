"""Survives the truncation of a file in the middle of a read from its memory map.

Neo's readers map their files, and the system answers a read beyond a file's new end with SIGBUS.
The handler puts zeros in the page's place, so that the read can end and be refused.
Windows does not let a mapped file be truncated.
"""

import ctypes
import mmap
import platform
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from neurotic_like.base.files import changed_since_opened

# The structures and constants below are those of these systems.
IS_SUPPORTED = sys.platform == "linux" and platform.machine() in ("x86_64", "aarch64")

_SA_SIGINFO, _MAP_FIXED = 4, 0x10

_reading = threading.local()
_installing = threading.Lock()


class MappedFiles:
    """The memory maps of one recording. Once a page is lost, they are never read again."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.has_lost_page = False
        if IS_SUPPORTED:
            _install()

    @contextmanager
    def reading(self) -> Iterator[None]:
        outer, _reading.files = getattr(_reading, "files", None), self
        try:
            yield
        finally:
            _reading.files = outer
            if self.has_lost_page:
                raise changed_since_opened(self._path)


class _SignalAction(ctypes.Structure):
    """The C library's `struct sigaction`, which installs a signal handler."""

    _fields_ = (
        ("handler", ctypes.c_void_p),
        ("mask", ctypes.c_ulong * 16),
        ("flags", ctypes.c_int),
        ("restorer", ctypes.c_void_p),
    )


class _FaultInfo(ctypes.Structure):
    """The start of the C library's `siginfo_t`, which gives the address of a fault."""

    _fields_ = (("numbers", ctypes.c_int * 3), ("address", ctypes.c_size_t))


_earlier = _SignalAction()


@ctypes.CFUNCTYPE(None, ctypes.c_int, ctypes.POINTER(_FaultInfo), ctypes.c_void_p)
def _on_bus_error(number: int, fault: Any, _: object) -> None:
    if files := getattr(_reading, "files", None):
        files.has_lost_page = True
        if _put_zeros_at(fault.contents.address // mmap.PAGESIZE * mmap.PAGESIZE):
            return
    ctypes.CDLL(None).sigaction(number, ctypes.byref(_earlier), None)  # it is not ours to mend
    signal.raise_signal(number)


def _put_zeros_at(page: int) -> bool:
    map_memory = ctypes.CDLL(None).mmap
    map_memory.restype = ctypes.c_size_t
    map_memory.argtypes = [*[ctypes.c_size_t] * 2, *[ctypes.c_int] * 3, ctypes.c_long]
    flags = mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS | _MAP_FIXED
    access = mmap.PROT_READ | mmap.PROT_WRITE
    return bool(page and map_memory(page, mmap.PAGESIZE, access, flags, -1, 0) == page)


def _install() -> None:
    """Not with `signal.signal`, whose handlers wait for the faulty instruction to end."""
    ours = _SignalAction(ctypes.cast(_on_bus_error, ctypes.c_void_p), flags=_SA_SIGINFO)
    sigaction, present = ctypes.CDLL(None).sigaction, _SignalAction()
    with _installing:
        sigaction(signal.SIGBUS, None, ctypes.byref(present))
        if present.handler != ours.handler:
            sigaction(signal.SIGBUS, ctypes.byref(ours), ctypes.byref(_earlier))
