import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions
from tests.readers.formats.mat_files import cell, noise, samples, save

TRIALS, TIMES = noise(2, 3, 20), np.arange(-5, 15)[np.newaxis] / 100
RAW = {"label": cell("a", "b", "c"), "trial": cell(*TRIALS), "time": cell(TIMES, TIMES)}


@pytest.mark.parametrize("version", ["7", "7.3"])
def test_trials_lie_where_they_were_recorded(tmp_path, version):
    data = RAW | {
        "sampleinfo": np.array([[101.0, 120], [501, 520]]),
        "trialinfo": np.array([[4.0, 1], [8, 0]]),
        "hdr": {"label": cell("c", "a"), "chanunit": cell("uV", "unknown")},
    }
    recording = open_recording(save(tmp_path / "a.mat", {"any_name": data}, version))
    np.testing.assert_equal([samples(recording, k) for k in (0, 1)], TRIALS)
    assert [channel.units for channel in recording.channels.values()] == ["", "", "uV"]
    assert [sweep.span for sweep in recording.sweeps] == [(1, 1.2), (5, 5.2)]
    found = [(*events.labels, *events.starts) for events in recording.all_events]
    assert found == [("4 1", 1.05), ("8 0", 5.05)]


def test_the_time_axis_overrules_a_stale_rate(tmp_path):
    recording = open_recording(save(tmp_path / "a.mat", {"data": RAW | {"fsample": 1000.0}}))
    assert [e.starts[0] for e in recording.all_events] == pytest.approx([0, 0.2])
    assert recording.span == pytest.approx((-0.05, 0.35))
    assert "end to end" in recording.notices[0]


def test_one_of_several_structs_is_asked_for(tmp_path):
    locked = {"label": RAW["label"], "time": TIMES}
    average = locked | {"avg": TRIALS[1], "dimord": "chan_time"}
    kept = locked | {"trial": TRIALS, "dimord": "rpt_chan_time"}
    path = save(tmp_path / "a.mat", {"average": average, "kept": kept})
    with pytest.raises(NeedsOptions, match="several FieldTrip"):
        open_recording(path)
    for name, sweep in [("average", 0), ("kept", 1)]:
        recording = open_recording(path, options={"variable": name})
        np.testing.assert_equal(samples(recording, sweep), TRIALS[1])


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"label": cell("a", "b")}, "trial 1"), ({"time": cell(TIMES, TIMES**3)}, "uneven")],
)
def test_an_inconsistent_struct_is_refused(tmp_path, change, reason):
    with pytest.raises(InputError, match=reason):
        open_recording(save(tmp_path / "a.mat", {"data": RAW | change}))
