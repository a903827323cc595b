"""Commands that read and write HFO events in the formats of HFOApp and BIDS."""

from dataclasses import replace
from pathlib import Path

from PyQt5.QtWidgets import QWidget

from neurotic_like.annotations.exporting import export_annotations
from neurotic_like.annotations.model import PERSON
from neurotic_like.annotations.table import Table
from neurotic_like.base.errors import InputError, counted, listing
from neurotic_like.dataset.state import DatasetState
from neurotic_like.export.results import write_files
from neurotic_like.gui import pickers
from neurotic_like.gui.actions import Action
from neurotic_like.gui.annotations.exchange_commands import ExchangeCommands
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.workbenches.hfo.exchange import from_trial_type, hfoapp_files
from neurotic_like.workbenches.hfo.steps import runs_of
from neurotic_like.workbenches.hfo.summary import events_in

_FORMATS = {".txt": "HFOApp's events", ".tsv": "BIDS events"}


def sources_of(dataset: DatasetState) -> dict[str, str | None]:
    detectors = {f"Found by {run.keys.name}": run.keys.name for run in runs_of(dataset)}
    return {"All events": None, "Marked or accepted": PERSON, **detectors}


def actions(parent: QWidget, document: Document, menu: str) -> list[Action]:
    def as_hfos(table: Table) -> Table:
        rows, channels = (
            [from_trial_type(row) for row in table.rows],
            document.dataset.recording.channels,
        )
        named = {new.channel for new, old in zip(rows, table.rows, strict=True) if new is not old}
        absent = sorted(named - channels.keys())
        notice = (
            f"There is no channel {listing(absent, 3)} yet. Views > Bipolar montage… makes pairs."
        )
        return replace(table, rows=rows, notices=table.notices + [notice] * bool(absent))

    return [
        Action(
            "hfo.import",
            "Import events from HFOApp or BIDS…",
            menu,
            lambda: ExchangeCommands(document, parent).ask_to_import(as_hfos),
            enabled=lambda: document.dataset.store is not None,
            starts_group=True,
        ),
        Action("hfo.export", "Export events…", menu, lambda: _ask_to_export(parent, document)),
    ]


def _ask_to_export(parent: QWidget, document: Document) -> None:
    document.require_results()

    def export(values: Values) -> None:
        dataset = document.as_it_stands()
        if not (rows := events_in(document.all_rows(), values["source"])):
            raise InputError("There are no such events. Mark or detect some first.")
        suffix, stem = values["format"], Path(dataset.settings.data_file or "data").stem
        name = (
            f"HFOEvents_{stem}.txt"
            if suffix == ".txt"
            else f"{stem.removesuffix('_ieeg')}_desc-hfo_events.tsv"
        )
        path = pickers.ask_to_save(
            parent, "Export events", dataset.entry.data_dir / name, {suffix: _FORMATS[suffix]}
        )
        if path is None:
            return
        dataset.protect(path)
        for twin in [path.with_suffix(".mat"), path.with_stem(f"{path.stem}_summary")] * (
            suffix == ".txt"
        ):
            if twin.exists() and not path.exists():  # the dialog has not asked
                raise InputError(
                    f"{twin} exists already, and would be replaced. Choose another name."
                )

        def write(_: object) -> None:
            if suffix == ".txt":
                write_files(dataset, path.parent, hfoapp_files(dataset, rows, path.stem))
            else:
                export_annotations(path, rows, (dataset.signal_span or (0.0,))[0])

        message = f"Exported {counted(len(rows), 'event')} to {path.name}."
        document.start("Exporting", write, lambda _: document.said.emit(message))

    kinds = {"HFOApp: .txt, .mat and summary": ".txt", "BIDS events": ".tsv"}
    fields = [
        Field("source", "Export", "choice", None, sources_of(document.dataset), is_required=False),
        Field("format", "As", "choice", ".txt", kinds),
    ]
    Form(parent, "Export HFO events", fields, export, "Export…")
