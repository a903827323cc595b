"""Finds the mistakes in the responses' settings that show before any sweep is read."""

from neurotic_like.dataset.inputs import raw
from neurotic_like.dataset.preprocessing import cleaned, find_in
from neurotic_like.pipeline import Context, step
from neurotic_like.workbenches.evoked.inputs import channel_sets
from neurotic_like.workbenches.evoked.keys import CSD, MeasureWindow, Response
from neurotic_like.workbenches.evoked.sizes import sweep_faults, window_faults
from neurotic_like.workbenches.probe import probe as probe_step
from neurotic_like.workbenches.triggers import check_type

KEY = "evoked_responses"


@step(KEY, "probe")
def check(context: Context) -> None:
    names = set()
    for i, response in enumerate(context.settings.evoked_responses or ()):
        probe, recording = context.get(probe_step), context.get(cleaned)
        if response.name in names:
            text = f'"{response.name}" is used twice. Rename one.'
            context.note((KEY, i, "name"), text, is_error=True)
        names.add(response.name)
        if response.events:
            check_type(context, (KEY, i, "events"), response.events)
        if response.stimulus_channel:
            find_in(context, (KEY, i, "stimulus_channel"), response.stimulus_channel, recording)
        _check_sizes(context, i, response)
        for k, word in enumerate(response.overrule):
            if word.channel:
                find_in(context, (KEY, i, "overrule", k, "channel"), word.channel, recording)
        for k, window in enumerate(response.windows):
            key = (KEY, i, "windows", k)
            if any(_place(other) == _place(window) for other in response.windows[:k]):
                text = f'"{window.name}" is used twice on one channel. Rename one.'
                context.note((*key, "name"), text, is_error=True)
            channel = window.channel and find_in(
                context, (*key, "channel"), window.channel, recording
            )
            if window.variable == CSD and context.settings.probe is None:
                text = "a CSD needs the electrodes' spacing in mm. Add probe: {spacing: 0.1}."
                context.note((*key, "variable"), text, is_error=True)
            elif (
                window.variable == CSD and probe and channel and channel not in probe.channels[1:-1]
            ):
                text = (
                    f'"{channel.name}" has no CSD, which needs a channel of the probe on each '
                    f'side. Choose one from "{probe.names[1]}" to "{probe.names[-2]}".'
                )
                context.note((*key, "channel"), text, is_error=True)


def _check_sizes(context: Context, index: int, response: Response) -> None:
    for own in channel_sets(context, response):
        if own.is_needed:
            given = response, context.get(raw), own.raws
            for key, text in list(sweep_faults(*given)) or window_faults(*given):
                context.note((KEY, index, *key), text, is_error=True)


def _place(window: MeasureWindow) -> tuple[str, str, str | None]:
    return window.name, window.variable, window.channel
