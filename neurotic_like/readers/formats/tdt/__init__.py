"""Reads a Tucker-Davis block: a .tsq index with its .tev and .sev files, or .sev files alone.

Neo opens a block only by its .tsq or its tank, labels volts as microvolts, closes gaps, and gives
nothing of a block that lacks a .sev file.
"""

from collections.abc import Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.readers.binary import cut_short
from neurotic_like.readers.formats.folders import beside, names_in
from neurotic_like.readers.formats.stretches import sweeps_of, with_trains
from neurotic_like.readers.formats.tdt import marks, sev
from neurotic_like.readers.formats.tdt.index import Index, read_index, read_settings
from neurotic_like.readers.formats.tdt.streams import Streams
from neurotic_like.readers.questions import given_rate

OPTIONS = ("sortname",)


def _block(path: Path) -> str:
    return sev.block_of(path.name) if path.suffix.lower() == ".sev" else sev.simplified(path.stem)


def locate(path: Path) -> Path | None:
    names, block = names_in(path.parent), _block(path)
    indexes = [name for name in names if name.lower().endswith(".tsq")]
    own = [name for name in indexes if sev.simplified(name[:-4]) == block]
    if own or len(indexes) == 1:
        return path.with_name((own or indexes)[0])
    sevs = (name for name in names if name.lower().endswith(".sev") and sev.block_of(name) == block)
    first = next(sevs, None)
    return path.with_name(first) if first else path.with_suffix(".tsq")


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    if path.suffix.lower() not in (".tsq", ".sev") or not path.is_file():
        raise InputError(
            f"{path}: the block's .tsq is missing, and it has no .sev files. Copy the whole folder."
        )
    notices: list[str] = []
    has_index = path.suffix.lower() == ".tsq"
    index = read_index(path, job.part(0, 0.7, "Reading the index")) if has_index else Index()
    tev, tbk = (_part(path, suffix) for suffix in (".tev", ".tbk"))
    if tev and not has_index:
        notices.append(f"{tev.stem}.tsq is missing, so only the .sev streams are shown.")
    if not index.is_complete:
        notices.append(cut_short(path, index.stop))
    if index.skipped:
        notices.append(f"{path.name} has {index.skipped} damaged records, which are left out.")
    settings, sevs = read_settings(tbk) if tbk else {}, _sevs(path, notices)
    if not has_index and not sevs:
        raise InputError(" ".join(notices))
    streams = Streams(path, tev, index, settings, sevs, given_rate(options), notices)
    stretches = streams.read(job.part(0.7, 1))
    sweeps = sweeps_of(stretches) or [Sweep(stated_span=(0.0, index.stop))]
    sorts = marks.sort_files(path.parent, str(options.get("sortname") or ""))
    files = [path, tev, tbk, *(s.path for s in sevs), *streams.logs_used, *sorts.values()]
    return Recording(
        with_trains(sweeps, marks.trains_of(index, sorts)),
        events=marks.events_of(index, settings),
        started=None if index.start is None else datetime.fromtimestamp(index.start, UTC),
        notices=list(dict.fromkeys(notices)),
        files=list(dict.fromkeys(filter(None, files))),
        order=list(dict.fromkeys(signal.name for signal in stretches)),
    )


def _part(main: Path, suffix: str) -> Path | None:
    stem = main.stem.rsplit("_", 2)[0] if main.suffix.lower() == ".sev" else main.stem
    return beside(main, stem + suffix)


def _sevs(main: Path, notices: list[str]) -> list[sev.Sev]:
    """The block's own. In a folder with one index, others fill in: an RS4 has its own names."""
    files = [main.with_name(name) for name in names_in(main.parent)]
    indexes = [file for file in files if file.suffix.lower() == ".tsq"]
    files = [file for file in files if file.suffix.lower() == ".sev"]
    own = [file for file in files if _block(file) == _block(main)]
    others = [file for file in files if _block(file) != _block(main)] if indexes == [main] else []
    found: dict[tuple[str, int, int], sev.Sev] = {}
    for file in own + others:
        try:
            header = sev.read_header(file)
        except InputError as error:
            notices.append(str(error))
        else:
            found.setdefault((header.store, header.channel, header.hour), header)
    if adopted := [s.path.name for s in found.values() if _block(s.path) != _block(main)]:
        notices.append(f"{listing(adopted, 3)}: not named after {main.stem}, but taken as its own.")
    return list(found.values())
