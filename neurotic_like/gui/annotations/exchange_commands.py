"""Commands that bring annotations in from files and send them out."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from PyQt5.QtWidgets import QWidget

from neurotic_like.annotations import bids, boris, elan, raven
from neurotic_like.annotations.editing import with_periods
from neurotic_like.annotations.exporting import FORMATS, export_annotations
from neurotic_like.annotations.importing import AUDACITY, read_table
from neurotic_like.annotations.model import PROPOSED, REJECTED, Edit
from neurotic_like.annotations.table import Table
from neurotic_like.base.errors import InputError
from neurotic_like.dataset.cameras import with_frames
from neurotic_like.dataset.state import DatasetState
from neurotic_like.export.events import export_events
from neurotic_like.gui import pickers
from neurotic_like.gui.actions import Action
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values

TABLES = "Annotations (*.csv *.tsv *.txt *.xlsx *.xlsm *.xls *.edf *.bdf *.mat);;All files (*)"

_CLOCK, _RECORDING, _VIDEO = (
    "This dataset's clock",
    "The start of the recording",
    "The start of the video",
)
_USUAL_ORIGIN = {
    **dict.fromkeys([bids.KIND, AUDACITY, "EDF+", raven.KIND], _RECORDING),
    **dict.fromkeys([boris.KIND, elan.KIND], _VIDEO),
}
_EVERY = "All of them"


def _of_observation(table: Table, chosen: str, path: Path) -> Table:
    known = boris.observations(table)
    if chosen == _EVERY or len(known) < 2:
        return table
    return boris.of_observation(table, chosen, path.name) if chosen in known else Table()


class ExchangeCommands:
    """The menu commands that import and export annotations."""

    def __init__(self, document: Document, parent: QWidget) -> None:
        self._document, self._parent = document, parent

    @property
    def _dataset(self) -> DatasetState:
        return self._document.dataset

    def actions(self) -> list[Action]:
        def can_write() -> bool:
            return self._dataset.store is not None

        def has_rows() -> bool:
            return bool(self._document.types())

        return [
            Action(
                "import", "Import annotations…", "File", self.ask_to_import, "Ctrl+I", can_write
            ).with_tip("From CSV, Excel, BORIS, ELAN, Raven, MNE, BIDS, Audacity or EDF+"),
            Action(
                "export", "Export annotations…", "File", self.ask_to_export, "Ctrl+E", has_rows
            ).with_tip("As CSV, Excel or BIDS"),
            Action(
                "export_events",
                "Export events with their signals…",
                "File",
                self._ask_for_events,
                enabled=has_rows,
            ).with_tip("A table of the events, and the stretch of signal around each"),
        ]

    @property
    def _first_sample(self) -> float:
        return (self._dataset.signal_span or (0.0,))[0]

    def ask_to_import(self, convert: Callable[[Table], Table] = lambda table: table) -> None:
        if paths := pickers.ask_to_open(
            self._parent, "Import annotations", self._dataset.entry.data_dir, TABLES
        ):
            self._document.start(
                "Reading",
                lambda _: [(p, convert(read_table(p, self._dataset.recording))) for p in paths],
                self._offer,
            )

    def _offer(self, tables: list[tuple[Path, Table]]) -> None:
        document = self._document
        origins = {_CLOCK: lambda time: time}
        origins |= (
            {_RECORDING: lambda time: time + self._first_sample} if self._first_sample else {}
        )
        origins |= {_VIDEO: document.camera.recording_time} if self._dataset.cameras else {}
        usual = _USUAL_ORIGIN.get(tables[0][1].kind)
        rows = [row for _, table in tables for row in table.rows]
        # Stored, they would count as decisions, and leave nothing to review.
        own = {
            row for row in rows if row.status == PROPOSED and row.source in document.review.sources
        }
        rows = [row for row in rows if row not in own]

        def add(values: Values) -> None:
            origin, chosen = values.get("origin", _CLOCK), values.get("observation", _EVERY)
            moved = Counter(
                row._replace(start=start, end=end).as_stored()
                for path, table in tables
                for row in _of_observation(table, chosen, path).rows
                if row not in own
                for added in [boris.time_offset(table, row) if origin == _VIDEO else 0]
                for start, end in [[origins[origin](time - added) for time in row[:2]]]
            )
            new = [row for row, n in moved.items() for _ in range(n - document.stored.count(row))]
            assert self._dataset.store is not None
            start, stop = self._dataset.span
            self._dataset.store.edit(Edit(added=tuple(new)))
            if outside := sum(row.end < start or row.start > stop for row in new):
                document.span_changed.emit()
                if self._dataset.signal_span or self._dataset.cameras:
                    document.noticed.emit(
                        f"{outside:,} imported marks lie outside {start:g} to {stop:g} s. "
                        "If their times count from elsewhere, undo and import again."
                    )
            document.said.emit(
                f"Imported {len(new):,} marks; {moved.total() - len(new):,} were here already."
            )

        span = f", from {min(rows).start:g} to {max(r.end for r in rows):g} s" if rows else ""
        lines = [f"{', '.join(path.name for path, _ in tables)}: {len(rows):,} marks{span}."]
        lines += [
            f"{len(own):,} more are proposals of a detector here, and are left to it."
        ] * bool(own)
        lines += [notice for path, t in tables for notice in boris.offset_notices(t, path.name)]
        lines += [notice for _, table in tables for notice in table.notices][:5]
        origin = Field(
            "origin",
            "Its times count from",
            "choice",
            usual if usual in origins else _CLOCK,
            list(origins),
        )
        Form(
            self._parent,
            "Import annotations",
            [*self._observation_field(tables), *[origin] * (len(origins) > 1)],
            add,
            "Import",
            "\n\n".join(lines),
        )
        document.said.emit("")

    def _observation_field(self, tables: list[tuple[Path, Table]]) -> list[Field]:
        """A choice where a file holds several. That of this dataset's video comes first."""
        each = (boris.observations(table) for _, table in tables)
        known = {name: media for own in each if len(own) > 1 for name, media in own.items()}
        videos = [v.path.name for camera in self._dataset.cameras.values() for v in camera.videos]
        names = sorted(known, key=lambda name: not any(video in known[name] for video in videos))
        choices = [*names, _EVERY]
        return [Field("observation", "Observation", "choice", names[0], choices)] if names else []

    def ask_to_export(self) -> None:
        document, dataset = self._document, self._dataset

        def export(values: Values) -> None:
            rows = list(
                document.all_rows()
                if values["what"] == "all"
                else document.selection
                if values["what"] == "selected"
                else document.stored
            )
            rows = with_periods(rows, dataset.marks) if values["periods"] else rows
            rows = with_frames(rows, dataset.cameras.values()) if values.get("frames") else rows
            suggested = dataset.entry.data_dir / f"annotations export{values['format']}"
            kinds = {values["format"]: FORMATS[values["format"]]}
            if path := pickers.ask_to_save(self._parent, "Export annotations", suggested, kinds):
                dataset.protect(path)
                document.start(
                    "Exporting",
                    lambda _: export_annotations(path, rows, self._first_sample),
                    lambda _: document.said.emit(f"Exported {len(rows):,} rows to {path.name}."),
                )

        what = {"My marks and decisions": "mine", "Everything, with proposals": "all"}
        what |= {"The selected rows": "selected"} if document.selection else {}
        fields = [
            Field("what", "Export", "choice", "mine" if document.stored else "all", what),
            Field(
                "format", "As", "choice", ".csv", {name: suffix for suffix, name in FORMATS.items()}
            ),
            Field("periods", "Add the period that each row starts in", "flag", False),
            Field(
                "frames",
                "Add the video file and frame of its start and end",
                "flag",
                False,
                shown_if=lambda _: bool(dataset.cameras),
            ),
        ]
        Form(self._parent, "Export annotations", fields, export, "Export…")

    def _ask_for_events(self) -> None:
        document = self._document

        def export(values: Values) -> None:
            if min(around := (values["before"], values["after"])) < 0:
                raise InputError("The times before and after cannot be negative.")
            document.require_results()
            dataset = document.as_it_stands()
            rows = [
                r for r in document.all_rows() if r.type == values["type"] and r.status != REJECTED
            ]
            if folder := pickers.ask_for_folder(
                self._parent, "Folder for the export", dataset.entry.data_dir
            ):
                target = pickers.unused(folder / "events export")
                document.start(
                    "Exporting",
                    lambda job: export_events(dataset, rows, *around, target, job),
                    lambda _: document.said.emit(
                        f'Exported {len(rows):,} events to "{target.name}".'
                    ),
                )

        fields = [
            Field(
                "type",
                "Events",
                "choice",
                document.selected.type if document.selected else None,
                document.types(),
            ),
            Field("before", "Time before (s)", "number", 0.1),
            Field("after", "Time after (s)", "number", 0.5),
        ]
        intro = (
            "A new folder gets a table of the events, the spikes around each, and the drawn "
            "signals as a MAT file."
        )
        Form(self._parent, "Export events", fields, export, "Export…", intro)
