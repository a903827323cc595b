"""Adds, changes and removes the items of a descriptor key that holds a list."""

from collections.abc import Callable
from typing import Any

from PyQt5.QtWidgets import QWidget

from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values


def item_at(document: Document, key: str, at: int | None) -> dict[str, Any]:
    """The item as it is written; empty for None, which stands for a new one."""
    return {} if at is None else document.tuning.items(key)[at]


def put_item(document: Document, key: str, at: int | None, item: dict[str, Any] | None) -> None:
    """Replace the item at `at`, or add one. With no item, remove it."""
    items = document.tuning.items(key)
    at = len(items) if at is None else at
    document.tuning.change({key: [*items[:at], *([item] if item else []), *items[at + 1 :]]})


def choose_item(
    parent: QWidget, document: Document, key: str, noun: str, ask: Callable[[int | None], None]
) -> None:
    """If there are items, first ask which to change or remove. `ask` opens the item's dialog."""

    def go_on(values: Values) -> None:
        if values.get("remove"):
            put_item(document, key, values["item"], None)
        else:
            chooser.finished.connect(lambda: ask(values["item"]))

    choices = {f"{i + 1}. {item['name']}": i for i, item in enumerate(document.tuning.items(key))}
    if not choices:
        ask(None)
        return
    asked = [
        Field("item", "Change", "choice", 0, choices | {f"A new {noun}": None}, is_required=False),
        Field("remove", "Remove it", "flag", False, shown_if=lambda v: v["item"] is not None),
    ]
    chooser = Form(parent, f"{noun[0].upper()}{noun[1:]}s", asked, go_on, "Continue")
