"""The dialog that sets up an event search, runs it, and saves it in the descriptor."""

from collections.abc import Callable
from functools import partial
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.annotations.model import Annotation
from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.dataset import event_searches, spike_trains
from neurotic_like.dataset.traces import default_units
from neurotic_like.descriptor import DescriptorError
from neurotic_like.descriptor.searches import DENSITY, EDGES, THRESHOLD, TTL
from neurotic_like.gui.actions import Action
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values, when

_METHODS = {
    "Peaks beyond a threshold": THRESHOLD,
    "TTL edges": TTL,
    "Onsets of dense spiking": DENSITY,
}
_INTRO = (
    "What is found is proposed for your review. Use a name again to run that search anew; your "
    "decisions stay."
)


class SearchCommands:
    def __init__(
        self, document: Document, parent: QWidget, on_found: Callable[[str], None]
    ) -> None:
        self._document, self._parent, self._on_found = document, parent, on_found

    def actions(self) -> list[Action]:
        dataset = self._document.dataset
        return [
            Action(
                "search",
                "Search for events…",
                "Review",
                self._ask,
                "Ctrl+F",
                lambda: bool(self._methods()),
                None,
                True,
                tip="Find threshold crossings, TTL pulses or dense spiking",
            ),
            Action(
                "drop_search",
                "Remove a search…",
                "Review",
                self._ask_to_drop,
                "",
                lambda: bool(dataset.settings.event_searches),
            ),
        ]

    def _methods(self) -> dict[str, str]:
        dataset = self._document.dataset
        can = {DENSITY: dataset.is_live and dataset.activity.trains}
        return {
            title: method
            for title, method in _METHODS.items()
            if can.get(method, dataset.recording.channels)
        }

    def _saved(self) -> dict[str, dict[str, Any]]:
        searches = self._document.dataset.settings.event_searches or ()
        return {search.name: search.model_dump(exclude_unset=True) for search in searches}

    def _ask(self) -> None:
        dataset = self._document.dataset
        channels, methods = dataset.recording.channels, self._methods()
        trains = {"All units": "", **{train.name: train.name for train in dataset.activity.trains}}
        only = partial(when, "method")

        fields = [
            Field(
                "name", "Name of the events", choices=list(self._saved()), hint="such as stimulus"
            ),
            Field("method", "Look for", "choice", next(iter(methods.values())), methods),
            Field(
                "channel", "Channel", "choice", None, list(channels), shown_if=only(THRESHOLD, TTL)
            ),
            Field(
                "threshold",
                "Threshold",
                "number",
                hint="a negative one finds troughs",
                shown_if=only(THRESHOLD),
            ),
            Field("units", "Unit of the threshold", is_required=False, shown_if=only(THRESHOLD)),
            Field("level", "Level (% of the maximum)", "number", 50, shown_if=only(TTL)),
            Field("edge", "Edges", "choice", EDGES[0], EDGES, shown_if=only(TTL)),
            Field("train", "Spikes of", "choice", "", trains, shown_if=only(DENSITY)),
            Field("rate", "Rate to reach (Hz)", "number", shown_if=only(DENSITY)),
            Field("window", "Counted over (s)", "number", 0.1, shown_if=only(DENSITY)),
            Field("min_interval", "Minimum interval (s)", "number", 0),
        ]
        form = Form(self._parent, "Search for events", fields, self._run, "Search", _INTRO)

        def show_units(name: str) -> None:
            if channel := channels.get(name):
                form.fill(
                    units=units.pretty("mV" if channel.units == "mV" else default_units(channel))
                )

        def recall(name: str) -> None:
            if search := next((s for s in dataset.searches if s.name == name), None):
                values = search.model_dump(include=set(form.inputs) - {"name"})
                form.fill(**values, rate=search.threshold, train=next(iter(search.spiketrains), ""))

        form.inputs["channel"].currentTextChanged.connect(show_units)
        if self._saved():
            form.inputs["name"].editTextChanged.connect(recall)
        chosen = self._document.range
        form.fill(channel=(chosen and chosen.channel) or next(iter(channels), None))

    def _run(self, values: Values) -> None:
        document, name = self._document, values["name"]
        dataset = document.dataset
        if name in document.review.sources and name not in self._saved():
            raise InputError(f'"{name}" is the name of another detector. Choose another.')
        if values["method"] == DENSITY:
            train = values.pop("train")
            values |= {"threshold": values.pop("rate"), "spiketrains": [train] if train else None}
        values["units"] = units.tidy(values.get("units") or "") or None
        wanted = list(
            (self._saved() | {name: {k: v for k, v in values.items() if v is not None}}).values()
        )
        try:
            trial = dataset.trying({"event_searches": wanted})
        except DescriptorError as error:
            raise InputError(error.summary) from error
        usable = event_searches.usable_searches(trial, spike_trains.train_names(trial))
        search = next((search for search in usable if search.name == name), None)
        if search is None:
            raise InputError(trial.problems[-1].text)

        def work(job: Job) -> list[Annotation]:
            if search.method == DENSITY:
                return event_searches.search_spikes(
                    dataset.recording, dataset.activity.trains, search
                )
            return event_searches.search_signal(dataset.recording, search, job)

        def show(rows: list[Annotation]) -> None:
            dataset.searches, dataset.found = usable, dataset.found | {name: rows}
            document.change_settings({"event_searches": wanted})
            document.recompute()
            document.said.emit(f'"{name}" found {len(rows):,} events. Press N to review them.')
            self._on_found(name)

        document.start("Searching", work, show)

    def _ask_to_drop(self) -> None:
        document = self._document
        dataset = document.dataset

        def drop(values: Values) -> None:
            name = values["name"]
            dataset.searches = [search for search in dataset.searches if search.name != name]
            dataset.found = {key: rows for key, rows in dataset.found.items() if key != name}
            document.change_settings(
                {"event_searches": [s for n, s in self._saved().items() if n != name] or None}
            )
            document.recompute()

        names = list(self._saved())
        intro = "Its undecided proposals go. The events that you accepted stay, as your own marks."
        Form(
            self._parent,
            "Remove a search",
            [Field("name", "Search", "choice", names[0], names)],
            drop,
            "Remove",
            intro,
        )
