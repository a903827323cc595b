"""The dialogs of the evoked-response dock."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.dataset.events import event_types
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import read_descriptor
from neurotic_like.descriptor.labels import CHANNELS, EVENTS
from neurotic_like.gui.forms import Field, Values
from neurotic_like.gui.key_forms import KeyForm
from neurotic_like.workbenches.evoked import keys
from neurotic_like.workbenches.evoked.checks import KEY
from neurotic_like.workbenches.evoked.keys import SOURCES, MeasureWindow, Overrule, Response
from neurotic_like.workbenches.evoked.results import EvokedResult

Change = Callable[[dict[str, Any]], None]

VARIABLES = {words: variable for variable, words in keys.VARIABLES.items()}


def ask_for_sweeps(
    parent: QWidget, dataset: DatasetState, old: Response | None, then: Change
) -> None:
    types, count = event_types(dataset), len(getattr(dataset.settings, KEY) or ())
    now = old or Response(name=f"Response {count + 1}", reject_outliers=True)
    given = {"events": next(iter(types), None)} | now.model_dump(exclude_unset=True)
    sources = {words: key for key, words in SOURCES.items() if types or key != "events"}
    source = next((key for key in sources.values() if not old or getattr(old, key)), "onset")
    KeyForm(Response, given, dataset, {EVENTS: types}, ["overrule", "windows"]).ask(
        parent,
        "Sweeps",
        lambda item, source: then(dict.fromkeys(given) | item),
        extra={"events": [Field("source", "Sweeps come from", "choice", source, sources)]},
    )


def ask_for_window(parent: QWidget, now: MeasureWindow, names: Sequence[str], then: Change) -> None:
    given = now.model_dump(exclude_unset=True)
    form = KeyForm(MeasureWindow, given, names={CHANNELS: names}, writes_defaults=True)
    form.ask(parent, "Window", then, intro="You can drag it on the plot afterwards.")


def ask_to_leave_out(parent: QWidget, analysis: EvokedResult, then: Change) -> None:
    def apply(item: Values) -> None:
        if not item.keys() & {"sweep", "channel"}:
            raise InputError("Give a sweep, a channel or both.")
        one = next(one for one in analysis.recordings if one.number == item["recording"])
        if "sweep" in item and item["sweep"] not in one.times:
            raise InputError(f"The sweeps go from {min(one.times)} to {max(one.times)}.")
        then({"sweep": None, "channel": None} | item)

    recordings = {
        one.number: f"{one.number}. {one.series_part.name}" for one in analysis.recordings
    }
    names: dict[str, Any] = {"recording": recordings, CHANNELS: analysis.all_names}
    form = KeyForm(Overrule, {"recording": min(recordings)}, names=names, omit=["use"])
    form.ask(parent, "Leave out", apply, "Leave out")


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
