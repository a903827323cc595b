"""Commands that change marks: the selected ones, or many at once."""

import math

from PyQt5.QtWidgets import QWidget

from neurotic_like.annotations import editing
from neurotic_like.annotations.model import NOTE, PERIOD, REJECTED, Annotation, Edit
from neurotic_like.base.errors import InputError
from neurotic_like.gui.actions import Action
from neurotic_like.gui.annotations.mark_commands import MarkCommands, own_rows
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values

_EVERYWHERE = -math.inf, math.inf


class EditCommands:
    """The menu commands that delete, split, merge and rename marks, and add periods."""

    def __init__(self, document: Document, marking: MarkCommands, parent: QWidget) -> None:
        self._document, self._marking, self._parent = document, marking, parent

    def actions(self) -> list[Action]:
        document = self._document

        def one_selected() -> bool:
            return len(document.selection) == 1 and document.can_edit_selection()

        return [
            Action(
                "details", "Details…", "Edit", self._details, "F2", one_selected, starts_group=True
            ).with_tip("The times, type, channel and note of the selected mark"),
            Action(
                "delete",
                "Delete",
                "Edit",
                self._delete,
                "Del; Backspace",
                document.can_edit_selection,
            ).with_tip("Delete the selected marks"),
            Action("split", "Split at the cursor", "Edit", self._split, "C"),
            Action(
                "merge", "Merge", "Edit", self._merge, "M", document.can_edit_selection
            ).with_tip("Join the selected marks, or one with the next of its type"),
            Action(
                "merge_all", "Merge all that touch", "Edit", self._merge_touching, starts_group=True
            ),
            Action("fill", "Fill the gaps", "Edit", self._fill, tip="Close the gaps between marks"),
            Action("rename", "Rename…", "Edit", self._rename, tip="Give marks another type"),
            Action("remove", "Remove…", "Edit", self._remove).with_tip(
                "Remove marks by type, by interval, or all"
            ),
            Action("period", "New period…", "Marks", self._new_period, "Ctrl+P").with_tip(
                "Name a long stretch, such as a drug application"
            ),
        ]

    def _span(self) -> tuple[float, float]:
        return self._document.range[:2] if self._document.range else _EVERYWHERE

    def _visible(self, start: float, stop: float) -> list[Annotation]:
        rows = self._document.stored.between(start, stop) + self._document.review.open.between(
            start, stop
        )
        return [row for row in rows if row.status != REJECTED]

    def _delete(self) -> None:
        rows = self._document.editable_selection
        what = (
            f'"{rows[0].type}" at {rows[0].start:.3f} s' if len(rows) == 1 else f"{len(rows)} marks"
        )
        self._document.edit(Edit(tuple(rows)), f"Deleted {what}; Ctrl+Z undoes it")

    def _split(self) -> None:
        document = self._document
        rows = document.editable_selection or own_rows(document, document.time, document.time)
        document.edit(editing.split(rows, document.time), "Split")

    def _merge(self) -> None:
        """The selected marks; or, if it is one, that and the next of its type."""
        rows = self._document.editable_selection
        first = min(rows)
        if len(rows) == 1:
            later = (r for r in self._visible(first.start, math.inf) if r > first)
            rows += sorted(r for r in later if (r.type, r.channel) == (first.type, first.channel))[
                :1
            ]
        if len({(row.type, row.channel) for row in rows}) > 1:
            raise InputError(
                "These marks differ in type or channel. Select marks of one kind to merge."
            )
        self._document.edit(editing.joined(rows), f"Merged {len(rows)} marks")

    def _merge_touching(self) -> None:
        edit = editing.merge_touching(own_rows(self._document, *self._span()))
        self._document.edit(edit, f"Merged {len(edit.removed)} marks into {len(edit.added)}")

    def _fill(self) -> None:
        edit = editing.fill_gaps(own_rows(self._document, *self._span()))
        self._document.edit(edit, f"Filled {len(edit.added)} gaps")

    def _details(self) -> None:
        document, row = self._document, self._document.selection[0]
        channels = {
            "All channels": "",
            **{name: name for name in [*document.dataset.recording.channels, row.channel] if name},
        }
        fields = [
            Field("type", "Type", value=row.type, choices=self._marking.labels),
            Field(
                "label",
                "Name" if row.type == PERIOD else "Label",
                value=row.label,
                is_required=False,
            ),
            Field("start", "Start (s)", "number", round(row.start, 6)),
            Field("end", "End (s)", "number", round(row.end, 6)),
            Field("channel", "Channel", "choice", row.channel, channels),
            Field("note", "Note", value=dict(row.extra).get(NOTE), is_required=False),
        ]

        def apply(values: Values) -> None:
            if values["end"] < values["start"]:
                raise InputError("The end is before the start.")
            near = own_rows(document, row.start, row.end)
            edit = editing.reshaped(row, values["start"], values["end"], near)
            changed = edit.added[0]._replace(
                type=values["type"], label=values["label"] or "", channel=values["channel"]
            )
            changed = changed.with_extra({NOTE: values["note"] or ""})
            document.edit(Edit(edit.removed, (changed, *edit.added[1:])), "Changed")

        Form(self._parent, "Details", fields, apply)

    def _types(self) -> list[str]:
        document = self._document
        return list(
            dict.fromkeys(
                [*self._marking.labels, *document.stored.types, *document.review.open.types]
            )
        )

    def _selected_type(self) -> str | None:
        return self._document.selection[0].type if self._document.selection else None

    def _rename(self) -> None:
        document, marking = self._document, self._marking

        def apply(values: Values) -> None:
            old, new = values["old"], values["new"]
            rows = [row for row in self._visible(*_EVERYWHERE) if row.type == old]
            labels = [new if label == old else label for label in marking.labels]
            document.edit(
                Edit.of(rows, (row._replace(type=new) for row in rows)),
                f"Renamed {len(rows)} marks",
            )
            if old in marking.labels:
                marking.begun.pop(old, None)
                marking.set_labels(
                    labels,
                    {} if new in marking.labels[: len(labels)] else {new: document.color_of(old)},
                )
            if any(
                w.epoch == old for w in document.dataset.settings.amplitude_discriminators or ()
            ):
                document.noticed.emit(
                    f'A discriminator is still limited to "{old}". Change its epoch in the '
                    "descriptor."
                )

        fields = [
            Field("old", "All marks of", "choice", self._selected_type(), self._types()),
            Field("new", "Become"),
        ]
        Form(
            self._parent,
            "Rename",
            fields,
            apply,
            "Rename",
            "Proposals that are renamed count as accepted.",
        )

    def _remove(self) -> None:
        document = self._document
        start, stop = document.range[:2] if document.range else (None, None)

        def apply(values: Values) -> None:
            span = (values["start"], values["stop"]) if values["limited"] else _EVERYWHERE
            rows = [row for row in self._visible(*span) if values["type"] in ("", row.type)]
            edit = editing.cleared(rows, *span)
            document.edit(edit, f"Removed or trimmed {len(edit.removed)} marks; Ctrl+Z undoes it")

        fields = [
            Field(
                "type",
                "Marks of",
                "choice",
                self._selected_type(),
                {"All types": "", **{t: t for t in self._types()}},
            ),
            Field("limited", "Only in an interval", "flag", start is not None),
            Field(
                "start",
                "From (s)",
                "number",
                start and round(start, 6),
                shown_if=lambda v: v["limited"],
            ),
            Field(
                "stop", "To (s)", "number", stop and round(stop, 6), shown_if=lambda v: v["limited"]
            ),
        ]
        Form(self._parent, "Remove", fields, apply, "Remove")

    def _new_period(self) -> None:
        document = self._document
        start, stop = (
            document.range[:2] if document.range else (document.time, document.dataset.span[1])
        )

        def apply(values: Values) -> None:
            row = Annotation(values["start"], values["stop"], PERIOD, values["name"])
            document.edit(Edit(added=(row,)), f'Added the period "{row.label}"')

        fields = [
            Field("name", "Name", hint="such as control, or drug"),
            Field("start", "From (s)", "number", round(start, 6)),
            Field("stop", "To (s)", "number", round(stop, 6)),
        ]
        intro = "A period may span sweeps. Each mark that starts in it inherits its name."
        Form(self._parent, "New period", fields, apply, "Add", intro)
