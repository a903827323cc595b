"""Downloads a dataset's files. Each gets its final name only when it is complete."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from neurotic_like.base.errors import InputError, cause, listing
from neurotic_like.base.files import sync_folder
from neurotic_like.base.folders import cache_folder, config_folder, data_folder, key_of
from neurotic_like.base.job import Job
from neurotic_like.base.text import without_login
from neurotic_like.descriptor import DescriptorError, Entry, Key
from neurotic_like.descriptor.entry import is_recording
from neurotic_like.remote import companions, logins
from neurotic_like.remote.server import AccessRefused, FileMissing, Server
from neurotic_like.remote.transfer import NotTheData, PartialFile, transfer

_EPOCHS, _TABLE = ("epoch_encoder_file",), ("annotations_file",)


class NeedsConsent(InputError):
    """Raised if a download would write a hidden file, or one outside the descriptor's folder."""

    def __init__(self, entry: Entry, paths: Sequence[Path]) -> None:
        self.question = (
            f"This would write {listing(map(str, paths), 4)}, which is hidden or outside "
            f"{entry.folder}."
        )
        super().__init__(
            f"{self.question} If you trust the descriptor, download in the window, or allow it "
            "with --allow-outside (in Python, allow_outside=True)."
        )


@dataclass(frozen=True)
class _WantedFile:
    """A file to download, with the key that names it and whether it may be absent."""

    name: str
    key: Key
    may_be_absent: bool = False
    is_guess: bool = False  # any refusal is taken to mean that there is no such file


def download(
    entry: Entry,
    job: Job,
    only: Key | None = None,
    *,
    overwrite: bool = False,
    allow_outside: bool = False,
) -> list[Path]:
    """Fetch what is not here yet, of all files or of the one under `only`, and give what came.

    Annotations are never overwritten. The user can answer `NeedsLogin` and `NeedsConsent`.
    """
    if faults := [p for p in entry.problems if p.is_error and p.key[:1] == ("checksums",)]:
        raise DescriptorError(faults)  # or the files would go unchecked
    tables = entry.epoch_table_name(), entry.file_name(_TABLE)
    own = {entry.located(name).resolve() for name in tables if name}
    own |= {entry.file.resolve()} if entry.file else set()
    fetched: list[Path] = []
    absent: list[InputError] = []  # the other files still come

    def may_replace(path: Path) -> bool:
        return overwrite and path.resolve() not in own and path not in fetched and path.is_file()

    def is_due(path: Path) -> bool:
        return not os.path.exists(path) or may_replace(path)  # noqa: PTH110 (never raises)

    def fetch_all(wanted: list[_WantedFile], job: Job) -> None:
        due = [one for one in wanted if is_due(entry.located(one.name))]
        if not entry.remote_dir:
            due = [one for one in due if not one.may_be_absent]
        paths = [entry.located(one.name) for one in due]
        outside = [path.resolve() for path in paths if not is_inside(path, entry.folder)]
        if due and entry.remote_dir and outside and not allow_outside:
            raise NeedsConsent(entry, outside)
        if due:
            with closing(_server(entry, due[0])) as server:
                for (one, path), part in job.each(list(zip(due, paths, strict=True))):
                    try:
                        if is_due(path) and _fetch(entry, server, one, part, may_replace(path)):
                            fetched.append(path)
                    except InputError as error:
                        if not isinstance(error.__cause__, FileMissing):
                            raise
                        absent.append(error)

    named = _named(entry, only, is_due)
    share = 0.3 if any(one.name.lower().endswith(".vhdr") for one in named) else 1.0
    fetch_all(named, job.part(0, share))
    fetch_all(
        [
            _WantedFile(name, one.key, not is_needed)
            for one in named
            for name, is_needed in companions.named_in(one.name, entry.located(one.name))
            if is_needed or entry.located(one.name) in fetched
        ],
        job.part(share, 1),
    )
    if absent:
        raise InputError("\n".join(map(str, absent))) from absent[0].__cause__
    return fetched


