"""Files as version 1 of each format has them. A new version gets new tests; these stay.

The journal's is in tests/annotations/test_store.py, the log's in tests/annotations/test_merging.py,
and the layout's in tests/gui/test_stored.py.
"""

import json
import struct
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from neurotic_like.base.preferences import load_preferences, recent_files
from neurotic_like.cli.main import main
from tests.making import analog, write_mat


def test_options_and_recent_files(home):
    (home / "config").mkdir()
    (home / "config/state.json").write_text(
        '{"options": {"theme": "dark", "ui_scale": "large", "thick_traces": true},'
        ' "recent": [["/a.abf", "/a.mp4"]], "format_version": 1}'
    )
    options = load_preferences()
    assert (options.theme, options.ui_scale, options.thick_traces) == ("dark", "large", True)
    assert recent_files() == [[Path("/a.abf"), Path("/a.mp4")]]


def test_a_model(tmp_path):
    """An MLP whose score is sigmoid(10 tanh(mean of the standardized window))."""
    pytest.importorskip("torch", reason="the learn extra is not installed")
    facts = {"format_version": 1, "network": "mlp", "rate": 1000.0, "size": 10, "units": "uV"}
    facts |= {"mean": 5.0, "sd": 2.0, "threshold": 0.9, "about": {}}
    weights = {"0.weight": [[0.1] * 10], "0.bias": [0], "2.weight": [[10]], "2.bias": [0]}
    header, data = {"__metadata__": {"neurotic_like": json.dumps(facts)}}, b""
    for name, values in weights.items():
        span = [len(data), len(data := data + np.array(values, "<f4").tobytes())]
        header[name] = {"dtype": "F32", "shape": np.shape(values), "data_offsets": span}
    text = json.dumps(header).encode()
    (tmp_path / "m.safetensors").write_bytes(struct.pack("<Q", len(text)) + text + data)
    wobble = np.tile([0.1, -0.1], 50)
    write_mat(tmp_path / "d.mat", [analog("x", np.repeat([5, 6, 5], [30, 20, 50]) + wobble)])
    (path := tmp_path / "d.yml").write_text(
        "d: {data_file: d.mat, artifact_detectors: {name: m, method: model, "
        "model_file: m.safetensors}}"
    )
    assert main(["process", str(path), "--out", str(tmp_path / "out")]) == 0
    found = pd.read_csv(tmp_path / "out/detections.csv")[["Start (s)", "End (s)", "Peak score"]]
    score = 1 / (1 + np.exp(-10 * np.tanh(0.5)))
    assert found.to_numpy().tolist() == [pytest.approx([0.03, 0.05, score], abs=1e-5)]
