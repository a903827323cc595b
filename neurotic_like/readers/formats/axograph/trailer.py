"""Reads the notes, traces, tags and intervals after the columns, by Neo's tables of the layout."""

from dataclasses import dataclass, field
from typing import Any

from neurotic_like.readers.formats.axograph.columns import Fields


@dataclass
class Trailer:
    """The notes, traces, tags and intervals at the end of an AxoGraph file."""

    comment: str = ""
    notes: str = ""
    traces: list[dict[str, Any]] = field(default_factory=list)
    episodes: int | None = None
    tags: list[tuple[int, str]] = field(default_factory=list)  # sample and text
    intervals: list[dict[str, Any]] = field(default_factory=list)
    is_whole: bool = True


def read_trailer(fields: Fields, version: int) -> Trailer:
    """As much as can be read. Old versions have none, nor have files from other programs."""
    trailer = Trailer()
    if version >= 3 and fields.file.read(1):
        fields.file.seek(-1, 1)
        try:
            _fill(trailer, fields, version)
        except (EOFError, ValueError):
            trailer.is_whole = False
    return trailer


def _fill(trailer: Trailer, fields: Fields, version: int) -> None:
    from neo.rawio import axographrawio as tables

    take = fields.take

    def record(*layouts: list[tuple[str, str]], is_versioned: bool = False) -> dict[str, Any]:
        number = take("l") if is_versioned and version >= 6 else 1
        if not 1 <= number <= len(layouts):
            raise ValueError(number)
        return {key: take(codes) for key, codes in layouts[number - 1]}

    trailer.comment = take("S")
    trailer.notes = take("S")
    layouts = tables.TraceHeaderDescriptionV1, tables.TraceHeaderDescriptionV2
    trailer.traces = [record(*layouts, is_versioned=True) for _ in range(take("l"))]
    for _ in range(take("l")):
        record(tables.GroupHeaderDescriptionV1, is_versioned=True)
    take("9l")
    for _ in range(4 if version == 5 else 3):  # a flag for each episode: in review, masked…
        count = len([take("Z") for _ in range(take("l"))])
        trailer.episodes = trailer.episodes or count
    take("d9ld4l")
    for _ in range(4 if version >= 6 else 1):
        record(tables.FontSettingsDescription)
    record(tables.XAxisSettingsDescription)
    take("8l3d13ll")
    samples = [take("l") for _ in range(take("l"))]
    trailer.tags = list(zip(samples, [take("S") for _ in range(take("l"))], strict=False))
    take("7l")
    trailer.intervals = [record(tables.EpochInfoDescription) for _ in range(take("l"))]
