"""Defines what every kind of server provides, and the ways in which it can fail."""

from collections.abc import Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Protocol

from neurotic_like.base.errors import InputError

TIMEOUT = 30  # s without an answer
CHUNK = 2**18


@dataclass(frozen=True)
class ServerResponse:
    """The bytes of a file as a server sends them, with the file's size and version."""

    chunks: Iterator[bytes]
    offset: int  # of the first byte that comes
    size: int | None  # of the whole file
    version: str | None  # changes when the file does; None if the server does not say


class Server(Protocol):
    """A remote folder whose files can be read, from their start or from a given byte."""

    def open(
        self, name: str, offset: int, version: str | None
    ) -> AbstractContextManager[ServerResponse]:
        """The file `name` under its folder; from `offset`, if it is still that version."""
        ...

    def close(self) -> None: ...


class FileMissing(InputError):
    """The server has no such file."""


class AccessRefused(InputError):
    """The server refuses access. Some servers also say this of a file that they do not have."""


class TransferInterrupted(InputError):
    """A download was interrupted, and trying again may help."""

    def __init__(self, text: str, wait: float = 0.0) -> None:
        super().__init__(text)
        self.wait = wait  # s that the server asks for
