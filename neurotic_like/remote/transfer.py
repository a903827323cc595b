"""Downloads one file into a hidden partial file, from which a later attempt can resume."""

import json
import re
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from neurotic_like.base.errors import InputError
from neurotic_like.base.files import sha256_of, write_atomically
from neurotic_like.base.folders import key_of
from neurotic_like.base.job import Job
from neurotic_like.remote.server import Server, ServerResponse, TransferInterrupted

PAUSES = (0.25, 0.5, 1, 2)  # s before each further try; a try that gets further starts them anew

_OVERLAP = 2**14  # bytes that are fetched again and compared: a date can miss a change
_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)?(<!--.*?-->\s*)*<(!doctype\s+html|html|head|body|form|meta|script|title)\b",
    re.I | re.S,
)
_POINTER = re.compile(rb"version https://git-lfs|(\.\./)*(\.git)?/annex/objects/")


class NotTheData(InputError):
    """The server sent something other than the file that was asked for."""


class _ChangedOnServer(Exception):
    """The file on the server no longer matches the part that was downloaded."""


class PartialFile:
    """The hidden file that holds an unfinished download from the address `source`."""

    def __init__(self, target: Path, source: str) -> None:
        self.path = target.with_name(f".{key_of(target.name)}.part")
        self._note, self._source = self.path.with_suffix(".json"), source
        self.version: str | None = None
        self.size: int | None = None
        for path in (self.path, self._note):
            if path.is_symlink():  # it would lead the download elsewhere
                path.unlink()
        try:
            noted = json.loads(self._note.read_bytes())
            self.version, self.size = noted[source]
        except (OSError, ValueError, TypeError, KeyError):
            self.discard()

    @property
    def length(self) -> int:
        return self.path.stat().st_size if self.path.exists() else 0

    def begin(self, answer: ServerResponse) -> None:
        self.discard()
        self.version, self.size = answer.version, answer.size
        self.path.parent.mkdir(parents=True, exist_ok=True)
        self.path.touch()
        write_atomically(self._note, json.dumps({self._source: [self.version, self.size]}).encode())

    def discard(self) -> None:
        for path in (self.path, self._note):
            with suppress(FileNotFoundError, NotADirectoryError):
                path.unlink()


def transfer(
    server: Server, name: str, partial: PartialFile, checksum: str | None, job: Job
) -> None:
    """Leaves the whole file at `partial.path`. What could not be resumed safely is not kept."""
    was_resumed, failures, most = False, 0, partial.length
    try:
        while True:
            try:
                was_resumed |= _attempt(server, name, partial, bool(checksum), job)
                if not checksum or sha256_of(partial.path, job.part(1, 1)) == checksum:
                    return
                partial.discard()
                if not was_resumed:
                    raise InputError(
                        "it does not have the checksum that the descriptor gives. Ask its "
                        "author whether the file has changed"
                    )
                was_resumed = False
            except _ChangedOnServer:
                partial.discard()
            except TransferInterrupted as error:
                was_resumed = True
                failures, most = (0, partial.length) if partial.length > most else (failures, most)
                if failures == len(PAUSES):
                    raise InputError(
                        f"{error}. Check your connection, and download again"
                    ) from error
                _pause(max(PAUSES[failures], error.wait), job)
                failures += 1
    except BaseException as error:
        if isinstance(error, NotTheData) or not (partial.length and (partial.version or checksum)):
            partial.discard()
        raise


def _attempt(server: Server, name: str, partial: PartialFile, is_checked: bool, job: Job) -> bool:
    """Whether it went on from an earlier part."""
    offset = (
        max(partial.length - _OVERLAP, 1)
        if partial.length > 1 and (partial.version or is_checked)
        else 0
    )
    with server.open(name, offset, partial.version) as answer:
        if answer.offset and not offset:
            raise InputError("the server sends only a part of it. Tell its owner")
        if not answer.offset:
            partial.begin(answer)
        elif (answer.offset, answer.size, answer.version) != (
            offset,
            partial.size,
            partial.version,
        ):
            raise _ChangedOnServer
        with partial.path.open("r+b") as file:
            file.seek(answer.offset)
            for chunk in answer.chunks if answer.offset else _if_data(answer.chunks, name):
                if not chunk.startswith(known := file.read(len(chunk))):
                    raise _ChangedOnServer
                file.write(chunk[len(known) :])
                job.report(
                    file.tell() / (answer.size or float("inf")), f"Downloading {Path(name).name}"
                )
        if answer.size is not None and partial.length != answer.size:
            raise TransferInterrupted(
                f"the connection ended after {partial.length:,} of {answer.size:,} bytes"
            )
    return bool(answer.offset)


def _if_data(chunks: Iterator[bytes], name: str) -> Iterator[bytes]:
    head = b""
    for chunk in chunks:
        if len(head) < 4096:
            head += chunk[:4096]
            if _PAGE.match(head) and not name.lower().endswith((".htm", ".html")):
                raise NotTheData(
                    "the server sent a web page in its place. If it is a folder, its files must be "
                    'listed under "checksums": its owner can use File > Add checksums. If not, '
                    "the page is probably one to log in"
                    if "." not in Path(name).name
                    else "the server sent a web page in its place, probably one to log in. Use the "
                    "address of the files themselves: on GIN, with raw/master or _dav in it"
                )
            if _POINTER.match(head):
                raise NotTheData(
                    "the server has only a Git LFS or git-annex pointer in its place. Ask "
                    "its owner to upload the content"
                )
        yield chunk


def _pause(seconds: float, job: Job) -> None:
    end = time.monotonic() + seconds
    while time.monotonic() < end:
        job.check()
        time.sleep(0.02)
