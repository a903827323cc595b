"""Dialogs for any group of descriptor keys, made from its model."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel, create_model
from PyQt5.QtWidgets import QHBoxLayout, QListWidget, QWidget

from neurotic_like.base.errors import InputError, counted
from neurotic_like.descriptor import DescriptorError, Problem
from neurotic_like.descriptor import reference as r
from neurotic_like.descriptor.section import Section
from neurotic_like.descriptor.validation import Validated
from neurotic_like.descriptor.value_text import as_text, from_text
from neurotic_like.gui.controls import small_button
from neurotic_like.gui.forms import Field, Form, Values

_WORDS = {
    "io": "reader",
    "args": "options",
    "dir": "folder",
    "hfo": "HFO",
    "rauc": "RAUC",
    "t": "time",
    "rec": "recording",
    "datetime": "date and time",
    "ylim": "range",
    "ylabel": "label",
    "color": "colour",
    "colors": "colours",
}
_LONGEST_PAGE = 14  # rows


def title_of(key: str) -> str:
    title = " ".join(_WORDS.get(word, word) for word in key.split("_"))
    return title[0].upper() + title[1:]


def field_for(key: r.KeyInfo, value: Any, folder: Path, page: str = "") -> Field:
    shape, make = (
        key.shape,
        partial(Field, key.name, title_of(key.name), is_required=False, page=page, tip=key.meaning),
    )
    if shape.group:
        edit = _ask_for_list if shape.item else _ask_for_optional
        return make(
            "group",
            value,
            summary=_summary,
            edit=partial(edit, shape.group, title_of(key.name), folder),
        )
    if shape.kind == r.FLAG:
        return make("flag", key.default if value is None else value)
    usual = f"Default: {as_text(key.default, shape)}" if key.default is not None else ""
    if shape.choices and shape.kind == r.TEXT:
        known = {usual: None} | {choice: choice for choice in [*shape.choices, value] if choice}
        return make("choice", value, known)
    kind: Any = "file" if key.name.endswith("_file") else "text"
    return make(kind, as_text(value, shape), hint=usual or key.meaning, folder=folder)


def changes_in(keys: list[r.KeyInfo], before: dict[str, Any], values: Values) -> dict[str, Any]:
    """What was not touched is not read back, so it stays as it was written."""
    changes = {}
    for key in keys:
        old, new = before.get(key.name), values[key.name]
        if (
            key.shape.group
            or key.shape.kind == r.FLAG
            or (key.shape.choices and not key.shape.item)
        ):
            if new != (key.default if old is None and key.shape.kind == r.FLAG else old):
                changes[key.name] = new
        elif (new or "") != as_text(old, key.shape).strip():
            try:
                found = from_text(new or "", key.shape)
            except ValueError as error:
                raise InputError(f"{title_of(key.name)}: {error}") from error
            is_lone_file = (
                key.name.endswith("_file") and isinstance(found, list) and len(found) == 1
            )
            changes[key.name] = found[0] if is_lone_file else found
    return changes


def _summary(value: Any) -> str:
    if isinstance(value, list) and value:
        return f"{counted(len(value), 'item')}…"
    return "Edit…" if isinstance(value, dict) else "Add…"


def _ask_for_group(
    section: type[BaseModel],
    title: str,
    folder: Path,
    parent: QWidget,
    value: Any,
    done: Callable[[Any], None],
) -> Form:
    before = dict(value) if isinstance(value, dict) else {}
    keys, variants = r.keys_of(section), r.variants_of(section)
    if variants and (
        variant := variants.get(before.get("method", section.model_fields["method"].default))
    ):
        keys += r.keys_of(variant)

    def apply(values: Values) -> None:
        item = {
            k: v for k, v in (before | changes_in(keys, before, values)).items() if v is not None
        }
        checked = Validated(
            _alone(section),
            {"item": item},
            lambda at, text, is_error=True: Problem(text, key=at[1:], is_error=is_error),
        )
        if checked.section is None:
            raise InputError(DescriptorError(checked.problems).summary)
        done(item)

    pages = ["Keys" if i < _LONGEST_PAGE else "More" for i in range(len(keys))]
    fields = [
        field_for(key, before.get(key.name), folder, page)
        for key, page in zip(keys, pages, strict=True)
    ]
    return Form(parent, title, fields, apply, intro=r.summary_of(section))


def _alone(section: type[BaseModel]) -> type[Section]:
    """As the one key of a group: a fault of the group itself has no key to be reported at."""
    field: Any = (section | None, None)
    return create_model("Holder", __base__=Section, item=field)


def _ask_for_optional(
    section: type[BaseModel],
    title: str,
    folder: Path,
    parent: QWidget,
    value: Any,
    done: Callable[[Any], None],
) -> None:
    form = _ask_for_group(section, title, folder, parent, value, done)

    def remove() -> None:
        done(None)
        form.reject()

    if value is not None:
        form.column.insertWidget(2, small_button("Remove all of this", remove, form))


def _ask_for_list(
    section: type[BaseModel],
    title: str,
    folder: Path,
    parent: QWidget,
    value: Any,
    done: Callable[[Any], None],
) -> None:
    items = list(value) if isinstance(value, list) else [value] * (value is not None)
    form = Form(
        parent,
        title,
        [],
        lambda _: done(items or (None if value else value)),
        intro=r.summary_of(section),
    )
    shown, buttons = QListWidget(), QHBoxLayout()

    def put(at: int, count: int, new: list[Any], then_at: int) -> None:
        items[at : at + count] = new
        shown.clear()
        shown.addItems([as_text(item, r.Shape(r.ANY))[:200] for item in items])
        shown.setCurrentRow(min(then_at, len(items) - 1))

    def ask(at: int) -> None:
        if at >= 0:
            _ask_for_group(
                section,
                title,
                folder,
                form,
                items[at] if items[at:] else None,
                lambda new: put(at, 1, [new], at),
            )

    def move(by: int | None) -> None:
        if (at := shown.currentRow()) >= 0:
            item, to = items.pop(at), max(at + (by or 0), 0)
            put(to, 0, [item] if by else [], to)

    for text, run in [
        ("Add…", lambda: ask(len(items))),
        ("Edit…", lambda: ask(shown.currentRow())),
        ("Remove", lambda: move(None)),
        ("Up", lambda: move(-1)),
        ("Down", lambda: move(1)),
    ]:
        buttons.addWidget(small_button(text, run, form))
    buttons.addStretch()
    shown.itemDoubleClicked.connect(lambda: ask(shown.currentRow()))
    put(0, 0, [], 0)
    form.column.insertLayout(1, buttons)
    form.column.insertWidget(2, shown, 9)
    form.fit()
