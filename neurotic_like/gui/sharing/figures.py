"""The command that exports the view as a picture."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from PyQt5.QtCore import QMarginsF, QSizeF
from PyQt5.QtGui import QImage, QPageSize, QPainter, QPdfWriter
from PyQt5.QtSvg import QSvgGenerator
from PyQt5.QtWidgets import QWidget

from neurotic_like.base.errors import InputError
from neurotic_like.base.files import replacing, safe_name
from neurotic_like.export.figure import FORMATS, export_figure
from neurotic_like.gui import pickers
from neurotic_like.gui.dock_window import DockWindow
from neurotic_like.gui.forms import Field, Form, Values
from neurotic_like.gui.sharing.scene import LABELS, scene_of

_SHARPER = 4  # than the screen


def ask_for_figure(window: DockWindow) -> None:
    document, dataset = window.document, window.document.dataset
    width = window.transport.seconds_shown
    start = document.time - dataset.settings.past_fraction * width
    seen = {
        f"{title}, as on the screen": viewer["widget"]
        for title, viewer in window.viewers.items()
        if not viewer["widget"].visibleRegion().isEmpty()
    }
    what = ({"The traces in view, with scale bars": None} if dataset.traces else {}) | seen

    def export(values: Values) -> None:
        suggested = (
            dataset.entry.data_dir / f"{safe_name(dataset.entry.name)} figure{values['format']}"
        )
        if not (
            path := pickers.ask_to_save(
                window, "Export a figure", suggested, {values["format"]: FORMATS[values["format"]]}
            )
        ):
            return
        dataset.protect(path)
        message = f"Exported {path.name}."
        if values["what"] is not None:
            _as_on_screen(values["what"], path)
            document.said.emit(message)
            return
        span, size = (start, start + width), (values["width"], values["height"])
        scene = scene_of(window, span, values["labels"])
        inside = {row.type for row in scene.marks.between(*span)}
        scene = replace(scene, labels=[label for label in scene.labels if label in inside])
        document.start(
            "Drawing",
            lambda job: export_figure(path, scene, span, size, job),
            lambda _: document.said.emit(message),
        )

    def for_traces(values: Values) -> bool:
        return values["what"] is None

    fields = [
        Field("what", "Show", "choice", next(iter(what.values()), None), what, is_required=False),
        Field("format", "As", "choice", ".pdf", {name: suffix for suffix, name in FORMATS.items()}),
        Field("width", "Width (mm)", "number", 180, shown_if=for_traces),
        Field("height", "Height (mm)", "number", 100, shown_if=for_traces),
        Field("labels", "Labels", "choice", "all", LABELS, shown_if=for_traces),
    ]
    Form(window, "Export a figure", fields, export, "Export…")


def _as_on_screen(widget: QWidget, path: Path) -> None:
    with replacing(path) as temporary:
        device: Any
        if path.suffix.lower() == ".svg":
            device = QSvgGenerator()
            device.setFileName(str(temporary))
            device.setSize(widget.size())
            device.setViewBox(widget.rect())
            device.setResolution(widget.logicalDpiX())
        elif path.suffix.lower() == ".pdf":
            device = QPdfWriter(str(temporary))
            device.setResolution(widget.logicalDpiX())
            device.setPageSize(
                QPageSize(
                    QSizeF(widget.size()) / widget.logicalDpiX(),
                    QPageSize.Unit.Inch,
                    "",
                    QPageSize.SizeMatchPolicy.ExactMatch,
                )
            )
            device.setPageMargins(QMarginsF())
        else:
            device = QImage(widget.size() * _SHARPER, QImage.Format.Format_RGB32)
            device.setDevicePixelRatio(_SHARPER)
        painter = QPainter()
        if is_written := painter.begin(device):
            widget.render(painter)
            painter.end()
        if not is_written or (isinstance(device, QImage) and not device.save(str(temporary))):
            raise InputError(f"{path} cannot be written. Check its folder and the free space.")
        device = None  # which closes the file