def is_inside(path: Path, folder: Path) -> bool:
    """After links. Hidden files and our own folders do not count: settings and code live there."""
    path, folder = path.resolve(), folder.resolve()
    if not path.is_relative_to(folder) or any(
        p.startswith(".") for p in path.relative_to(folder).parts
    ):
        return False
    ours = (own.resolve() for own in (config_folder(), data_folder(), cache_folder()))
    return not any(path.is_relative_to(own) and not folder.is_relative_to(own) for own in ours)


def _named(entry: Entry, only: Key | None, is_due: Callable[[Path], bool]) -> list[_WantedFile]:
    listed, wanted = {name: entry.located(name) for name in entry.checksums()}, []
    for key in [only] if only else [key for key in entry.paths() if key[0] != "checksums"]:
        if (name := entry.file_name(key)) is None:
            continue
        path = entry.located(name)
        if inside := [
            n for n, other in listed.items() if other != path and other.is_relative_to(path)
        ]:
            wanted += [_WantedFile(n, key) for n in inside]
            continue
        if is_recording(key) and is_due(path):  # its companions come first, lest it seem whole
            wanted += [
                _WantedFile(n, key, True, True)
                for n in companions.likely_beside(name)
                if n not in listed
            ]
        wanted.append(_WantedFile(name, key, key == _EPOCHS))
    is_new = not only and any(is_due(entry.located(one.name)) for one in wanted if not one.is_guess)
    if is_new and not entry.file_name(_EPOCHS) and (table := entry.epoch_table_name()):
        wanted.append(_WantedFile(table, _EPOCHS, may_be_absent=True, is_guess=True))
    return wanted + [_WantedFile(name, ("checksums", name)) for name in listed if not only]


def _server(entry: Entry, first: _WantedFile) -> Server:
    remote = entry.remote_dir or ""
    match remote.partition("://")[0].lower():
        case "gdrive":
            from neurotic_like.remote.drive import DriveServer

            return DriveServer(remote)
        case "http" | "https" | "ftp" as scheme:
            from neurotic_like.remote.ftp import FtpServer
            from neurotic_like.remote.web import WebServer

            try:
                logins.origin_of(remote)
                logins.take_from_address(remote)
                return (
                    FtpServer(remote)
                    if scheme == "ftp"
                    else WebServer(scheme + remote[len(scheme) :])
                )
            except ValueError:
                text = '"remote_data_dir" is no valid address. Check its host and port.'
        case "":
            text = f'{first.name} cannot be downloaded. Add a "remote_data_dir" with its URL.'
        case _:
            text = (
                f"{without_login(remote)} cannot be downloaded from. Use an http, https, ftp or "
                "gdrive address."
            )
    raise InputError(str(entry.problem(first.key, text)))


def _fetch(entry: Entry, server: Server, one: _WantedFile, job: Job, replaces: bool) -> bool:
    target = entry.located(one.name).resolve()
    source = f"{without_login(entry.remote_dir or '').rstrip('/')}/{one.name}"
    checksum = next(
        (s for n, s in entry.checksums().items() if entry.located(n) == entry.located(one.name)),
        None,
    )
    try:
        with _alone(target):
            partial = PartialFile(target, source)
            transfer(server, one.name, partial, checksum, job)
            with partial.path.open("rb+") as file:
                os.fsync(file.fileno())
            is_free = replaces or not target.exists()  # a first mark may have been made meanwhile
            if is_free:
                partial.path.replace(target)
                sync_folder(target.parent)
            partial.discard()
            return is_free
    except logins.NeedsLogin:
        raise
    except (ValueError, OSError) as error:
        if (one.may_be_absent and isinstance(error, FileMissing)) or (
            one.is_guess and isinstance(error, NotTheData | AccessRefused)
        ):
            return False
        remedy = ". Check the folder's permissions and the free disk space" * isinstance(
            error, OSError
        )
        raise InputError(
            f"{target.name} could not be downloaded from {source}: {cause(error)}{remedy}."
        ) from error


@contextmanager
def _alone(target: Path) -> Iterator[None]:
    lock = FileLock(cache_folder() / f"download-{key_of(target)}.lock", timeout=5)
    try:
        with suppress(PermissionError):  # a read-only home
            cache_folder().mkdir(parents=True, exist_ok=True)
            lock.acquire()
    except Timeout:
        raise InputError("another window or command is downloading it. Wait for that") from None
    try:
        yield
    finally:
        lock.release()
