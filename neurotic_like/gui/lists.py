"""The dialog for one item of a descriptor key that lists named items, such as detectors."""

from collections.abc import Callable
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values


def ask_for_item(
    parent: QWidget,
    document: Document,
    key: str,
    noun: str,
    fields: Callable[[Any], list[Field]],
    item_of: Callable[[Values, dict[str, Any]], Values],
    then: Callable[[], None] = lambda: None,
    button: str = "Apply",
    title_of: Callable[[Any], str] = lambda item: item.name,
) -> None:
    """If there are items, first asks which to change or remove.

    `fields` gets the item's settings, or None for a new one. `item_of` gets the dialog's values and
    the item as it was written; what it gives as None is left out.
    """
    tuning, present = document.tuning, getattr(document.dataset.settings, key) or []
    title = noun[0].upper() + noun[1:]

    def put(at: int, new: list[Values]) -> None:
        items = tuning.items(key)
        tuning.change({key: [*items[:at], *new, *items[at + 1 :]]})

    def ask(at: int) -> None:
        def apply(values: Values) -> None:
            item = item_of(values, tuning.items(key)[at] if present[at:] else {})
            put(at, [{name: value for name, value in item.items() if value is not None}])
            then()

        Form(parent, title, fields(present[at] if present[at:] else None), apply, button)

    def go_on(values: Values) -> None:
        if values.get("remove"):
            put(values["item"], [])
        else:
            chooser.finished.connect(lambda: ask(values["item"]))

    if not present:
        return ask(0)
    choices = {f"{i + 1}. {title_of(one)}": i for i, one in enumerate(present)}
    asked = [
        Field("item", "Change", "choice", 0, choices | {f"A new {noun}": len(present)}),
        Field("remove", "Remove it", "flag", False, shown_if=lambda v: v["item"] < len(present)),
    ]
    chooser = Form(parent, f"{title}s", asked, go_on, "Continue")
