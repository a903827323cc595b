"""Measures how well raters agree. docs/annotation.md defines the measures."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from neurotic_like.annotations.columns import CHANNEL, LABEL
from neurotic_like.annotations.model import PERIOD, Annotation
from neurotic_like.core.signal import Floats

ALL_TYPES = "All types"
SUBJECT = "Subject"

_SUBJECT_COLUMNS = ("subject", "animal", "individual", "focal subject", "subject id", "animal id")

Raters = Mapping[str, Sequence[Annotation]]


@dataclass(frozen=True)
class Scores:
    """The measures of agreement on one type of mark.

    A measure that is not defined is NaN. With more than two raters, the pairwise measures are means
    over their pairs.
    """

    type: str
    cohen: float
    fleiss: float
    f1: float


@dataclass(frozen=True)
class Agreement:
    """The result of comparing raters: their scores, and the marks on which they differ."""

    scores: list[Scores]  # of each type, then of all together
    disagreements: list[Annotation]  # the label says who marked it
    told_apart: list[str]  # the columns in which marks must be equal in order to agree
    ignored: list[str]  # those that could not count, because some rater left them empty


class _RaterTally(NamedTuple):
    """What the raters marked on one channel and subject."""

    presences: dict[str, NDArray[np.bool_]]  # by type: raters × stretches of time
    lengths: Floats  # of those stretches
    matches: Floats  # for each pair of raters, its matches and its marks in all


def compare(
    raters: Raters, span: tuple[float, float], tolerance: float, by_label: bool | None = None
) -> Agreement:
    """Over `span`. Marks within `tolerance` (s) match, and shorter disagreements are not listed.

    Marks agree only on the same channel and subject, and with `by_label` only with the same label.
    By default, labels count where `labels_tell_apart` says so.
    """
    raters = {
        name: [
            r
            for r in rows
            if r.counts and r.type != PERIOD and r.end >= span[0] and r.start <= span[1]
        ]
        for name, rows in raters.items()
    }
    by_label = labels_tell_apart(raters) if by_label is None else by_label
    fields = {
        name: field
        for name, field in _FIELDS.items()
        if all(any(map(field, rows)) for rows in raters.values() if rows)
        and any(raters.values())
        and (by_label or name != LABEL)
    }
    tracks: dict[tuple[str, ...], dict[str, list[Annotation]]] = {}
    for name, rows in raters.items():
        for row in rows:
            track = tuple(field(row) for field in fields.values())
            tracks.setdefault(track, {rater: [] for rater in raters})[name].append(row)
    tallies: dict[str, list[_RaterTally]] = {}
    differences = []
    for track, marks in tracks.items():
        own, differing = _compare_track(marks, span, tolerance)
        for kind, tally in own.items():
            tallies.setdefault(kind, []).append(tally)
        named = dict(zip(fields, track, strict=True))
        whose = ", ".join(dict.fromkeys(filter(None, [named.get(SUBJECT), named.get(LABEL)])))
        differences += [
            row._replace(channel=named.get(CHANNEL, "")).with_extra({SUBJECT: whose})
            for row in differing
        ]
    kinds = sorted(tallies, key=lambda kind: (kind == ALL_TYPES, kind))
    ignored = [
        name
        for name in (CHANNEL, SUBJECT)
        if name not in fields and any(_FIELDS[name](r) for rows in raters.values() for r in rows)
    ]
    scores = [_pooled(kind, tallies[kind]) for kind in kinds]
    return Agreement(scores, sorted(differences), list(fields), ignored)


def labels_tell_apart(raters: Raters) -> bool:
    """Whether the labels name something, such as the animal, and are no numbering or remarks."""
    labels = [[row.label for row in rows] for rows in raters.values() if rows]
    is_numbering = all(
        len(set(own)) == len(own) and all(label.isdigit() for label in own) for own in labels
    )
    shared = set.intersection(*map(set, labels)) - {""} if labels else set()
    is_vocabulary = all(2 * sum(x in shared for x in own) > len(own) for own in labels)
    is_constant = all(len(set(own)) == 1 and own[0] for own in labels)
    return bool(labels) and not is_numbering and (is_vocabulary or is_constant)


def _subject(row: Annotation) -> str:
    return next((text for name, text in row.extra if name.lower() in _SUBJECT_COLUMNS), "")


_FIELDS: dict[str, Callable[[Annotation], str]] = {
    CHANNEL: lambda row: row.channel,
    SUBJECT: _subject,
    LABEL: lambda row: row.label,
}


def _compare_track(
    raters: Raters, span: tuple[float, float], tolerance: float
) -> tuple[dict[str, _RaterTally], list[Annotation]]:
    """The tally of each type and the disagreements, for the marks of one channel and subject."""
    times = [time for rows in raters.values() for row in rows for time in row[:2]]
    edges = np.unique(np.clip([*span, *times], *span))
    lengths = np.diff(edges)
    tallies, differences = {}, []
    for kind in sorted({row.type for rows in raters.values() for row in rows}):
        marks = {name: [row for row in rows if row.type == kind] for name, rows in raters.items()}
        present = np.array([_covered(rows, edges) for rows in marks.values()])
        matched, unmatched = _match_all(marks, tolerance)
        tallies[kind] = _RaterTally({kind: present}, lengths, matched)
        differences += _differing(kind, list(raters), present, edges, tolerance, unmatched)
    presences = {kind: tally.presences[kind] for kind, tally in tallies.items()}
    matches = np.sum([tally.matches for tally in tallies.values()], axis=0)
    return tallies | {ALL_TYPES: _RaterTally(presences, lengths, matches)}, differences


def _pooled(kind: str, tallies: Sequence[_RaterTally]) -> Scores:
    """Every moment of every track is an item, whose category is the set of types marked."""
    types = sorted({name for tally in tallies for name in tally.presences})
    parts = []
    for tally in tallies:
        absent = np.zeros_like(next(iter(tally.presences.values())))
        parts.append(np.stack([tally.presences.get(name, absent) for name in types], axis=-1))
    marked = np.concatenate(parts, axis=1)
    categories = np.unique(marked.reshape(-1, len(types)), axis=0, return_inverse=True)[1]
    lengths = np.concatenate([tally.lengths for tally in tallies])
    matches = np.sum([tally.matches for tally in tallies], axis=0)
    return Scores(kind, *kappas(categories.reshape(len(marked), -1), lengths), _f1(matches))


def kappas(categories: NDArray[np.int64], weights: Floats) -> tuple[float, float]:
    """Cohen's and Fleiss' kappa of raters × items, each item counting by its weight."""
    if not weights.size:
        return np.nan, np.nan
    weights, size = weights / weights.sum(), int(categories.max()) + 1
    shares = np.array([np.bincount(rater, weights, size) for rater in categories])
    pairs = list(combinations(range(len(categories)), 2))
    observed = [float(weights @ (categories[a] == categories[b])) for a, b in pairs]

    def kappa(seen: float, chance: float) -> float:
        return (seen - chance) / (1 - chance) if chance < 1 - 1e-12 else np.nan

    cohen = [
        kappa(seen, shares[a] @ shares[b]) for seen, (a, b) in zip(observed, pairs, strict=True)
    ]
    return _mean(cohen), kappa(float(np.mean(observed)), float((shares.mean(axis=0) ** 2).sum()))


def _mean(values: Sequence[float]) -> float:
    defined = [value for value in values if not np.isnan(value)]
    return float(np.mean(defined)) if defined else np.nan


def _covered(rows: Sequence[Annotation], edges: Floats) -> NDArray[np.bool_]:
    starts, ends = np.sort(np.array([row[:2] for row in rows]).reshape(-1, 2), axis=0).T
    return np.searchsorted(starts, edges[:-1], "right") > np.searchsorted(ends, edges[:-1], "right")


def _f1(counts: Floats) -> float:
    return _mean([2 * matched / total if total else np.nan for matched, total in counts])


def _match_all(marks: Raters, tolerance: float) -> tuple[Floats, dict[Annotation, set[str]]]:
    """For each pair of raters, its matches and its marks in all; and who has a mark unmatched."""
    counts = []
    unmatched: dict[Annotation, set[str]] = {}
    for a, b in combinations(marks, 2):
        partners = _match(marks[a], marks[b], tolerance)
        counts.append((len(partners), len(marks[a]) + len(marks[b])))
        for name, taken in [(a, set(partners)), (b, set(partners.values()))]:
            for i, row in enumerate(marks[name]):
                if i not in taken:
                    unmatched.setdefault(Annotation(*row[:3]), set()).add(name)
    return np.array(counts, dtype=float), unmatched


def _match(
    first: Sequence[Annotation], second: Sequence[Annotation], tolerance: float
) -> dict[int, int]:
    """As many one-to-one pairs as possible of marks that overlap or lie within `tolerance`.

    The mark that ends first takes, of those that it reaches, the one that ends first.
    """
    sides = first, second
    marks = [(row, side, i) for side in (0, 1) for i, row in enumerate(sides[side])]
    # At one time, marks open before any closes.
    steps = [(row.start, 0, side, i) for row, side, i in marks]
    steps += [(row.end + tolerance + 1e-9, 1, side, i) for row, side, i in marks]
    waiting: tuple[set[int], set[int]] = set(), set()
    partners = {}
    for _, closes, side, i in sorted(steps):
        if not closes:
            waiting[side].add(i)
        elif i in waiting[side]:
            waiting[side].remove(i)
            if others := [(sides[1 - side][j].end, j) for j in waiting[1 - side]]:
                waiting[1 - side].remove(j := min(others)[1])
                partners[j if side else i] = i if side else j
    return partners


def _differing(
    kind: str,
    names: list[str],
    present: NDArray[np.bool_],
    edges: Floats,
    tolerance: float,
    unmatched: dict[Annotation, set[str]],
) -> list[Annotation]:
    changes = np.flatnonzero(np.r_[True, (present[:, 1:] != present[:, :-1]).any(axis=0), True])
    found = []
    for a, b in pairwise(changes) if present.size else ():
        who = [name for name, has in zip(names, present[:, a], strict=True) if has]
        if 0 < len(who) < len(names) and edges[b] - edges[a] > tolerance:
            found.append(
                Annotation(float(edges[a]), float(edges[b]), kind, f"only {', '.join(who)}")
            )
    # Instants, and marks that one rater split where another did not, cover no differing time.
    listed = np.array([row[:2] for row in found]).reshape(-1, 2)
    for row, owners in unmatched.items():
        after = np.searchsorted(listed[:, 1], row.start, "right")
        if row.is_instant or after == len(listed) or listed[after, 0] >= row.end:
            lead = "only" if row.is_instant else "unmatched, by"
            found.append(row._replace(label=f"{lead} {', '.join(sorted(owners))}"))
    return found
