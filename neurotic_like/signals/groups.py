"""Reads channels that share a source together, so that one pass over the file serves all."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from neurotic_like.base.folders import key_of
from neurotic_like.base.job import Job
from neurotic_like.base.parallel import in_parallel
from neurotic_like.core.signal import Floats, SampleSource, Signal, SourceInfo

R = TypeVar("R")

MOST_TOGETHER = 64  # channels, so that a chunk stays small
_CHUNK_VALUES = 2**21
_VERSION = 2  # of what the steps compute; all that is cached of their results depends on it


def groups_of(signals: Sequence[Signal], most: int | None = MOST_TOGETHER) -> list[list[int]]:
    """The positions in `signals` of those that can be read together."""
    groups: dict[Any, list[int]] = {}
    for i, s in enumerate(signals):
        groups.setdefault((id(s.source), s.length, s.rate, s.t_start), []).append(i)
    return [
        g[at : at + (most or len(g))]
        for g in groups.values()
        for at in range(0, len(g), most or len(g))
    ]


def are_sampled_together(one: Signal, other: Signal) -> bool:
    """At one rate and length, and starting within half a sample."""
    is_shifted = abs(other.t_start - one.t_start) * one.rate > 0.5
    return not is_shifted and (other.rate, other.length) == (one.rate, one.length)


def read_together(signals: Sequence[Signal], start: int, stop: int) -> Floats:
    """Samples × signals, for signals of one length. The caller must not change the result."""
    start, stop = max(start, 0), min(stop, signals[0].length)
    groups = groups_of(signals, None)
    if len(groups) == 1 and 0 < stop - start <= 2 * signals[0].chunk_size:
        return signals[0].source.read(start, stop, [signal.column for signal in signals])
    samples = np.empty((max(stop - start, 0), len(signals)))
    for group in groups:
        first, columns = signals[group[0]], [signals[i].column for i in group]
        for at in range(start, stop, first.chunk_size):
            end = min(at + first.chunk_size, stop)
            samples[at - start : end - start, group] = first.source.read(at, end, columns)
    return samples


def map_chunks(
    signals: Sequence[Signal],
    work: Callable[[int, Floats], R],
    job: Job,
    start: int = 0,
    stop: int | None = None,
) -> Iterator[R]:
    """`work(first sample, samples × signals)` for consecutive chunks, on all cores and in order."""
    first, stop = signals[0], signals[0].length if stop is None else stop
    block = getattr(first.source, "block_size", 1)
    size = max(min(first.chunk_size, _CHUNK_VALUES // len(signals)) // block, 1) * block
    edges = [start, *range(start // size * size + size, stop, size), stop] if stop > start else []

    def one(i: int) -> R:
        return work(edges[i], read_together(signals, edges[i], edges[i + 1]))

    for i, result in enumerate(in_parallel(one, range(len(edges) - 1))):
        job.report(i / (len(edges) - 1))
        yield result


def read_apart(
    signals: Sequence[Signal], start: int = 0, stop: int | None = None, job: Job | None = None
) -> list[Floats]:
    """The samples of each signal in an array of its own, with each source read once."""
    stops = [signal.length if stop is None else min(stop, signal.length) for signal in signals]
    arrays = [np.empty(max(end - start, 0)) for end in stops]
    for group, part in (job or Job()).each(groups_of(signals)):

        def hand_out(first: int, samples: Floats, group: list[int] = group) -> None:
            for i, column in zip(group, samples.T, strict=True):
                arrays[i][first - start :][: len(column)] = column

        list(map_chunks([signals[i] for i in group], hand_out, part, start, stops[group[0]]))
    return arrays


def derived(
    parents: Sequence[Signal], source: SampleSource, *recipe: object, count: int | None = None
) -> list[Signal]:
    """The signals of a step whose column k follows from parent k. `recipe` tells steps apart.

    A source with `parents` and `with_parents` can be applied again, to other samples of them.
    """
    keys = [
        (parent.origin.key, parent.column)
        for parent in parents
        if parent.origin and parent.origin.key
    ]
    outputs = parents[:count]
    origin = SourceInfo(
        len(outputs), key_of(_VERSION, keys, *recipe) if len(keys) == len(parents) else None
    )
    chunk_size = max(min(parent.chunk_size for parent in parents), getattr(source, "block_size", 1))
    return [
        replace(s, source=source, column=k, origin=origin, chunk_size=chunk_size)
        for k, s in enumerate(outputs)
    ]
