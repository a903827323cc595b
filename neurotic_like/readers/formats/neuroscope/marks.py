"""Reads a session's events (BASE.ID.evt) and sorted spikes (BASE.N.res with BASE.N.clu).

The last two parts of each name may come in either order.
"""

import re
from pathlib import Path

import numpy as np

from neurotic_like.base.cells import decimal_mark, parse_number, plain
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.base.text import read_text
from neurotic_like.core.recording import RecordedEvents, SpikeTrain
from neurotic_like.core.signal import Indexes
from neurotic_like.readers.formats.folders import beside, names_in

MAX_BYTES = 2**28  # of one file of events or spikes


def read_marks(
    header: Path, rate: float, notices: list[str], job: Job
) -> tuple[list[RecordedEvents], list[SpikeTrain], list[Path]]:
    """A file that cannot be read is left out with a notice, since the signals do not need it."""
    events, trains, files = [], [], []
    ending = r"\.(?:(evt|res)(?:\.([^.]+))?|([^.]+)\.(evt|res))"
    pattern = re.compile(re.escape(header.stem) + ending, re.I)
    for match, _ in job.each(list(filter(None, map(pattern.fullmatch, names_in(header.parent))))):
        file, name = header.with_name(match[0]), match[2] or match[3] or "events"
        try:
            if (match[1] or match[4]).lower() == "evt":
                events.append(_events(file, name, notices))
                files.append(file)
            elif name.isdigit():
                clusters = beside(file, f"{header.stem}.clu.{name}", f"{header.stem}.{name}.clu")
                trains += _trains(file, clusters, name, rate)
                files += filter(None, [file, clusters])
        except InputError as error:
            notices.append(f"{file.name} is left out. {error}")
    return events, trains, files


def _events(path: Path, name: str, notices: list[str]) -> RecordedEvents:
    """Each line has a time in milliseconds, then white space and a description."""
    text = read_text(path, MAX_BYTES)
    notices += filter(None, [text.doubt(path.name)])
    rows = {
        number: [*re.split(r"\t" if "\t" in line else r"\s", line.strip(), maxsplit=1), ""]
        for number, line in enumerate(text.content.split("\n"), 1)
        if line.strip()
    }
    decimal = decimal_mark((row[0] for row in rows.values()), "\t", str(path))
    marks, unread = [], []
    for number, (time, label, *_) in rows.items():
        if (milliseconds := parse_number(plain(time), decimal)) is None:
            unread.append(number)
        else:
            marks.append((milliseconds / 1000, label.strip()))
    if unread:
        notices.append(
            f"{path.name}: {len(unread)} line(s), the first being line {unread[0]}, are left out. "
            "Each needs a time in milliseconds, a tab and a description."
        )
    marks.sort(key=lambda mark: mark[0])
    return RecordedEvents(
        name, np.array([time for time, _ in marks]), [label for _, label in marks]
    )


def _integers(path: Path) -> Indexes:
    lines = read_text(path, MAX_BYTES).content.split()
    try:
        return np.array(lines, dtype=np.int64)
    except (ValueError, OverflowError):
        raise InputError(f"{path} must have one whole number on each line.") from None


def _trains(path: Path, clusters: Path | None, group: str, rate: float) -> list[SpikeTrain]:
    times = _integers(path) / rate
    if clusters is None:
        return [SpikeTrain(f"Group {group}", np.sort(times))]
    ids = _integers(clusters)[1:]  # after the number of clusters
    if len(ids) != len(times):
        raise InputError(
            f"{clusters} has {len(ids)} spikes, not {len(times)}. Copy both files again."
        )
    return [
        SpikeTrain(f"Group {group} cluster {i}", np.sort(times[ids == i])) for i in np.unique(ids)
    ]
