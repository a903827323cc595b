"""The commands that send a dataset or its results out of the window."""

from functools import partial
from pathlib import Path

from neurotic_like.base.errors import InputError, counted, listing
from neurotic_like.base.files import safe_name, sha256_of
from neurotic_like.base.job import Job
from neurotic_like.export.results import write_results
from neurotic_like.gui import pickers
from neurotic_like.gui.actions import Action
from neurotic_like.gui.dock_window import DockWindow
from neurotic_like.gui.document import Document
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.sharing.clips import ask_for_clip
from neurotic_like.gui.sharing.figures import ask_for_figure


def export_actions(window: DockWindow) -> list[Action]:
    document = window.document

    def has_signals() -> bool:
        return bool(document.dataset.recording.channels)

    def has_files() -> bool:
        return document.dataset.is_live and bool(document.dataset.entry.paths())

    return [
        Action(
            "results",
            "Export the results as tables…",
            "File",
            partial(_ask_for_results, window),
            starts_group=True,
        ).with_tip("Spikes, detections and evoked measures, as CSV files"),
        Action(
            "export_signals",
            "Export signals…",
            "File",
            partial(_ask_for_signals, window),
            enabled=has_signals,
        ).with_tip("As NWB, MAT, EDF or CSV, resampled if you wish"),
        Action("figure", "Export a figure…", "File", partial(ask_for_figure, window)).with_tip(
            "The view as SVG, PDF or PNG, with scale bars"
        ),
        Action("clip", "Export a clip…", "File", partial(ask_for_clip, window)).with_tip(
            "A movie of the video above the scrolling signals"
        ),
        Action(
            "pack",
            "Pack to share…",
            "File",
            partial(_ask_to_pack, window),
            enabled=has_files,
            starts_group=True,
        ).with_tip("Put the recording, video, marks and settings into one folder or zip file"),
        Action(
            "checksums",
            "Add checksums to the descriptor",
            "File",
            partial(_add_checksums, window.document),
            enabled=has_files,
        ).with_tip("Lets a colleague verify that their files are the same as yours"),
    ]


def _span_fields(window: DockWindow) -> list[Field]:
    document, width = window.document, window.transport.seconds_shown
    left = document.time - document.dataset.settings.past_fraction * width
    start, stop = (
        document.range[:2]
        if document.range
        else (max(left, document.dataset.span[0]), left + width)
    )
    return [
        Field(
            "is_whole", "Time", "choice", not document.range, {"All of it": True, "A span": False}
        ),
        Field("start", "From (s)", "number", round(start, 3), shown_if=lambda v: not v["is_whole"]),
        Field("stop", "To (s)", "number", round(stop, 3), shown_if=lambda v: not v["is_whole"]),
    ]


def _tell(document: Document, text: str, remarks: list[str]) -> None:
    document.said.emit(text)
    for remark in remarks:
        document.noticed.emit(remark)


def _ask_for_results(window: DockWindow) -> None:
    document, dataset = window.document, window.document.as_it_stands()
    document.require_results()
    if folder := pickers.ask_for_folder(window, "Folder for the results", dataset.entry.data_dir):
        target = pickers.unused(folder / f"{safe_name(dataset.entry.name)} results")
        document.start(
            "Exporting",
            lambda job: write_results(dataset, target, job),
            lambda paths: _tell(
                document, f'Exported {counted(len(paths), "file")} to "{target.name}".', []
            ),
        )


