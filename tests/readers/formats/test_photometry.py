import json

import numpy as np
import pandas as pd
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording

HEADER = {"sampling_rate": 100, "volts_per_division": [0.5, 0.25], "version": 0.3}


def ppd(tmp_path, counts, bits=0, tail=b"", **header):
    text = json.dumps(HEADER | header).encode()
    words = (np.array(counts) * 2 + bits).astype("<u2").tobytes()
    (path := tmp_path / "a.ppd").write_bytes(len(text).to_bytes(2, "little") + text + words + tail)
    return open_recording(path)


def values(recording):
    return {name: c.pieces[0].read().tolist() for name, c in recording.channels.items()}


def spans(recording):
    return {e.name: np.c_[e.starts, e.ends].round(6).tolist() for e in recording.all_events}


def test_a_real_ppd_file_has_the_published_values(data):
    name = "photometry/pyphotometry/m53_NAc_L-2019-11-24-093939.ppd"
    recording = open_recording(data / name)
    for right in json.loads((data / "more_recordings.json").read_text())[name]["channels"]:
        (signal,) = recording.channels[right["name"]].pieces
        assert (signal.rate, signal.length, signal.units) == (130, right["samples"], "V")
        assert signal.read().mean() == pytest.approx(right["mean"], rel=1e-5)
        assert signal.read().std() == pytest.approx(right["std"], rel=1e-5)
    assert recording.started.isoformat() == "2019-11-24T09:39:39"


def test_ppd_words_take_turns_and_carry_the_digital_inputs(tmp_path):
    recording = ppd(tmp_path, [2, 4, 32767, 8, 6, 12], [0, 0, 0, 1, 0, 0], tail=b"\0\0")
    assert values(recording) == {
        "analog_1": [1, 16383.5, 3],
        "analog_2": [1, 2, 3],
        "digital_2": [0, 1, 0],
    }
    assert spans(recording) == {"digital_2": [[0.01, 0.02]]}
    assert "truncated" in recording.notices[0]


def test_a_pulsed_ppd_file_of_version_1_1_has_the_dark_samples_taken_off(tmp_path):
    layout = {"mode": "3EX_2EM_pulsed", "n_analog_signals": 3, "n_digital_signals": 1}
    counts = [10, 2, 20, 4, 30, 32]
    new = ppd(tmp_path, counts, [1, 0, 1, 0, 0, 0], version="1.1.0", **layout)
    assert values(new) == {"analog_1": [4], "analog_2": [4], "analog_3": [-1], "digital_1": [1]}
    assert values(ppd(tmp_path, counts, version="1.0.2", **layout))["analog_3"] == [10, 16]
    two = ppd(tmp_path, counts[:4], [0, 0, 1, 0], version="1.1", mode="2EX_1EM_pulsed")
    assert list(spans(two)) == ["digital_2"]


@pytest.mark.parametrize(
    ("header", "cause"),
    [({"mode": "4 colour time div."}, "take turns"), ({"sampling_rate": 0}, "sampling rate")],
)
def test_a_ppd_file_that_does_not_state_its_layout_is_refused(tmp_path, header, cause):
    with pytest.raises(InputError, match=cause):
        ppd(tmp_path, [1, 2], **header)


def frames(count=41):
    """A first frame under all LEDs, and then 415 and 470 nm in turn, at 20 frames a second."""
    return [[k, 500 + k / 20, 7 if k == 0 else 2 - k % 2, k] for k in range(count)]


def npm(tmp_path, rows, header="FrameCounter,Timestamp,LedState,Region0G", **options):
    lines = [header, *(",".join(map(str, row)) for row in rows)]
    (path := tmp_path / "a.csv").write_text("\n".join(lines))
    return open_recording(path, options=options)


def test_each_led_of_a_real_neurophotometrics_file_has_its_own_rows_and_times(data):
    path = data / "photometry/neurophotometrics/Sample2_NPM_1fiber.csv"
    recording, table = open_recording(path), pd.read_csv(path)
    assert len(recording.channels) == 6
    for region in ("Region0R", "Region1G"):
        for state, led in {1: 415, 2: 470, 4: 560}.items():
            (signal,) = recording.channels[f"{region} {led}"].pieces
            rows = table[table.LedState == state]
            assert np.allclose(signal.read(), rows[region], rtol=1e-12, atol=0)
            stamps = signal.time_of(np.arange(len(rows))) + table.Timestamp[0]
            assert np.abs(stamps - rows.Timestamp).max() < 0.004


def test_the_clock_starts_at_the_first_frame_or_keeps_the_stamps(tmp_path):
    recording = npm(tmp_path, frames())
    assert [c.pieces[0].t_start for c in recording.channels.values()] == pytest.approx([0.05, 0.1])
    assert "t_start: 500.0" in recording.notices[0]
    assert npm(tmp_path, frames(), t_start=500).span[0] == pytest.approx(500.05)


@pytest.mark.parametrize("stamp", [None, 0, 9999, 500.45, "", "short"])
def test_a_lost_frame_is_a_gap_and_moves_no_other(tmp_path, stamp):
    rows = frames()
    rows[10:11] = [] if stamp is None else [[10, 500.5] if stamp == "short" else [10, stamp, 2, 10]]
    recording = npm(tmp_path, rows)
    right = np.where(np.arange(2, 41, 2) == 10, np.nan, np.arange(2, 41, 2))
    np.testing.assert_array_equal(values(recording)["Region0G 470"], right)
    assert values(recording)["Region0G 415"] == list(range(1, 40, 2))
    assert "lack 1" in recording.notices[-1]


def test_a_lost_frame_that_swaps_the_turns_keeps_every_time(tmp_path):
    rows = [[k, t + 0.05 * (k > 20), state, t + 0.05 * (k > 20)] for k, t, state, _ in frames()]
    recording = npm(tmp_path, rows, t_start=500)
    (signal,) = recording.channels["Region0G 470"].pieces
    assert signal.read() == pytest.approx(signal.time_of(np.arange(signal.length)), abs=1e-6)
    assert "interpolated" in recording.notices[-1]


def test_a_pause_begins_a_sweep_and_a_restart_is_refused(tmp_path):
    later = [[k, t + 60, state, value] for k, t, state, value in frames()]
    assert npm(tmp_path, frames() + later).sweeps[1].span[0] == pytest.approx(60.05)
    with pytest.raises(InputError, match="run backwards"):
        npm(tmp_path, later + frames())


def test_flags_and_digital_columns_give_events(tmp_path):
    rows = [[k, t, s + 16 + 256 * (4 <= k < 8), v, k == 20] for k, t, s, v in frames()]
    recording = npm(tmp_path, rows, "FrameCounter,SystemTimestamp,Flags,G0,Input0")
    assert list(recording.channels) == ["G0 415", "G0 470"]
    assert spans(recording) == {"Input0": [[1, 1.05]], "Flag 256": [[0.2, 0.4]]}


def test_settings_for_a_plain_table_keep_their_channels(tmp_path):
    recording = npm(tmp_path, frames(), time_units="s")
    assert values(recording)["Region0G"] == list(range(41))
    assert "LEDs" in recording.notices[-1]
