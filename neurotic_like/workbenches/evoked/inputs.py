"""What a response asks of a dataset, gathered so that a worker needs nothing else."""

from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

from neurotic_like.core.recording import Channel, Recording
from neurotic_like.dataset.context import named_channel
from neurotic_like.dataset.exclusions import excluded_times
from neurotic_like.dataset.state import DatasetState
from neurotic_like.dataset.traces import raw_channel
from neurotic_like.workbenches.evoked.channels import groups_by_rate
from neurotic_like.workbenches.evoked.keys import Response
from neurotic_like.workbenches.probe import Probe
from neurotic_like.workbenches.triggers import Trigger, triggers_of


class ChannelSet(NamedTuple):
    """The channels of a response that have one sampling rate."""

    channels: tuple[Channel, ...]
    raws: tuple[Channel, ...]
    groups: tuple[range, ...]  # the rows of each kind and stream; first those of the electrodes
    measured: frozenset[str]  # the names that warnings are about; the rest are only to look at
    is_needed: bool  # if not, it is passed over where its sweeps cannot be cut


def channel_sets(dataset: DatasetState, response: Response) -> list[ChannelSet]:
    named = {c.name for window in response.windows if (c := _own(dataset, window.channel))}
    stimulus = _own(dataset, response.stimulus_channel)
    shown = {trace.channel.name for trace in dataset.traces if trace.channel is not stimulus}
    by_rate = groups_by_rate(
        dataset.recording, dataset.extras.get("probe"), stimulus, named | shown
    )
    is_for_each = not named or any(window.channel is None for window in response.windows)
    sets = []
    for k, groups in enumerate(by_rate):
        channels = tuple(channel for group in groups for channel in group)
        measured = named & {channel.name for channel in channels}
        sets.append(
            ChannelSet(
                channels,
                tuple(raw_channel(dataset, channel) or channel for channel in channels),
                tuple(range(*ends) for ends in pairwise([0, *accumulate(map(len, groups))])),
                frozenset(measured | {channel.name for channel in groups[0] if k == 0}),
                bool(measured) or (k == 0 and is_for_each),
            )
        )
    return sets


def _own(dataset: DatasetState, name: str | None) -> Channel | None:
    return named_channel(dataset.recording, name) if name else None


@dataclass(frozen=True)
class AveragingInputs:
    """All that the averages depend on. Two that are equal give the same ones."""

    response: Response  # without its windows
    recording: Recording
    own: ChannelSet
    probe: Probe | None
    stimulus: str | None
    triggers: tuple[Trigger, ...] | None
    excluded: tuple[tuple[tuple[float, float], ...], ...]  # spans, for each channel
    other_rates: tuple["AveragingInputs", ...] = ()

    @classmethod
    def of(cls, dataset: DatasetState, response: Response) -> "AveragingInputs":
        stimulus = _own(dataset, response.stimulus_channel)
        words = [
            w.model_copy(update={"channel": (c := _own(dataset, w.channel)) and c.name})
            for w in response.overrule
        ]
        triggers = triggers_of(dataset, response.events) if response.events else None
        first, *others = [
            cls(
                response.model_copy(update={"windows": [], "name": "", "overrule": words}),
                dataset.raw,
                own,
                None if k else dataset.extras.get("probe"),
                (raw_channel(dataset, stimulus) or stimulus).name if stimulus else None,
                triggers,
                tuple(
                    tuple(map(tuple, excluded_times(dataset, [channel.name]).tolist()))
                    for channel in own.channels
                ),
            )
            for k, own in enumerate(channel_sets(dataset, response) or [_NO_CHANNELS])
        ]
        return replace(first, other_rates=tuple(others))


_NO_CHANNELS = ChannelSet((), (), (range(0),), frozenset(), False)
