"""Draws spike trains as rows of ticks."""

import numpy as np
from PyQt5.QtGui import QPainter, QPen

from neurotic_like.gui.docks.lanes import LaneView
from neurotic_like.gui.document import Document
from neurotic_like.gui.drawing import draw_uprights
from neurotic_like.gui.theme import qcolor


class RasterView(LaneView):
    """The raster plot, with a lane for each spike train."""

    def __init__(self, name: str, document: Document) -> None:
        super().__init__(name, document)
        document.activity_changed.connect(self.refresh)

    def lane_names(self) -> list[str]:
        return [train.name for train in self.document.dataset.activity.trains]

    def title_of(self, name: str) -> str:
        """With the group that a sorted unit was curated into, such as "good" or "noise"."""
        trains = (train for train in self.document.dataset.activity.trains if train.name == name)
        group = next((train.annotations.get("group") for train in trains), None)
        return f"{name} ({group})" if group else name

    def paint_data(self, painter: QPainter) -> None:
        # Asking which pixel columns hold a spike costs the same for any number of spikes.
        edges = np.arange(
            self.span[0], self.span[1] + self.seconds_per_pixel, self.seconds_per_pixel
        )
        for index, box in self.lanes():
            train = self.document.dataset.activity.trains[index]
            before = np.searchsorted(train.times, edges)
            xs = self.x_of(train.times[before[:-1][np.diff(before) > 0]])
            top, bottom = box.top() + box.height() * 0.15, box.bottom() - box.height() * 0.15
            painter.setPen(QPen(qcolor(self.document.color_of(train.name)), 1))
            draw_uprights(painter, xs.tolist(), top, bottom)