def _ask_for_signals(window: DockWindow) -> None:
    from neurotic_like.export.signals.excerpt import WHOLE
    from neurotic_like.export.signals.writer import CHANNEL, FORMATS, SWEEP, Options, export_signals

    document = window.document
    document.require_results()
    names, raws = list(document.dataset.recording.channels), list(document.dataset.raw.channels)

    def export(values: Values) -> None:
        chosen = values["raws" if values["raw"] else "channels"]
        first = [name.strip() for name in (values["first"] or "").split(",") if name.strip()]
        if unknown := [name for name in first if name not in chosen]:
            raise InputError(f"{listing(unknown)} is not among the chosen channels.")
        span = WHOLE if values["is_whole"] else (values["start"], values["stop"])
        options = Options(
            list(dict.fromkeys(first + chosen)),
            span,
            values["rate"],
            values["split"],
            values.get("join", False),
            values["raw"],
        )
        suffix, dataset = values["format"], document.as_it_stands()
        suggested = dataset.entry.data_dir / f"{safe_name(dataset.entry.name)} export{suffix}"
        if path := pickers.ask_to_save(
            window, "Export signals", suggested, {suffix: FORMATS[suffix][0]}
        ):
            document.start(
                "Exporting",
                lambda job: export_signals(dataset, path, options, job, is_confirmed=True),
                lambda written: _tell(
                    document, f"Exported {listing((p.name for p in written[0]), 2)}.", written[1]
                ),
            )

    splits = {"One for all": None, "One for each sweep": SWEEP, "One for each channel": CHANNEL}
    fields = [
        Field(
            "format",
            "As",
            "choice",
            ".nwb",
            {title: suffix for suffix, (title, _) in FORMATS.items()},
        ),
        Field(
            "raw",
            "Signals",
            "choice",
            False,
            {"After filters and cleaning": False, "As recorded": True},
        ),
        Field("channels", "Channels", "many", names, names, shown_if=lambda v: not v["raw"]),
        Field("raws", "Channels", "many", raws, raws, shown_if=lambda v: v["raw"]),
        Field("first", "Their order", is_required=False, hint="names to put first, between commas"),
        *_span_fields(window),
        Field("rate", "Sampling rate (Hz)", "number", is_required=False, hint="unchanged"),
        Field("split", "Files", "choice", None, splits, is_required=False),
        Field(
            "join",
            "Lay the sweeps end to end",
            "flag",
            False,
            shown_if=lambda v: len(document.dataset.raw.sweeps) > 1 and v["split"] != SWEEP,
        ),
    ]
    Form(
        window, "Export signals", fields, export, "Export…", "Spikes and annotations go with them."
    )


def _ask_to_pack(window: DockWindow) -> None:
    from neurotic_like.export.packing.pack import pack

    document = window.document

    def start(values: Values) -> None:
        span = None if values["is_whole"] else (values["start"], values["stop"])
        dataset = document.as_it_stands()
        name, near = f"{safe_name(dataset.entry.name)} pack", dataset.entry.folder
        target: Path | None
        if values["is_zip"]:
            target = pickers.ask_to_save(window, "Pack", near / f"{name}.zip", {".zip": "Zip file"})
        else:
            folder = pickers.ask_for_folder(window, "Where to put the pack", near)
            target = folder and pickers.unused(folder / name)
        if target:
            document.start(
                "Packing",
                partial(pack, dataset, target, span),
                partial(_tell, document, f'Packed into "{target.name}".'),
            )

    fields = [
        *_span_fields(window),
        Field("is_zip", "Into", "choice", True, {"A zip file": True, "A folder": False}),
    ]
    intro = (
        "The recording, the video, your marks and the settings in use, so that a colleague "
        "sees what you see."
    )
    Form(window, "Pack to share", fields, start, "Pack…", intro)


def _add_checksums(document: Document) -> None:
    from neurotic_like.export.packing.contents import data_files

    entry = document.as_it_stands().entry

    def work(job: Job) -> dict[str, str]:
        files = data_files(entry, job.part(0, 0.1))
        return {
            entry.name_for(path): sha256_of(path, part)
            for path, part in job.part(0.1, 1).each(files)
        }

    def save(sums: dict[str, str]) -> None:
        document.change_settings({"checksums": sums})
        document.said.emit(f"The descriptor lists {counted(len(sums), 'file')} with checksums.")

    document.start("Taking checksums", work, save)
