"""The dialogs of the evoked-response dock. Times are typed in ms and kept in s."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import read_descriptor
from neurotic_like.gui.forms import Field, Form, Values, when
from neurotic_like.workbenches.evoked.averages import EvokedResult
from neurotic_like.workbenches.evoked.checks import KEY
from neurotic_like.workbenches.evoked.keys import AREAS, CSD, LFP, MeasureWindow, Response
from neurotic_like.workbenches.probe import setting
from neurotic_like.workbenches.triggers import event_types

Change = Callable[[dict[str, Any]], None]

VARIABLES = {"LFP": LFP, "CSD": CSD}

_TIMES = ("onset", "before", "after", "artifact_window", "start", "end")


def _in_seconds(values: Values) -> Values:
    return {
        k: round(v / 1000, 12) if k in _TIMES and v is not None else v for k, v in values.items()
    }


def _time(key: str, title: str, now: Any, **options: Any) -> Field:
    value = getattr(now, key)
    return Field(key, f"{title} (ms)", "number", None if value is None else value * 1000, **options)


def ask_for_sweeps(
    parent: QWidget, dataset: DatasetState, old: Response | None, then: Change
) -> None:
    types, count = event_types(dataset), len(setting(dataset, KEY) or ())
    now = old or Response(name=f"Response {count + 1}", reject_outliers=True)
    sources = {"Events": "events"} if types else {}
    sources |= {"A stimulus channel": "stimulus_channel", "The file's own sweeps": "onset"}
    source = next((key for key in sources.values() if not old or getattr(old, key)), "onset")

    def apply(values: Values) -> None:
        values.pop("source")
        then(dict.fromkeys(("events", "stimulus_channel", "onset")) | _in_seconds(values))

    aligns = {"The trigger": "trigger", "The stimulus artifact": "artifact"}
    by_channel = when("source", "stimulus_channel")
    fields = [
        Field("name", "Name", value=now.name),
        Field("source", "Sweeps come from", "choice", source, sources),
        Field(
            "events",
            "Events",
            "choice",
            now.events or next(iter(types), None),
            types,
            shown_if=when("source", "events"),
        ),
        Field(
            "stimulus_channel",
            "Channel",
            "choice",
            now.stimulus_channel,
            list(dataset.recording.channels),
            shown_if=by_channel,
        ),
        Field(
            "stimulus_level",
            "Level (% of a pulse)",
            "number",
            now.stimulus_level,
            shown_if=by_channel,
        ),
        _time(
            "onset",
            "Stimulus in each sweep at",
            now,
            is_required=False,
            shown_if=when("source", "onset"),
        ),
        _time("before", "Before", now, is_required=False, hint="5% of the sweep"),
        _time("after", "After", now, is_required=False, hint="950, or to the sweep's end"),
        Field("align", "Time 0 is", "choice", now.align, aligns),
        _time("artifact_window", "Look for it within", now, shown_if=when("align", "artifact")),
        Field("signals", "Signals", "choice", now.signals, {"Filtered": "filtered", "Raw": "raw"}),
        Field(
            "subtract_baseline", "Subtract the mean before time 0", "flag", now.subtract_baseline
        ),
        Field(
            "reject_outliers",
            "Find outlier sweeps and broken channels",
            "flag",
            now.reject_outliers,
        ),
        Field(
            "reject_on_all_channels",
            "Leave an outlier out on all channels",
            "flag",
            now.reject_on_all_channels,
        ),
    ]
    Form(parent, "Sweeps", fields, apply, "Apply")


def ask_for_window(parent: QWidget, now: MeasureWindow, names: Sequence[str], then: Change) -> None:
    def apply(values: Values) -> None:
        then({key: value for key, value in _in_seconds(values).items() if value != ""})

    channels = {"(each channel)": "", **{name: name for name in names}}
    polarities = {"Positive": "positive", "Negative": "negative"}
    fields = [
        Field("name", "Name", value=now.name),
        Field("variable", "Variable", "choice", now.variable, VARIABLES),
        Field("channel", "Channel", "choice", now.channel or "", channels),
        _time("start", "From", now),
        _time("end", "To", now),
        Field("polarity", "Peak", "choice", now.polarity, polarities),
        Field("area", "Area", "choice", now.area, {kind.capitalize(): kind for kind in AREAS}),
    ]
    Form(parent, "Window", fields, apply, "Apply", "You can drag it on the plot afterwards.")


def ask_to_leave_out(parent: QWidget, analysis: EvokedResult, then: Change) -> None:
    def apply(values: Values) -> None:
        if values["sweep"] is None and not values["channel"]:
            raise InputError("Give a sweep, a channel or both.")
        one = next(one for one in analysis.recordings if one.number == values["recording"])
        if values["sweep"] is not None and values["sweep"] not in one.times:
            raise InputError(f"The sweeps go from {min(one.times)} to {max(one.times)}.")
        then({key: value or None for key, value in values.items()})

    recordings = {f"{one.number}. {one.block.name}": one.number for one in analysis.recordings}
    channels = {"(all channels)": "", **{name: name for name in analysis.all_names}}
    fields = [
        Field("recording", "Recording", "choice", analysis.recordings[0].number, recordings),
        Field("sweep", "Sweep", "number", is_required=False, hint="empty: the channel is broken"),
        Field("channel", "Channel", "choice", "", channels),
    ]
    Form(parent, "Leave out", fields, apply, "Leave out")


def windows_in(path: Path) -> list[dict[str, Any]]:
    """Of every response in a descriptor. Of those with one name, the first."""
    found: dict[str, dict[str, Any]] = {}
    for entry in read_descriptor(path).entries.values():
        for response in getattr(entry.usable_settings, KEY, None) or ():
            for window in response.windows:
                found.setdefault(window.name, window.model_dump(exclude_unset=True))
    if not found:
        raise InputError(f"{path} has no windows. Choose the descriptor of an analysed experiment.")
    return list(found.values())
