"""Gathers all that the averages of a response depend on, and nothing else."""

from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from neurotic_like.core.recording import Channel, Recording
from neurotic_like.dataset.channels import raw_channel
from neurotic_like.dataset.exclusions import excluded_times
from neurotic_like.dataset.inputs import raw
from neurotic_like.dataset.preprocessing import cleaned
from neurotic_like.dataset.traces import traces
from neurotic_like.pipeline import Results
from neurotic_like.workbenches.evoked.channels import groups_by_rate
from neurotic_like.workbenches.evoked.keys import Response
from neurotic_like.workbenches.probe import Probe, probe
from neurotic_like.workbenches.triggers import Trigger, triggers_of


class ChannelSet(NamedTuple):
    """The channels of a response that have one sampling rate."""

    channels: tuple[Channel, ...]
    raws: tuple[Channel, ...]
    groups: tuple[range, ...]  # the rows of each kind and stream; first those of the electrodes
    measured: frozenset[str]  # the names that warnings are about; the rest are only to look at
    is_needed: bool  # if not, it is passed over where its sweeps cannot be cut


def channel_sets(results: Results, response: Response) -> list[ChannelSet]:
    named = {c.name for window in response.windows if (c := _own(results, window.channel))}
    stimulus = _own(results, response.stimulus_channel)
    shown = {trace.channel.name for trace in results.get(traces) if trace.channel != stimulus}
    by_rate = groups_by_rate(results.get(cleaned), results.get(probe), stimulus, named | shown)
    is_for_each = not named or any(window.channel is None for window in response.windows)
    sets = []
    for k, groups in enumerate(by_rate):
        channels = tuple(channel for group in groups for channel in group)
        measured = named & {channel.name for channel in channels}
        sets.append(
            ChannelSet(
                channels,
                tuple(raw_channel(results, channel) or channel for channel in channels),
                tuple(range(*ends) for ends in pairwise([0, *accumulate(map(len, groups))])),
                frozenset(measured | {channel.name for channel in groups[0] if k == 0}),
                bool(measured) or (k == 0 and is_for_each),
            )
        )
    return sets


def _own(results: Results, name: str | None) -> Channel | None:
    return results.get(cleaned).channel(name) if name else None


@dataclass(frozen=True)
class AveragingInputs:
    """All that the averages depend on. Two that are equal give the same ones."""

    response: Response = field(hash=False)  # without its windows
    recording: Recording
    own: ChannelSet
    probe: Probe | None
    stimulus: str | None
    triggers: tuple[Trigger, ...] | None
    excluded: tuple[tuple[tuple[float, float], ...], ...]  # spans, for each channel
    other_rates: tuple["AveragingInputs", ...] = ()

    @classmethod
    def of(cls, results: Results, response: Response) -> "AveragingInputs":
        stimulus = _own(results, response.stimulus_channel)
        words = [
            w.model_copy(update={"channel": (c := _own(results, w.channel)) and c.name})
            for w in response.overrule
        ]
        triggers = results.get(triggers_of, response.events) if response.events else None
        first, *others = [
            cls(
                response.model_copy(update={"windows": [], "name": "", "overrule": words}),
                results.get(raw),
                own,
                None if k else results.get(probe),
                (raw_channel(results, stimulus) or stimulus).name if stimulus else None,
                triggers,
                tuple(
                    tuple(map(tuple, excluded_times(results, [channel.name]).tolist()))
                    for channel in own.channels
                ),
            )
            for k, own in enumerate(channel_sets(results, response) or [_NO_CHANNELS])
        ]
        return replace(first, other_rates=tuple(others))


_NO_CHANNELS = ChannelSet((), (), (range(0),), frozenset(), False)
