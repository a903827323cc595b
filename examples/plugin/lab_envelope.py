"""A whole analysis: a key, a channel, events, a table, a widget and a view on the time axis.

Try it on the demo's sea slug, with `envelope: {channel: Protractor EMG, threshold: 8}`.
"""

import numpy as np
from pydantic import BaseModel, PositiveFloat

from neurotic_like.plugins import Analysis, Plugin, TimeDock, WidgetDock


class Envelope(BaseModel):
    """The envelope of a muscle's signal, and the contractions in it.

    channel: the muscle's channel
    threshold: the envelope during a contraction is above this, in µV
    window: the time that is averaged over, and the shortest contraction, in s
    """

    channel: str
    threshold: float
    window: PositiveFloat = 0.5


def envelope(dataset):
    from scipy.ndimage import uniform_filter1d

    keys, sweeps = dataset.settings.envelope, []
    for signal in dataset.sweeps(keys.channel):
        width = max(round(keys.window * float(signal.sampling_rate)), 1)
        mean = uniform_filter1d(np.abs(signal.magnitude), width, axis=0)
        sweeps.append(signal.duplicate_with_new_data(mean))
    return sweeps


def contractions(dataset):
    spans = []
    for signal in dataset.sweeps("Envelope"):  # after any filter that names it
        is_above = signal.rescale("uV").magnitude[:, 0] > dataset.settings.envelope.threshold
        edges = np.flatnonzero(np.diff(is_above, prepend=False, append=False)).reshape(-1, 2)
        spans += list(float(signal.t_start) + edges / float(signal.sampling_rate))
    return [(a, b) for a, b in spans if b - a >= dataset.settings.envelope.window]


def strengths(dataset):
    table = dataset.events("Contraction")[["Start (s)", "End (s)"]]  # less the rejected ones
    peaks = [dataset.signal("Envelope", *span).max().rescale("uV") for span in table.to_numpy()]
    return table.assign(**{"Peak (uV)": np.array(peaks, dtype=float)})


def rows(dataset):
    return dataset.table("strengths").to_numpy()


def show_list(rows, seek):
    from PyQt5.QtWidgets import QListWidget

    widget = QListWidget()
    widget.addItems(f"{start:.2f} s: {peak:.0f} µV" for start, _, peak in rows)
    widget.itemClicked.connect(lambda item: seek(rows[widget.row(item)][0]))
    return widget


def show_bars(rows, painter, axes):
    from PyQt5.QtCore import QPointF, QRectF
    from PyQt5.QtGui import QColor

    axes.set_y(0, 1.1 * max((peak for *_, peak in rows), default=1), "Peak (µV)")
    for start, end, peak in rows:
        if end > axes.start and start < axes.stop:
            corners = QPointF(axes.x(start), axes.y(peak)), QPointF(axes.x(end), axes.y(0))
            painter.fillRect(QRectF(*corners), QColor("#2b8fe0"))


KEYS = ["envelope"]

PLUGIN = Plugin(
    keys={"envelope": Envelope},
    analyses=[
        Analysis("Envelope", "channel", envelope, KEYS),
        Analysis("Contraction", "events", contractions, KEYS),
        Analysis("strengths", "table", strengths, KEYS),
    ],
    docks=[
        WidgetDock("Contractions", rows, show_list, KEYS),
        TimeDock("Strength", rows, show_bars, KEYS),
    ],
)
