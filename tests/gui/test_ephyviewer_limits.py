"""Why our docks draw for themselves. When one of these fails, ephyviewer's part may serve again."""

from importlib import import_module

import numpy as np
import pytest

import_module("neurotic_like.gui.ephy")
ephyviewer = import_module("ephyviewer")


def test_its_trace_source_has_one_rate_and_no_gaps():
    with pytest.raises((TypeError, ValueError)):
        ephyviewer.InMemoryAnalogSignalSource(np.zeros((10, 2)), [1000.0, 10.0], 0.0)


def test_its_encoder_drops_instants():
    epoch = {"time": np.ones(1), "duration": np.zeros(1), "label": np.array(["a"]), "name": ""}
    assert ephyviewer.WritableEpochSource(epoch, ["a"]).ep_times.size == 0
