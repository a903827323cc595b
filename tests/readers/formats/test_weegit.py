from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.prefix_checks import check_ranges_and_truncation, samples_of
from tests.readers.formats.weegit_files import write_lfp

COUNTS = np.random.default_rng(0).integers(-1000, 1000, (3, 20, 2))


@pytest.mark.parametrize("ending", [".header.json", ".JSON"])
def test_sweeps_by_either_file(tmp_path, ending):
    write_lfp(tmp_path / "a.1", COUNTS, ending, unknown="ignored")
    for path in [tmp_path, *tmp_path.iterdir()]:
        recording = open_recording(path)
        values = [[signal.read() for signal in sweep.signals] for sweep in recording.sweeps]
        assert_allclose(values, COUNTS.transpose(0, 2, 1) / 10)
    assert_allclose([s.span for s in recording.sweeps], [(0, 0.01), (0.01, 0.02), (0.02, 0.03)])
    assert [(c.name, c.units) for c in recording.channels.values()] == [("E0", "mV"), ("E1", "mV")]
    assert (recording.started, recording.notices) == (datetime(2021, 2, 3, 10, 20, 30), [])


def test_scalars_stand_for_lists_of_one(tmp_path):
    info = {"name": "Only", "units": "µV", "analogmin": -500, "analogmax": 500}
    recording = open_recording(write_lfp(tmp_path / "a", COUNTS[..., :1], info=info))
    assert recording.channels["Only"].units == "uV"
    assert_allclose(samples_of(recording)["Only"], COUNTS[..., 0].ravel() / 2)


@pytest.mark.parametrize(
    ("changes", "notice", "gain", "unit"),
    [
        ({"info": {"analogmin": [0, -100]}}, 'asymmetric range for "E0".', 0.05, "mV"),
        ({"info": {"analogmax": []}}, "gives no range", 1, ""),
        ({"info": {"units": ["", "V"]}}, 'no unit for "E0";', 0.1, ""),
        ({"nSw": 4}, "lacks the last 0.01 s of 0.04 s", 0.1, "mV"),
        ({"nSw": 2}, "80 bytes longer", 0.1, "mV"),
    ],
)
def test_doubts_are_told(tmp_path, changes, notice, gain, unit):
    recording = open_recording(write_lfp(tmp_path / "a", COUNTS, **changes))
    assert notice in recording.notices[0]
    assert recording.channels["E0"].units == unit
    assert_allclose(recording.sweeps[0].signals[0].read(), COUNTS[0, :, 0] * gain)


@pytest.mark.parametrize("changes", [{"nCh": 3}, {"nSw": 10**12}, {"si": 0}, {"ptSw": 1.5}])
def test_a_damaged_header(tmp_path, changes):
    with pytest.raises(InputError, match=f"json is damaged.*{next(iter(changes))}"):
        open_recording(write_lfp(tmp_path / "a", COUNTS, **changes))


@given(st.data())
def test_ranges_and_truncation(tmp_path, draws):
    path = write_lfp(tmp_path / "a", COUNTS)
    check_ranges_and_truncation(draws.draw, path, sorted(tmp_path.iterdir()))
