"""Finds files, and writes them so that a crash leaves the old content or the new."""

import hashlib
import os
import re
import shutil
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path, PureWindowsPath

from neurotic_like.base.errors import InputError, closest
from neurotic_like.base.job import Job

_MAX_PATH = 259  # characters


def require(path: Path) -> None:
    if not os.path.exists(path):  # noqa: PTH110 (never raises)
        raise InputError(not_found(path))


def not_found(path: Path) -> str:
    """Say that `path` is missing, with the likeliest remedy."""
    if os.name != "nt" and PureWindowsPath(path).drive:
        return f"{path} is a Windows drive or share. Give the path as it is on this computer."
    try:
        names = [neighbour.name for neighbour in path.parent.iterdir()]
    except OSError:
        return f"{path} is missing, and its folder cannot be opened. Check the folder's name."
    meant = closest(path.name, names, cutoff=0.75)
    return f"{path} is missing. " + (f'Did you mean "{meant}"?' if meant else "Check its name.")


def changed_since_opened(path: Path) -> InputError:
    return InputError(f"{path} has changed since it was opened. Open it again.")


@contextmanager
def replacing(path: Path, *, is_durable: bool = True) -> Iterator[Path]:
    """Give a temporary path to write, which takes the place of `path` if the block succeeds."""
    path = path.resolve()  # replace a link's target, not the link
    temporary = _temporary_beside(path)
    try:
        yield temporary
        if is_durable:
            with temporary.open("rb+") as written:
                os.fsync(written.fileno())
        with suppress(OSError):  # a new file, or a file system without modes
            shutil.copymode(path, temporary)
        temporary.replace(path)
        if is_durable:
            sync_folder(path.parent)
    except OSError as error:
        if error.filename in (None, str(temporary)):
            error.filename = str(path)
        raise
    finally:
        with suppress(OSError):
            temporary.unlink()


def _temporary_beside(path: Path) -> Path:
    """An unused path. It is no longer than `path` where that would pass the limit of Windows."""
    usual = path.with_name(f".{uuid.uuid4().hex[:12]}.tmp{path.suffix}")
    if not len(str(path)) <= _MAX_PATH < len(str(usual)):
        return usual
    short = (path.with_stem(uuid.uuid4().hex[: len(path.stem)]) for _ in range(20))
    return next((one for one in short if one != path and not os.path.lexists(one)), usual)


def write_atomically(path: Path, content: bytes) -> None:
    with replacing(path) as temporary:
        temporary.write_bytes(content)


@contextmanager
def locked(path: Path, seconds: float) -> Iterator[None]:
    """Raises `Timeout`. The system frees the lock of a process that dies."""
    from filelock import FileLock, Timeout

    with ExitStack() as stack:
        try:
            stack.enter_context(FileLock(path, timeout=seconds, mode=0o666))
        except Timeout:
            raise
        except (NotImplementedError, OSError):  # some network drives have no locks
            pass
        yield


def relative_name(path: Path, folder: Path) -> str:
    """As a descriptor names it; absolute only if it is on another drive."""
    path, folder = path.absolute(), folder.absolute()
    return Path(os.path.relpath(path, folder) if path.anchor == folder.anchor else path).as_posix()


def safe_name(text: str) -> str:
    """A file name that every system takes."""
    name = (
        re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", text)
        .encode(errors="replace")[:120]
        .decode(errors="ignore")
        .strip(" .")
    )
    return f"_{name}" if re.match(r"(?i)(con|prn|aux|nul|com\d|lpt\d|)(\.|$)", name) else name


def make_shared_folder(folder: Path) -> None:
    """With the permissions of its parent, so that all who share that can use it."""
    if not folder.is_dir():
        folder.mkdir(parents=True, exist_ok=True)
        with suppress(OSError):
            shutil.copymode(folder.parent, folder)
        sync_folder(folder.parent)


def sync_folder(folder: Path) -> None:
    """Make a new or renamed entry survive a power cut, where the system allows it."""
    with suppress(OSError):  # Windows and some network drives cannot open a folder
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


def sha256_of(path: Path, job: Job) -> str:
    digest, size = hashlib.sha256(), max(path.stat().st_size, 1)
    with path.open("rb") as file:
        while chunk := file.read(2**22):
            digest.update(chunk)
            job.report(file.tell() / size, f"Taking the checksum of {path.name}")
    return digest.hexdigest()
