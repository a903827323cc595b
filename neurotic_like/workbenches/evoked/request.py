"""What a response asks of a dataset, gathered so that a worker needs nothing else."""

from dataclasses import dataclass

from neurotic_like.dataset.context import named_channel
from neurotic_like.dataset.excluding import excluded_times
from neurotic_like.dataset.model import Dataset
from neurotic_like.dataset.traces import raw_channel
from neurotic_like.readers.recording import Channel, Recording
from neurotic_like.workbenches.evoked.keys import Response
from neurotic_like.workbenches.probe import Probe, electrodes_in
from neurotic_like.workbenches.triggers import Trigger, triggers_of


@dataclass(frozen=True)
class Request:
    """All that the averages depend on. Two that are equal give the same ones."""

    response: Response  # without its windows
    recording: Recording
    channels: tuple[Channel, ...]  # the probe's, or else the likely electrodes, come first
    raws: tuple[Channel, ...]
    electrodes: int
    judged: int  # those, and the others that a window names; the rest are only to look at
    probe: Probe | None
    stimulus: str | None
    triggers: tuple[Trigger, ...] | None
    excluded: tuple[tuple[tuple[float, float], ...], ...]  # spans, for each channel

    @classmethod
    def of(cls, dataset: Dataset, response: Response) -> "Request":
        def own(name: str | None) -> Channel | None:
            return named_channel(dataset.recording, name) if name else None

        probe, stimulus = dataset.extras.get("probe"), own(response.stimulus_channel)
        named = [channel for window in response.windows if (channel := own(window.channel))]
        every = [c for c in dataset.recording.channels.values() if c is not stimulus or c in named]
        electrodes = (
            list(probe.channels)
            if probe
            else electrodes_in(
                dataset.recording, {response.stimulus_channel}, [c.name for c in named]
            )
        )
        shown = {trace.channel for trace in dataset.traces}
        others = [channel for channel in every if channel in shown]
        channels = tuple(dict.fromkeys([*electrodes, *named, *others]))
        words = [
            w.model_copy(update={"channel": (c := own(w.channel)) and c.name})
            for w in response.overrule
        ]
        return cls(
            response.model_copy(update={"windows": [], "name": "", "overrule": words}),
            dataset.raw,
            channels,
            tuple(raw_channel(dataset, channel) or channel for channel in channels),
            len(electrodes),
            len({*electrodes, *named}),
            probe,
            (raw_channel(dataset, stimulus) or stimulus).name if stimulus else None,
            triggers_of(dataset, response.events) if response.events else None,
            tuple(tuple(map(tuple, excluded_times(dataset, [c.name]).tolist())) for c in channels),
        )
