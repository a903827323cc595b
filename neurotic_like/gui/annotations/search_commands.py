"""The dialog that sets up an event search, runs it, and saves it in the descriptor."""

from collections.abc import Callable
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.dataset.traces import default_units
from neurotic_like.descriptor.searches import DENSITY, METHODS, EventSearch
from neurotic_like.gui.actions import Action
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.key_forms import KeyForm

_KEY = "event_searches"
_INTRO = (
    "What is found is proposed for your review. Use a name again to run that search anew; your "
    "decisions stay."
)


class SearchCommands:
    """The menu commands that add, change and remove event searches."""

    def __init__(
        self, document: Document, parent: QWidget, on_found: Callable[[str], None]
    ) -> None:
        self._document, self._parent, self._on_found = document, parent, on_found

    def actions(self) -> list[Action]:
        return [
            Action(
                "search",
                "Search for events…",
                "Review",
                self._ask,
                "Ctrl+F",
                lambda: bool(self._methods()),
                starts_group=True,
            ).with_tip("Find threshold crossings, TTL pulses or dense spiking"),
            Action(
                "drop_search",
                "Remove a search…",
                "Review",
                self._ask_to_drop,
                enabled=lambda: bool(self._saved()),
            ),
        ]

    def _methods(self) -> dict[str, str]:
        dataset = self._document.dataset
        can = {DENSITY: dataset.is_live and dataset.activity.trains}
        return {m: words for m, words in METHODS.items() if can.get(m, dataset.recording.channels)}

    def _saved(self) -> dict[str, dict[str, Any]]:
        return {search["name"]: search for search in self._document.tuning.items(_KEY)}

    def _keys(self, given: dict[str, Any]) -> KeyForm:
        names: dict[str, Any] = {"name": list(self._saved()), "method": self._methods()}
        return KeyForm(EventSearch, given, self._document.dataset, names, writes_defaults=True)

    def _ask(self) -> None:
        channels = self._document.dataset.recording.channels
        keys = self._keys({"method": next(iter(self._methods()))})
        form = keys.ask(self._parent, "Search for events", self._run, "Search", _INTRO)

        def show_units(name: str) -> None:
            if channel := channels.get(name):
                form.fill(
                    units=units.pretty("mV" if channel.units == "mV" else default_units(channel))
                )

        def recall(name: str) -> None:
            if search := self._saved().get(name):
                fields = self._keys(search).fields
                form.fill(**{field.key: field.value for field in fields if field.key != "name"})

        form.inputs["channel"].currentTextChanged.connect(show_units)
        if self._saved():
            form.inputs["name"].editTextChanged.connect(recall)
        chosen = self._document.range
        form.fill(channel=(chosen and chosen.channel) or next(iter(channels), None))

    def _run(self, search: Values) -> None:
        name = search["name"]
        if name in self._document.review.sources and name not in self._saved():
            raise InputError(f'"{name}" is the name of another detector. Choose another.')

        def show() -> None:
            if (rows := self._document.dataset.proposals.get(name)) is not None:
                text = f'"{name}" found {len(rows):,} events. Press N to review them.'
                self._document.said.emit(text)
                self._on_found(name)

        searches = list((self._saved() | {name: search}).values())
        self._document.tuning.change({_KEY: searches}, saves=True, then=show)

    def _ask_to_drop(self) -> None:
        def drop(values: Values) -> None:
            kept = [search for name, search in self._saved().items() if name != values["name"]]
            self._document.change_settings({_KEY: kept})

        names = list(self._saved())
        intro = "Its undecided proposals go. The events that you accepted stay."
        field = Field("name", "Search", "choice", names[0], names)
        Form(self._parent, "Remove a search", [field], drop, "Remove", intro)
