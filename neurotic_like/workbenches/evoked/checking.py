"""What can be seen to be wrong with the responses before any sweep is read."""

from neurotic_like.dataset.context import find_channel, note
from neurotic_like.dataset.state import DatasetState
from neurotic_like.workbenches.evoked.inputs import channel_sets
from neurotic_like.workbenches.evoked.keys import CSD, MeasureWindow, Response
from neurotic_like.workbenches.evoked.sizes import sweep_faults, window_faults
from neurotic_like.workbenches.probe import setting
from neurotic_like.workbenches.triggers import check_type

KEY = "evoked_responses"


def check(dataset: DatasetState) -> None:
    probe, names = dataset.extras.get("probe"), set()
    for i, response in enumerate(setting(dataset, KEY) or ()):
        if response.name in names:
            text = f'"{response.name}" is used twice. Rename one.'
            note(dataset, (KEY, i, "name"), text, is_error=True)
        names.add(response.name)
        if response.events:
            check_type(dataset, (KEY, i, "events"), response.events)
        if response.stimulus_channel:
            find_channel(dataset, (KEY, i, "stimulus_channel"), response.stimulus_channel)
        _check_sizes(dataset, i, response)
        for k, word in enumerate(response.overrule):
            if word.channel:
                find_channel(dataset, (KEY, i, "overrule", k, "channel"), word.channel)
        for k, window in enumerate(response.windows):
            key = (KEY, i, "windows", k)
            if any(_place(other) == _place(window) for other in response.windows[:k]):
                text = f'"{window.name}" is used twice on one channel. Rename one.'
                note(dataset, (*key, "name"), text, is_error=True)
            channel = window.channel and find_channel(dataset, (*key, "channel"), window.channel)
            if window.variable == CSD and setting(dataset, "probe") is None:
                text = "a CSD needs the electrodes' spacing in mm. Add probe: {spacing: 0.1}."
                note(dataset, (*key, "variable"), text, is_error=True)
            elif (
                window.variable == CSD and probe and channel and channel not in probe.channels[1:-1]
            ):
                text = (
                    f'"{channel.name}" has no CSD, which needs a channel of the probe on each '
                    f'side. Choose one from "{probe.names[1]}" to "{probe.names[-2]}".'
                )
                note(dataset, (*key, "channel"), text, is_error=True)


def _check_sizes(dataset: DatasetState, index: int, response: Response) -> None:
    for own in channel_sets(dataset, response):
        if own.is_needed:
            given = response, dataset.raw, own.raws
            for key, text in list(sweep_faults(*given)) or window_faults(*given):
                note(dataset, (KEY, index, *key), text, is_error=True)


def _place(window: MeasureWindow) -> tuple[str, str, str | None]:
    return window.name, window.variable, window.channel
