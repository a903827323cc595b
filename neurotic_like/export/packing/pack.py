"""Writes a pack: dataset.yml, SHA256SUMS, and a folder of data."""

import hashlib
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from neurotic_like.annotations.columns import LABEL
from neurotic_like.annotations.table import Table, table_bytes
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.dataset.file_choice import PACKED
from neurotic_like.dataset.input_files import require_same_inputs
from neurotic_like.dataset.inputs import missing_message
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import DescriptorError, Entry
from neurotic_like.descriptor.entry import is_recording
from neurotic_like.descriptor.section import Section
from neurotic_like.descriptor.writer import new_text
from neurotic_like.export.packing import excerpts
from neurotic_like.export.packing.contents import EPOCHS, Contents, recording_files
from neurotic_like.export.signals.excerpt import WHOLE, Span

SUMS, DATA = "SHA256SUMS", "data"

_TABLE = ("annotations_file",)


def pack(dataset: DatasetState, target: Path, span: Span | None, job: Job) -> list[str]:
    """A name that ends in .zip gives a zip file. Gives what the user should know."""
    is_zip, entry = target.suffix.lower() == ".zip", dataset.entry
    dataset.protect(target)
    if target.exists() and not (
        target.is_file() if is_zip else target.is_dir() and not any(target.iterdir())
    ):
        raise InputError(f"{target} exists already. Choose a new name.")
    for path in entry.missing_files().values():
        raise InputError(missing_message(entry, path))
    if dataset.store is None or (span and len(dataset.cameras) < len(entry.cameras())):
        raise DescriptorError(problem for problem in dataset.problems if problem.is_error)
    if span and not max(span[0], dataset.span[0]) < min(span[1], dataset.span[1]):
        raise InputError(
            "There is nothing in that span. Choose one from {:g} to {:g} s.".format(*dataset.span)
        )
    require_same_inputs(dataset, with_video=True)
    target.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".packing-", dir=target.parent) as name:
        (scratch := Path(name, "made")).mkdir()
        contents = _gather(
            dataset, entry, span, scratch, job.part(0, share := 0.8 if span else 0.1)
        )
        with (_zipped if is_zip else _copied)(made := Path(name, "pack"), target.stem) as create:
            _write(contents, entry.name, create, job.part(share, 1, "Packing"))
        require_same_inputs(dataset, with_video=True)
        if target.is_dir():
            target.rmdir()
        made.replace(target)
    return contents.remarks


def _gather(
    dataset: DatasetState, entry: Entry, span: Span | None, scratch: Path, job: Job
) -> Contents:
    settings = entry.settings.model_dump(exclude_unset=True)
    for name in ("data_dir", "remote_data_dir", "checksums"):
        settings.pop(name, None)
    contents, paths = Contents(settings), entry.paths()
    if span:
        excerpts.cut_recording(dataset, span, contents, scratch, job.part(0, 0.3))
        excerpts.cut_cameras(dataset, span, contents, scratch, job.part(0.3, 1))
        contents.remarks += _forget_positions(entry.settings, settings)
        paths = {
            k: p
            for k, p in paths.items()
            if len(k) > 1
            and k[0] in settings
            and k[0] not in ("recordings", "cameras", "video_file")
        }
    for key, path in sorted(paths.items(), key=lambda item: not is_recording(item[0])):
        if is_recording(key):
            files = recording_files(entry, key, job.part(1, 1))
            contents.add_recording(
                key, path, [f for f in files if f not in (entry.home, entry.path(EPOCHS))]
            )
        elif key != EPOCHS and key[0] != "checksums":
            contents.add(key, path)
    start, stop = span or WHOLE
    tables = {EPOCHS: list(dataset.stored)} | (
        {_TABLE: list(dataset.table_rows)} if span and entry.path(_TABLE) else {}
    )
    for key, rows in tables.items():
        kept = [row for row in rows if row.end >= start and row.start < stop]
        (path := scratch / str(key[0])).write_bytes(
            table_bytes(Table(kept, [LABEL] * any(r.label for r in kept)))
        )
        contents.add(key, path, "epochs.csv" if key == EPOCHS else "annotations.csv")
    return contents


def _forget_positions(section: Any, written: Any) -> list[str]:
    """What counts sweeps from the start of the recording would point at others in a span."""
    if isinstance(section, list):
        return [
            text
            for pair in zip(section, written, strict=False)
            for text in _forget_positions(*pair)
        ]
    if not isinstance(section, Section) or not isinstance(written, dict):
        return []
    said = [
        f'"{key}" counts from the start of the recording, and is left out.'
        for key in section.positional
        if written.pop(key, None)
    ]
    return said + [
        text
        for key in written
        for text in _forget_positions(getattr(section, key, None), written[key])
    ]


def _write(
    contents: Contents, name: str, create: Callable[[str, int], IO[bytes]], job: Job
) -> None:
    sums, done = {}, 0
    total = sum(path.stat().st_size for path in contents.files.values()) or 1
    for file_name, path in contents.files.items():
        digest = hashlib.sha256()
        with path.open("rb") as source, create(f"{DATA}/{file_name}", path.stat().st_size) as copy:
            while chunk := source.read(2**22):
                digest.update(chunk)
                copy.write(chunk)
                job.report((done := done + len(chunk)) / total)
        sums[file_name] = digest.hexdigest()
    fixed = {n: digest for n, digest in sums.items() if n != contents.settings[EPOCHS[0]]}
    text = new_text(name or "dataset", {"data_dir": DATA, **contents.settings, "checksums": fixed})
    lines = [
        f"{hashlib.sha256(text).hexdigest()}  {PACKED}\n",
        *(f"{s}  {DATA}/{n}\n" for n, s in sums.items()),
    ]
    for file_name, content in [(PACKED, text), (SUMS, "".join(lines).encode())]:
        with create(file_name, len(content)) as file:
            file.write(content)


@contextmanager
def _copied(folder: Path, _: str) -> Iterator[Callable[[str, int], IO[bytes]]]:
    def create(name: str, _size: int) -> IO[bytes]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        return (folder / name).open("wb")

    yield create


@contextmanager
def _zipped(path: Path, folder: str) -> Iterator[Callable[[str, int], IO[bytes]]]:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:

        def create(name: str, size: int) -> IO[bytes]:
            return archive.open(f"{folder}/{name}", "w", force_zip64=size > 2**30)

        yield create
