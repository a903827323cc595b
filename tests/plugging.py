"""Plug-ins that are installed for one test."""

import runpy
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import numpy as np

from neurotic_like import plugins
from neurotic_like.descriptor.settings import with_plugins
from tests.making import analog, write_mat

EXAMPLE = Path(__file__).parents[1] / "examples/plugin/lab_envelope.py"
ENVELOPE = {"channel": "EMG", "threshold": 20, "window": 0.1}
# The mean over 0.1 s crosses 20 µV this long before a burst of 100 or of 50 µV, and after it.
CONTRACTIONS = np.array([[1.97, 3.03, 100], [5.99, 7.51, 50]])


def example():
    return runpy.run_path(str(EXAMPLE))["PLUGIN"]


def write_muscle(folder, starts=(0,)):
    """A sweep of 10 s from each start, with bursts from 2 to 3 s and from 6 to 7.5 s."""
    samples = np.zeros(10_000)
    samples[2000:3000], samples[6000:7500] = 100, 50
    samples[::2] *= -1
    sweeps = ([analog("EMG", samples, t_start=start)] for start in starts)
    return str(write_mat(folder / "muscle.mat", *sweeps))


@contextmanager
def installing(*added):
    catalog = sys.modules.get("neurotic_like.gui.docks.catalog")
    every, docks = [*plugins.installed(), *added], catalog.DOCKS if catalog else []
    count = len(docks)
    with patch.object(plugins, "installed", lambda: every):
        with_plugins.cache_clear()
        try:
            for dock in (dock for plugin in added for dock in plugin.docks if catalog):
                docks.append(catalog._of_plugin(dock))
            yield
        finally:
            del docks[count:]
            with_plugins.cache_clear()
