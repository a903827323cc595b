"""Finds the marks and decisions that refer to something which the dataset does not have."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence

from neurotic_like.annotations.model import (
    ACCEPTED,
    PERIOD,
    PERSON,
    REJECTED,
    Annotation,
    AnnotationSet,
    Edit,
)
from neurotic_like.annotations.review import Review
from neurotic_like.base.errors import closest, counted, listing, suggest

Proposals = Mapping[str, list[Annotation]]

_MOST = 5  # warnings of one kind
_SAMPLED = 200  # decisions that are tried on each detector
_MEASURE = re.compile(r"\((?!m?s\))[^()]+\)$")  # a column with a unit, other than a time


def orphaned_decisions(
    stored: Iterable[Annotation], detectors: Collection[str]
) -> dict[str, list[Annotation]]:
    """The decisions by the name of their detector, where the dataset has no such detector.

    A table may also use its Source column for something else. Then its rows are all accepted, and
    are not named after their source.
    """
    by_source: dict[str, list[Annotation]] = {}
    for row in stored:
        if row.source != PERSON and row.source not in detectors:
            by_source.setdefault(row.source, []).append(row)
    return {
        source: rows
        for source, rows in sorted(by_source.items())
        if any(row.status != ACCEPTED or row.type == source for row in rows)
    }


def carried_over(rows: Sequence[Annotation], detector: str) -> Edit:
    """The edit that makes these the decisions on another detector's proposals."""
    moved = (
        row._replace(source=detector, type=detector if row.type == row.source else row.type)
        for row in rows
    )
    return Edit(tuple(rows), tuple(moved))


def likeliest_detector(rows: Sequence[Annotation], proposals: Proposals) -> str | None:
    """The detector whose proposals these decisions fit best, or else the one of a similar name."""
    review, sample = Review(proposals, AnnotationSet()), rows[:: len(rows) // _SAMPLED + 1]
    fits = {
        name: sum(bool(review.settled_by(row)) for row in carried_over(sample, name).added)
        for name in proposals
    }
    best = max(fits, key=fits.__getitem__, default=None)
    return best if best and fits[best] else closest(rows[0].source, proposals)


def decision_warnings(stored: AnnotationSet, proposals: Proposals) -> Iterator[str]:
    """Say which decisions belong to no detector, or no longer fit their detector's proposals."""
    for source, rows in list(orphaned_decisions(stored.unordered(), proposals).items())[:_MOST]:
        meant = likeliest_detector(rows, proposals)
        yield (
            f'there is no detector "{source}", which has {counted(len(rows), "decision")}. '
            + (f'If it is now "{meant}"' if meant else "If it was renamed")
            + ", use Review > Carry over decisions."
        )
    decided = {source for _, source in stored.kinds if proposals.get(source)}
    review = Review({name: proposals[name] for name in decided}, stored)
    for source in sorted(decided):
        rows = [row for row in stored.unordered() if row.source == source]
        idle = [row for row in rows if not review.settled_by(row)]
        if unlike := sorted(row for row in idle if review.open_beside(row)):
            twice = " An accepted one counts beside the proposal until you decide on that."
            yield (
                f'{counted(len(unlike), "decision")} of "{source}", the first at '
                f"{unlike[0].start:g} s, no longer fit{'s' * (len(unlike) == 1)} what it proposes "
                "there, so that is open for review again."
                + twice
                * any(row.status != REJECTED for row in unlike)
            )
        elif len(idle) == len(rows):
            yield (
                f'no decision of "{source}" fits anything that it now proposes. Check whether its '
                "channel or the recording's clock has changed."
            )


def unknown_channels(rows: Iterable[Annotation], channels: Collection[str]) -> Counter[str]:
    """How many marks name each channel that is not among these. A burst may name several."""
    cells = Counter(row.channel for row in rows if row.channel and channels)
    return Counter(
        {
            cell: count
            for cell, count in cells.items()
            if cell not in channels and any(name not in channels for name in cell.split(", "))
        }
    )


def channel_warnings(
    rows: Iterable[Annotation], channels: Collection[str], remedy: str
) -> Iterator[str]:
    """Say which channels the marks name and the recording lacks."""
    for name, count in unknown_channels(rows, channels).most_common(_MOST):
        yield (
            f'there is no channel "{name}", which has {counted(count, "mark")}, so those apply to '
            f"no signal. {suggest(name, channels)} {remedy}"
        )


def type_warnings(
    rows: Iterable[Annotation], labels: Sequence[str], other_types: Collection[str]
) -> Iterator[str]:
    """Say which types of a person's marks are not among the labels, or are spelt in two ways.

    Marks with a measurement, such as "Frequency (Hz)", are left out: an analysis gave their types.
    """
    types = Counter(
        row.type
        for row in rows
        if row.source == PERSON and not any(_MEASURE.search(name) for name, _ in row.extra)
    )
    known = [*labels, *other_types, PERIOD]
    unlisted = sorted(types.keys() - set(known)) if labels else []
    if unlisted:
        hint = f' Did you mean "{meant}"?' if (meant := closest(unlisted[0], known)) else ""
        count = counted(sum(types[name] for name in unlisted), "mark")
        yield (
            f"the labels do not include {listing(unlisted, _MOST)}, the type of {count}.{hint} "
            "Add the label, or use Edit > Rename."
        )
    spellings: dict[str, list[str]] = {}
    for name in sorted(types.keys() - set(unlisted)):
        spellings.setdefault(name.casefold(), []).append(name)
    for names in [n for n in spellings.values() if len(n) > 1 and set(n) - set(labels)][:_MOST]:
        yield f"the types {listing(names)} count apart. If they are one, use Edit > Rename."
