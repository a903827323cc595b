"""Builds the dialog for any group of descriptor keys from its model."""

import inspect
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from pydantic import BaseModel, create_model
from PyQt5.QtWidgets import QHBoxLayout, QListWidget, QWidget

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, counted
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import DescriptorError, Problem
from neurotic_like.descriptor import reference as r
from neurotic_like.descriptor.fields import to_list
from neurotic_like.descriptor.labels import CHANNELS, MARKS, RAW_CHANNELS, TRAINS, Label
from neurotic_like.descriptor.section import Section
from neurotic_like.descriptor.validation import Validated
from neurotic_like.descriptor.value_text import as_text, from_text
from neurotic_like.gui.controls import small_button
from neurotic_like.gui.forms import Field, Form, Values

Names = Sequence[str] | Mapping[Any, str]  # values, or values with their wording

# For the titles of keys that have no label.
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


class KeyForm:
    """Makes a dialog's fields from a model's keys, and turns their values back into keys.

    `given` holds the keys as they are written, or as they are suggested. Keys in `omit` are not
    asked for, and stay as given. `names` offers choices by key or by kind of name, beyond the
    dataset's; names that nothing offers are typed. A key at its default is written only if it was
    given, or with `writes_defaults`.
    """

    def __init__(
        self,
        model: type[BaseModel],
        given: Mapping[str, Any],
        dataset: DatasetState | None = None,
        names: Mapping[str, Names] | None = None,
        omit: Collection[str] = (),
        folder: Path = Path(),
        writes_defaults: bool = False,
    ) -> None:
        self._given = {key: value for key, value in given.items() if value is not None}
        self._folder = dataset.entry.data_dir if dataset else folder
        self._is_guided, self._writes_defaults = dataset is not None, writes_defaults
        self._names = (_names_in(dataset) if dataset else {}) | dict(names or {})
        if variants := r.variants_of(model):
            self._names.setdefault("method", list(variants))
        start = {key.name: key.default for key in r.keys_of(model)} | self._given
        self._fixed = {key: start.get(key) for key in omit}
        rows = [row for row in _rows(model) if row[1].name not in omit]
        self._rows, self.fields, self._written = rows, list[Field](), dict[str, Any]()
        for id, key, label in rows:
            # A key with several meanings has its value only under the present one.
            is_only = sum(row[1].name == key.name for row in rows) == 1
            if key.name in self._given and (is_only or label.applies(start)):
                self._written[id] = self._given[key.name]
            self.fields.append(self._field(id, key, label, self._written.get(id, key.default)))

    def ask(
        self,
        parent: QWidget,
        title: str,
        then: Callable[..., object],
        button: str = "Apply",
        intro: str = "",
        extra: Mapping[str, Sequence[Field]] | None = None,
    ) -> Form:
        """Open the dialog. `then` gets the keys, and the `extra` fields' values as keywords.

        Extra fields go before the field that they are listed under, or else last.
        """
        rest, own = dict(extra or {}), {field.key for field in self.fields}
        fields = [one for field in self.fields for one in (*rest.pop(field.key, ()), field)]
        fields += [field for last in rest.values() for field in last]

        def apply(values: Values) -> None:
            then(self.read(values), **{k: v for k, v in values.items() if k not in own})

        return Form(parent, title, fields, apply, button, intro)

    def read(self, values: Values) -> dict[str, Any]:
        """The keys to write. Those that are empty, or do not apply, are left out."""
        item = self._given | {key.name: None for _, key, _ in self._rows}
        for field, (_, key, label) in zip(self.fields, self._rows, strict=True):
            if field.key in values:
                value = self._value(field, key, label, values[field.key])
                usual = bool(key.default) if field.kind == "flag" else key.default
                is_idle = value == usual and key.name not in self._given
                item[key.name] = None if is_idle and not self._writes_defaults else value
        return {name: value for name, value in item.items() if value is not None}

    def changes(self, values: Values) -> dict[str, Any]:
        """Only the keys that differ from those given, with None for one that is removed."""
        item = dict.fromkeys(self._given) | self.read(values)
        return {name: value for name, value in item.items() if value != self._given.get(name)}

    def _offered(self, key: r.KeyInfo, label: Label) -> Names | None:
        own = (key.shape.item if key.shape.kind == r.LIST else None) or key.shape
        worded = {choice: words for choice, words in own.choices.items() if words}
        return self._names.get(key.name, self._names.get(label.names, worded or None))

    def _field(self, id: str, key: r.KeyInfo, label: Label, value: Any) -> Field:
        shape, offered, fixed = key.shape, self._offered(key, label), self._fixed
        usual = as_text(_scaled(key.default, label), shape)
        hint = label.hint or (usual and f"Default: {usual}") or ("" if key.labels else key.meaning)
        is_required = key.is_required or (label.is_needed and self._is_guided)
        make = partial(
            Field,
            id,
            label.title + f" ({label.unit})" * bool(label.unit),
            is_required=is_required,
            hint=hint,
            shown_if=lambda chosen: label.applies(fixed | chosen),
            folder=self._folder,
            is_any_size=True,  # the model has its own limits
            tip="" if label.unit == "ms" else key.meaning,  # which speaks of seconds
        )
        if shape.group:
            edit = partial(_ask_for_list if shape.item else _ask_for_optional, shape.group)
            edit = partial(edit, label.title, self._folder)
            return make("group", value, summary=_summary, edit=edit)
        if shape.kind == r.FLAG:
            return make("flag", value)
        if offered is not None and shape.kind == r.LIST:
            chosen = list(offered) * label.none_is_all if value is None else to_list(value)
            is_in_order = chosen == [name for name in offered if name in chosen]
            choices = _by_wording([*([] if is_in_order else chosen), *offered], offered)
            return make("many", chosen, choices, is_required=is_required or label.none_is_all)
        if offered is not None and not label.is_open:
            if isinstance(value, str):  # written in any letter case
                value = next((c for c in shape.choices if c.lower() == value.lower()), value)
            none = {} if is_required or key.default is not None else {label.hint or "None": None}
            return make("choice", value, none | _by_wording([*offered, value], offered))
        if shape.kind in (r.NUMBER, r.WHOLE):
            return make("number", _scaled(value, label))
        if shape.kind == r.PAIR and (value is None or len(to_list(value)) == 2):
            return make("pair", _scaled(value, label), hint=label.between)
        text = units.pretty(as_text(value, shape)) if key.name == "units" else as_text(value, shape)
        return make("file" if key.name.endswith("_file") else "text", text, list(offered or ()))

    def _value(self, field: Field, key: r.KeyInfo, label: Label, typed: Any) -> Any:
        shape = key.shape
        if field.kind == "group":
            return typed
        is_untouched = as_text(typed, shape) == as_text(field.value, shape).strip()
        if is_untouched and field.key in self._written:
            return self._written[field.key]  # as it was written, to the last digit
        if typed is None:
            return None
        if field.kind == "many":
            is_all = label.none_is_all and typed == list(self._offered(key, label) or ())
            return None if is_all else typed
        if field.kind not in ("text", "file"):
            return _scaled(typed, label, back=True)
        try:
            found = from_text(typed, shape)
        except ValueError as error:
            raise InputError(f"{field.title}: {error}") from error
        is_lone_file = field.kind == "file" and isinstance(found, list) and len(found) == 1
        return found[0] if is_lone_file else found


