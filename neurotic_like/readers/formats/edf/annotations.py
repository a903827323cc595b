"""Reads the time-stamped annotation lists (TALs) of EDF+ and BDF+.

A list is `+onset[\x15duration]\x14text\x14...\x00`. The first of each record has an empty text,
and its onset is the time of that record.
"""

import re
from collections.abc import Iterator

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.base.text import decode
from neurotic_like.core.recording import RecordedEvents
from neurotic_like.core.signal import Floats
from neurotic_like.readers.formats.edf.records import Records

_NUMBER = rb"(?:\d{1,12}(?:[.,]\d*)?|\.\d+)(?:[eE][-+]?\d\d?)?"
_TIMING = re.compile(rb"([-+]%b)(?:\x15(%b)?)?" % (_NUMBER, _NUMBER))

_List = tuple[float, float, list[bytes]]  # onset, duration, texts


def read_annotations(
    records: Records, job: Job, notices: list[str]
) -> tuple[Floats, list[RecordedEvents]]:
    """The time stamp of each record, NaN where it has none, and the annotations."""
    stamps, found, unreadable = np.full(records.count, np.nan), [], 0
    for record, is_first_slot, raw in _texts(records, job):
        for position, entry in enumerate(_lists(raw)):
            if entry is None:
                unreadable += 1
                continue
            onset, duration, texts = entry
            if is_first_slot and position == 0 and not any(texts[:1]):
                stamps[record] = onset
            found += [(onset, duration, text) for text in texts if text]
    name = records.path.name
    if unreadable:
        notices.append(f"{unreadable} of the annotations in {name} are damaged and left out.")
    if not found:
        return stamps, []
    onsets, durations, raws = zip(*sorted(found, key=lambda entry: entry[0]), strict=True)
    text = decode(b"\x14".join(raws), name)  # together, so that one encoding is found for all
    if text.guessed:
        notices.append(
            f"The annotations in {name} are not UTF-8; they are read as {text.encoding}."
        )
    labels, starts = [label.strip() for label in text.content.split("\x14")], np.array(onsets)
    ends = starts + np.array(durations) if any(durations) else None
    return stamps, [RecordedEvents("Annotations", starts, labels, ends)]


def _texts(records: Records, job: Job) -> Iterator[tuple[int, bool, bytes]]:
    slots = [slot for slot in records.header.slots if slot.is_text]
    for first in range(0, records.count if slots else 0, records.per_block):
        job.report(first / records.count, "Reading annotations")
        blocks = records.read(first, min(first + records.per_block, records.count), slots)
        for number, block in enumerate(blocks):
            for record, row in enumerate(block, start=first):
                yield record, number == 0, row.tobytes()


def _lists(raw: bytes) -> Iterator[_List | None]:
    """None stands for a damaged list."""
    for chunk in re.findall(rb"[^\0]+", raw.rstrip(b"\0 ")):
        parts = chunk.removesuffix(b"\x14").split(b"\x14")
        heads = [0]
        if len(parts) > 3 and not parts[1] and _TIMING.fullmatch(parts[2]):
            # Nihon Kohden's exporter leaves out the zero byte between lists.
            heads += [i for i in range(2, len(parts) - 1) if _TIMING.fullmatch(parts[i])]
        for head, end in zip(heads, [*heads[1:], len(parts)], strict=True):
            if timing := _TIMING.fullmatch(parts[head]):
                onset, duration = (float(x.replace(b",", b".")) for x in timing.groups(b"0"))
                yield onset, duration, parts[head + 1 : end]
            else:
                yield None
