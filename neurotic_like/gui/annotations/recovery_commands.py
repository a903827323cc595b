"""Commands that get marks back: from a backup, the history, a conflict copy or a former name."""

from pathlib import Path

from PyQt5.QtWidgets import QWidget

from neurotic_like.annotations import references
from neurotic_like.annotations.backups import Backup
from neurotic_like.annotations.conflict_copies import ConflictCopy
from neurotic_like.annotations.importing import read_table
from neurotic_like.annotations.merge_notices import name_mark, name_marks
from neurotic_like.annotations.model import Annotation, Edit
from neurotic_like.annotations.store import AnnotationStore
from neurotic_like.base.errors import InputError, closest, counted
from neurotic_like.dataset.references import channel_names
from neurotic_like.gui.actions import Action
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values

_MOST_LISTED = 2000  # removed marks


class RecoveryCommands:
    """Each of these commands is one edit, which can be undone."""

    def __init__(self, document: Document, store: AnnotationStore, parent: QWidget) -> None:
        self._document, self._store, self._parent = document, store, parent

    def actions(self) -> list[Action]:
        document, file = self._document, self._store.file
        return [
            Action(
                "backups",
                "Restore a backup…",
                "File",
                self._ask_for_backup,
                tip="Go back to an earlier state of your marks; this can be undone",
            ),
            Action(
                "removed",
                "Restore removed marks…",
                "File",
                lambda: document.start(
                    "Reading", lambda _: file.removed_marks(), self._offer_marks
                ),
                tip="Bring back marks that another program or computer has removed",
            ),
            Action(
                "conflicts",
                "Merge conflict copies…",
                "File",
                lambda: document.start(
                    "Reading", lambda _: file.conflict_copies(), self._offer_copies
                ),
                tip="Take in the marks of the copies that a sync client left beside the table",
            ),
            Action(
                "carry_over",
                "Carry over decisions…",
                "Review",
                self._ask_to_carry_over,
                tip="Give the decisions on a detector's proposals to its new name",
            ),
            Action(
                "rechannel",
                "Move marks to a channel…",
                "Edit",
                self._ask_for_channels,
                tip="Give another channel to marks whose channel is not in the recording",
            ),
        ]

    def _ask_for_backup(self) -> None:
        document, store = self._document, self._store
        backups = {_describe(backup): backup.path for backup in store.file.backups()}
        if not backups:
            raise InputError(
                "There is no backup yet. One is made before the epoch table is first changed."
            )

        def restore(values: Values) -> None:
            rows = [row.as_stored() for row in read_table(values["backup"]).rows]
            store.file.back_up_next()
            store.edit(Edit.of(document.stored, rows))
            document.said.emit("Restored; Ctrl+Z undoes it.")

        intro = (
            f"Your {len(document.stored):,} marks are replaced by those of the backup, and are "
            "backed up themselves."
        )
        field = Field("backup", "Backup from", "choice", next(iter(backups.values())), backups)
        Form(self._parent, "Restore a backup", [field], restore, "Restore", intro)

    def _offer_marks(self, batches: list[list[Annotation]]) -> None:
        document = self._document
        batches = [rows for b in batches if (rows := [r for r in b if r not in document.stored])]
        if not batches:
            document.said.emit("No other program or computer has removed a mark.")
            return
        rows = [row for batch in batches for row in batch]
        listed = {f"{i}. {name_mark(row)}": [row] for i, row in enumerate(rows[:_MOST_LISTED], 1)}
        if rest := rows[_MOST_LISTED:]:
            listed[f"The {len(rest):,} others"] = rest

        def restore(values: Values) -> None:
            chosen = [row for text in values["marks"] for row in listed[text]]
            self._apply(Edit(added=tuple(chosen)), f"Restored {counted(len(chosen), 'mark')}")
            document.resolved.emit("File > Restore removed marks")

        latest = [text for text, (row, *_) in listed.items() if row in set(batches[0])]
        intro = "These marks were removed elsewhere. Those that went last are selected."
        field = Field("marks", "Marks", "many", latest, list(listed))
        Form(self._parent, "Restore removed marks", [field], restore, "Restore", intro)
        document.said.emit("")

    def _offer_copies(self, copies: list[ConflictCopy]) -> None:
        document = self._document
        if not copies:
            document.said.emit("No conflict copy has a mark that the table lacks.")
            document.resolved.emit("File > Merge conflict copies")
            return

        def merge(values: Values) -> None:
            edits = [copy.edit for i, copy in enumerate(copies) if values[str(i)]]
            removed = dict.fromkeys(row for edit in edits for row in edit.removed)
            added = dict.fromkeys(row for edit in edits for row in edit.added)
            new = tuple(row for row in added if row not in document.stored)
            self._apply(Edit(tuple(removed), new), f"Took in {counted(len(new), 'mark')}")
            if len(edits) == len(copies):
                document.resolved.emit("File > Merge conflict copies")

        lines = [f"{copy.path.name} has {name_marks(copy.edit.added)}." for copy in copies]
        lines.append("No mark is removed, and the copies stay as they are.")
        fields = [Field(str(i), copy.path.name, "flag", True) for i, copy in enumerate(copies)]
        Form(self._parent, "Merge conflict copies", fields, merge, "Merge", "\n\n".join(lines))
        document.said.emit("")

    def _ask_to_carry_over(self) -> None:
        document = self._document
        proposals = document.dataset.proposals
        orphans = references.orphaned_decisions(document.stored, proposals)
        if not orphans or not proposals:
            raise InputError(
                "The dataset has no detector to take the decisions. Set one up first."
                if orphans
                else "Every decision belongs to a detector of this dataset."
            )

        def carry_over(values: Values) -> None:
            edits = [
                references.carried_over(rows, values[str(i)])
                for i, rows in enumerate(orphans.values())
                if values[str(i)]
            ]
            removed = tuple(row for edit in edits for row in edit.removed)
            added = (row for edit in edits for row in edit.added if row not in document.stored)
            what = f"Carried over {counted(len(removed), 'decision')}"
            self._apply(Edit(removed, tuple(added)), what)

        choices = {"Leave them as they are": "", **{name: name for name in proposals}}
        fields = [
            Field(
                str(i),
                f'The {counted(len(rows), "decision")} of "{source}" go to',
                "choice",
                references.likeliest_detector(rows, proposals) or "",
                choices,
            )
            for i, (source, rows) in enumerate(orphans.items())
        ]
        Form(self._parent, "Carry over decisions", fields, carry_over, "Carry over")

    def _ask_for_channels(self) -> None:
        document, channels = self._document, channel_names(self._document.dataset)
        unknown = dict(references.unknown_channels(document.stored, channels).most_common(20))
        if not unknown:
            raise InputError("Every mark is on a channel of this recording, or on all of them.")

        def move(values: Values) -> None:
            new = {name: values[str(i)] for i, name in enumerate(unknown)}
            rows = [
                row for row in document.stored if new.get(row.channel, row.channel) != row.channel
            ]
            moved = (row._replace(channel=new[row.channel]) for row in rows)
            self._apply(Edit.of(rows, moved), f"Moved {counted(len(rows), 'mark')}")

        fields = [
            Field(
                str(i),
                f'The {counted(count, "mark")} on "{name}" go to',
                "choice",
                closest(name, channels) or name,
                {"Leave them as they are": name, "All channels": "", **{c: c for c in channels}},
            )
            for i, (name, count) in enumerate(unknown.items())
        ]
        Form(self._parent, "Move marks to a channel", fields, move, "Move")

    def _apply(self, edit: Edit, what: str) -> None:
        self._store.edit(edit)
        self._document.said.emit(f"{what}; Ctrl+Z undoes it.")


def _describe(backup: Backup) -> str:
    what = ", as saved elsewhere" * backup.is_foreign
    return f"{backup.made:%Y-%m-%d  %H:%M:%S}  ({counted(_count_rows(backup.path), 'row')}{what})"


def _count_rows(path: Path) -> int:
    return max(len(path.read_bytes().splitlines()) - 1, 0)