def _names_in(dataset: DatasetState) -> dict[str, Names]:
    return {
        CHANNELS: list(dataset.recording.channels),
        RAW_CHANNELS: list(dataset.raw.channels),
        TRAINS: [train.name for train in dataset.activity.trains],
        MARKS: dataset.mark_types,
    }


def _rows(model: type[BaseModel]) -> Iterator[tuple[str, r.KeyInfo, Label]]:
    """Each field's id, key and label. Further ids are like "threshold.2" and "ste.window"."""
    own = inspect.get_annotations(model)
    for key in sorted(r.keys_of(model), key=lambda key: key.name not in own):
        words = " ".join(_WORDS.get(word, word) for word in key.name.split("_"))
        first, *others = key.labels or [Label(words[0].upper() + words[1:])]
        yield key.name, key, first
        yield from ((f"{key.name}.{i}", key, label) for i, label in enumerate(others, start=2))
    for method, variant in r.variants_of(model).items():
        for id, key, label in _rows(variant):
            label = replace(label, title=key.meaning or label.title, when={"method": method})
            yield f"{method}.{id}", replace(key, meaning=""), label


def _by_wording(values: Sequence[Any], offered: Names) -> dict[str, Any]:
    words = offered if isinstance(offered, Mapping) else {}
    known = (value for value in values if value is not None)
    return {words.get(str(v) if isinstance(v, list | dict) else v, str(v)): v for v in known}


def _scaled(value: Any, label: Label, *, back: bool = False) -> Any:
    """Seconds as the milliseconds that the label asks for, or back."""
    if isinstance(value, list):
        return [_scaled(part, label, back=back) for part in value]
    if label.unit != "ms" or not isinstance(value, int | float):
        return value
    return round(value / 1000, 12) if back else value * 1000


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
    on_change: Callable[[Any], None],
) -> Form:
    def apply(item: Values) -> None:
        checked = Validated(
            _alone(section),
            {"item": item},
            lambda at, text, is_error=True: Problem(text, key=at[1:], is_error=is_error),
        )
        if checked.section is None:
            raise InputError(DescriptorError(checked.problems).summary)
        on_change(item)

    keys = KeyForm(section, value if isinstance(value, dict) else {}, folder=folder)
    return keys.ask(parent, title, apply, "OK", r.summary_of(section))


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
    on_change: Callable[[Any], None],
) -> None:
    form = _ask_for_group(section, title, folder, parent, value, on_change)

    def remove() -> None:
        on_change(None)
        form.reject()

    if value is not None:
        form.column.insertWidget(2, small_button("Remove all of this", remove, form))


def _ask_for_list(
    section: type[BaseModel],
    title: str,
    folder: Path,
    parent: QWidget,
    value: Any,
    on_change: Callable[[Any], None],
) -> None:
    items = list(value) if isinstance(value, list) else [value] * (value is not None)
    form = Form(
        parent,
        title,
        [],
        lambda _: on_change(items or (None if value else value)),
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
