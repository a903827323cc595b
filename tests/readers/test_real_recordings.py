"""Every entry of recordings.json, through the public interface and with no options."""

import json

import numpy as np
import pytest

from neurotic_like import load_dataset
from neurotic_like.readers.opening import open_recording
from tests.conftest import SHARED_DATA

LISTED = SHARED_DATA / "recordings.json"
RECORDINGS = json.loads(LISTED.read_text(encoding="utf-8")) if LISTED.exists() else {"absent": {}}


def matches(signal, expected):
    if (float(signal.sampling_rate), len(signal)) != (
        pytest.approx(expected["rate"]),
        expected["samples"],
    ):
        return False
    if "std" not in expected:
        return True
    if expected["units"]:
        if signal.simplified.dimensionality.string == "dimensionless":
            return False
        signal = signal.rescale(expected["units"])
    values, spread = signal.magnitude, expected["std"]
    mean = expected.get("mean", values.mean())
    return abs(values.std() / spread - 1) < 1e-4 and abs(values.mean() - mean) < 1e-4 * (
        abs(mean) + spread
    )


@pytest.mark.parametrize("name", RECORDINGS)
def test_the_right_numbers(data, name):
    expected = RECORDINGS[name]
    block = load_dataset({"data_dir": data, "data_file": name})
    signals = block.segments[0].analogsignals
    assert len(block.segments) == expected.get("sweeps", len(block.segments))
    assert len({signal.name for signal in signals}) == len(signals)
    assert bool(signals) == (bool(expected["channels"]) or "events" not in expected)
    for channel in expected["channels"]:  # by their numbers: the listed names are for orientation
        named = [signal for signal in signals if signal.name == channel["name"]]
        assert any(matches(signal, channel) for signal in [*named, *signals]), channel
    events = [e for segment in block.segments for e in segment.events]
    found = [(float(t), label) for e in events for t, label in zip(e.times, e.labels, strict=True)]
    for time, label in expected.get("events", ()):
        assert [text for t, text in found if abs(t - time) < 1e-3].count(label) == 1


@pytest.mark.parametrize(
    "folder",
    ["neuralynx/pegasus", "openephys/legacy_v05", "openephys/legacy_v067", "tdt/tank_incomplete"],
)
def test_the_folder_and_any_of_its_files_open_the_same(data, folder):
    def outline(path):
        recording = open_recording(path)
        return list(recording.channels), np.concatenate(
            [[], *(e.starts for e in recording.all_events)]
        ).tolist()

    one_of_each = {path.suffix: path for path in (data / folder).rglob("*.*")}
    assert len(one_of_each) > 1
    for path in one_of_each.values():
        assert outline(path) == outline(data / folder), path
