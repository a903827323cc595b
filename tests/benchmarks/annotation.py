"""Adding a mark and redrawing, with few and with many annotations."""

import numpy as np

from neurotic_like.annotations.model import Annotation, Edit
from neurotic_like.base.job import Job
from neurotic_like.base.preferences import Preferences
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import Entry
from neurotic_like.gui.application import application
from neurotic_like.gui.theme import Look
from neurotic_like.gui.window import DatasetWindow
from tests.benchmarks.measuring import Result, median_seconds

LABELS = "abcde"


def ours(folder, count):
    """Until the mark is on disk and the encoder and the event list have been repainted."""
    lines = (f"{i},{i + 0.5},{LABELS[i % 5]}\n" for i in range(count))
    (folder / f"{count}.csv").write_text("Start (s),End (s),Type\n" + "".join(lines))
    dataset = load(Entry({"epoch_encoder_file": f"{count}.csv"}, folder=folder), Job())
    window = DatasetWindow(dataset, Look(Preferences()))
    window.show()
    window.saver.close()  # the table is rewritten in the background, which is not timed
    window.seek(count / 2)
    window.grab()

    def mark(i):
        start = count / 2 + i / 10
        window.document.edit(Edit(added=(Annotation(start, start + 0.05, "a"),)), "Marked")
        window.grab()

    seconds = median_seconds(mark, 41)
    window.close()
    return seconds


def ephyviewers(count):
    import ephyviewer

    times, labels = np.arange(count, dtype=float), np.resize(list(LABELS), count)
    epoch = {"time": times, "duration": np.full(count, 0.5), "label": labels, "name": ""}
    encoder = ephyviewer.EpochEncoder(
        source=ephyviewer.WritableEpochSource(epoch, list(LABELS)), name="e"
    )
    encoder.show()

    def mark(_):
        encoder.on_label_shortcut("a", True)
        application().processEvents()
        encoder.grab()

    seconds = median_seconds(mark, 5)
    encoder.changes_since_save = 0
    encoder.close()
    return seconds


def run(folder):
    application()
    work = "Add a mark and redraw, {:,} annotations"
    yield Result(
        work.format(100_000), ours(folder, 100_000), "ours with 100", ours(folder, 100), at_most=2
    )
    yield Result(work.format(5000), ours(folder, 5000), "ephyviewer", ephyviewers(5000))
