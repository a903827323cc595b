"""The dock that shows each camera's frame at the present time."""

import math
from typing import Any

from PyQt5.QtCore import QSize
from PyQt5.QtGui import QResizeEvent

from neurotic_like.gui.actions import Action, ActionTable
from neurotic_like.gui.docks.view import View
from neurotic_like.gui.document import Document
from neurotic_like.gui.video.pane import CameraPane
from neurotic_like.gui.video.picture_forms import ask_levels, ask_rate


class VideoView(View):
    """Lays out a pane for each camera, and has the commands that step by frames."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        self.panes = [CameraPane(document, key, self) for key in document.dataset.cameras]
        document.box_wanted.connect(self.summoned)
        self.setMinimumSize(160, 100)

    def install(self, actions: ActionTable) -> None:
        actions.add(
            [
                Action("frame_back", "Previous frame", "Video", lambda: self._step(-1), ","),
                Action("frame_forward", "Next frame", "Video", lambda: self._step(1), "."),
                Action("whole_picture", "Show the whole picture", "Video", self._unzoom),
                Action(
                    "video_levels",
                    "Brightness and contrast…",
                    "Video",
                    lambda: ask_levels(self, self.document),
                ),
                Action(
                    "frame_rate",
                    "Frame rate…",
                    "Video",
                    lambda: ask_rate(self, self.document),
                    enabled=lambda: self.document.camera.takes_rate,
                    tip="Of a TIFF stack or a folder of pictures",
                ),
            ]
        )

    def sizeHint(self) -> QSize:
        return QSize(480, 300)

    def get_settings(self) -> dict[str, Any]:
        return {pane.camera.name: [pane.zoom, *pane.centre] for pane in self.panes}

    def set_settings(self, value: dict[str, Any]) -> None:
        for pane in self.panes:
            if saved := value.get(pane.camera.name):
                pane.look_at(float(saved[0]), (float(saved[1]), float(saved[2])))

    def resizeEvent(self, event: QResizeEvent) -> None:
        """In the grid that shows the pictures largest."""
        count, (width, height) = len(self.panes), self.panes[0].camera.videos[0].shown_size
        columns = max(
            range(1, count + 1),
            key=lambda n: min(
                self.width() / n / width, self.height() / math.ceil(count / n) / height
            ),
        )
        across, down = self.width() // columns, self.height() // math.ceil(count / columns)
        for i, pane in enumerate(self.panes):
            pane.setGeometry(i % columns * across, i // columns * down, across, down)

    def _step(self, direction: int) -> None:
        if (time := self.document.camera.step(self.t, direction)) is not None:
            self.time_changed.emit(time)

    def _unzoom(self) -> None:
        for pane in self.panes:
            pane.look_at(1.0, (0.5, 0.5))
