"""Large raw files of noise, and windows on them."""

import numpy as np

from neurotic_like.base.job import Job
from neurotic_like.base.preferences import Preferences
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import Entry
from neurotic_like.gui.application import application
from neurotic_like.gui.theme import Look
from neurotic_like.gui.window import DatasetWindow

RATE, GAIN = 30_000, 0.195


def write_raw(path, channels, seconds, rate=RATE):
    """Gives the descriptor's keys for it."""
    second = np.random.default_rng(0).normal(0, 100, (rate, channels)).astype(np.int16)
    with path.open("wb") as file:
        for _ in range(seconds):
            file.write(second.data)
    layout = {"sampling_rate": rate, "nb_channel": channels, "dtype": "int16"}
    return {"data_file": str(path), "io_args": layout | {"signal_gain": GAIN, "units": "uV"}}


def window_on(keys, folder):
    application()
    window = DatasetWindow(load(Entry(keys, folder=folder), Job()), Look(Preferences()))
    window.show()
    return window
