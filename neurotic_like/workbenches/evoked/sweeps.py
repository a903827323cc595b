"""Locates the sweeps of a response in each recording of the series."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from neurotic_like.analysis.perievent import Aligner
from neurotic_like.core.recording import Channel, Recording, SeriesPart
from neurotic_like.workbenches.evoked.keys import Response

_USUAL_AFTER, _SHARE_BEFORE = 0.95, 0.05  # s; and of the whole sweep


def blocks_of(recording: Recording) -> Sequence[SeriesPart]:
    return recording.series or [SeriesPart("", None, -np.inf, np.inf)]


def part_of(recording: Recording, block: SeriesPart) -> Recording:
    inside = [s for s in recording.sweeps if block.start <= sum(s.span) / 2 < block.stop]
    return Recording([sweep for sweep in inside if sweep.signals])


def rate_of(part: Recording, raws: Sequence[Channel]) -> float | None:
    """That of the first of these channels that the recording has."""
    present = (part.channels[raw.name] for raw in raws if raw.name in part.channels)
    return next((channel.pieces[0].rate for channel in present), None)


def span_of(response: Response, part: Recording, rate: float) -> tuple[float, float]:
    """The time before and after the stimulus. The file's own sweeps are taken whole by default."""
    before, after = response.before, response.after
    if not (response.events or response.stimulus_channel):
        onset = _onset(response, rate)
        length = float(np.median([sweep.span[1] - sweep.span[0] for sweep in part.sweeps]))
        slack = response.artifact_window if response.align == "artifact" else 0.0
        after = after or max(length - onset - slack - 1 / rate, 1 / rate)
        before = onset if before is None else before
    after = after or _USUAL_AFTER
    return after * _SHARE_BEFORE / (1 - _SHARE_BEFORE) if before is None else before, after


def own_sweeps(part: Recording, response: Response, rate: float) -> list[float]:
    return [sweep.span[0] + _onset(response, rate) for sweep in part.sweeps]


def on_artifact(aligner: Aligner, time: float, window: float, good: Sequence[int]) -> float:
    """The largest deviation from the baseline soon after `time`, summed over the good channels."""
    channels = [aligner.channels[i] for i in good]
    near = replace(aligner, channels=channels, before=min(window, aligner.before), after=window)
    samples = near.cut(time)
    baseline = np.median(samples[:, : near.zero or None], axis=1, keepdims=True)
    deviation = np.nansum(np.abs(samples - baseline)[:, near.zero :], axis=0)
    return time + int(deviation.argmax()) / aligner.rate


def _onset(response: Response, rate: float) -> float:
    return round((response.before or 0 if response.onset is None else response.onset) * rate) / rate
