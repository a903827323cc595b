import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like.core.intervals import runs
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.workbenches.artifacts.cleaning.midline import extremes, midline
from neurotic_like.workbenches.artifacts.cleaning.patches import bridged, subtracted
from tests.making import analog, pulses, signal_of, write_mat
from tests.workbenches.hfo.test_detectors import with_bursts

STIMULI = [1.0, 3.0, 5.0, 7.0]
SEARCH = [{"name": "stim", "method": "ttl", "channel": "ttl"}]
TIMES = np.arange(10_000) / 1000


def samples_of(dataset, name="x"):
    return dataset.recording.channels[name].pieces[0].read()


def after_each(wave, times=STIMULI):
    return np.convolve(pulses(times, height=1), wave)[:10_000]


@given(
    st.lists(st.booleans(), min_size=2, max_size=60).filter(lambda f: not all(f)),
    st.integers(1, 20),
)
def test_patches_are_the_same_in_chunks_of_any_size(flags, chunk):
    flags, samples = np.array(flags), np.random.default_rng(len(flags)).normal(size=len(flags))
    signal = signal_of(samples, chunk_size=chunk)
    recording, at = Recording([Sweep([signal])]), np.arange(len(flags))
    (found,) = bridged(recording, {signal: runs(flags)}).sweeps[0].signals
    assert found.read() == pytest.approx(np.interp(at, at[~flags], samples[~flags]))
    wave = np.array([1.0, -2, 5, 7])
    (found,) = subtracted(recording, {signal: (at[flags] - 2, wave)}).sweeps[0].signals
    assert found.read() == pytest.approx(samples - np.convolve(flags, wave)[2:-1])


def test_blanking_comes_before_the_filters_and_leaves_the_file_and_the_pulses(
    loaded, processed, tmp_path
):
    path = write_mat(
        tmp_path / "d.mat",
        [analog("x", TIMES + after_each([900, -700, 300])), analog("ttl", pulses(STIMULI))],
    )
    before = path.read_bytes()
    keys = {
        "data_file": "d.mat",
        "event_searches": SEARCH,
        "filters": [{"channel": "x", "lowpass": 100}],
        "amplitude_discriminators": [{"name": "u", "channel": "x", "amplitude": [20, 1000]}],
    }
    assert len(processed(**keys)["spikes"]) >= 4
    keys["cleaning"] = [{"method": "blank", "events": "stim", "after": 0.002}]
    dataset, tables = loaded(**keys), processed(**keys)
    assert samples_of(dataset)[100:-100] == pytest.approx(TIMES[100:-100])
    assert samples_of(dataset, "ttl").max() == 100 and path.read_bytes() == before
    assert tables["spikes"].empty and len(tables["detections"]) == 4
    assert tables["cleaned"].iloc[0, :4].tolist() == [1, 1.002, "Cleaned", "blank"]


def test_a_template_takes_out_what_repeats_and_says_what_else(loaded, tmp_path):
    own = after_each([0, 4], STIMULI[:2]) - after_each([0, 4], STIMULI[2:]) + 50
    write_mat(
        tmp_path / "d.mat",
        [
            analog("x", own + after_each([900, -700, 300]), units="mV"),
            analog("ttl", pulses(STIMULI)),
        ],
    )
    dataset = loaded(
        data_file="d.mat",
        event_searches=SEARCH,
        cleaning=[{"method": "template", "events": "stim", "before": 0.001, "after": 0.003}],
    )
    assert samples_of(dataset) == pytest.approx(own)
    assert any("mean response" in problem.text for problem in dataset.problems)


def test_peaks_valleys_and_their_midline():
    control = np.array([0, 4, 3, 6, 0, -2, -1, -4, 2, 8, 0, 1.0])
    assert extremes(control, 2.5) == [3, 7, 9]
    upper = [0, 2, 4, 6, *(6 + np.arange(1, 7) / 3), 8, 8]
    lower = [*(-4 / 7 * np.arange(8)), -4, -4, -4, -4]
    assert midline(control, 1000, 2.5 / control.std(ddof=1)) == pytest.approx(
        (np.array(upper) + lower) / 2
    )
    times = np.arange(4000) / 20_000
    hiss = np.sin(2 * np.pi * 7000 * times) * np.hanning(4000) + np.sin(2 * np.pi * 5 * times)
    assert midline(hiss, 20_000, 0.5) == pytest.approx(
        midline(np.sin(2 * np.pi * 5 * times), 20_000, 0.5), abs=0.02
    )


@pytest.mark.parametrize("how", ["events", "file", "whole file"])
def test_a_slow_artifact_is_taken_from_a_control(loaded, tmp_path, how):
    slow, response = 300 * np.hanning(200), np.r_[np.zeros(20), -80 * np.hanning(30)]
    write_mat(
        tmp_path / "d.mat", [analog("x", after_each(slow) + after_each(response, STIMULI[:2]))]
    )
    write_mat(tmp_path / "c.mat", [analog("x", after_each(slow) / 1000, units="mV", t_start=50)])
    (tmp_path / "e.csv").write_text(
        "Start (s),End (s),Type\n1,1,puff\n3,3,puff\n5,5,sham\n7,7,sham\n"
    )
    step = {"method": "control", "estimate": "average"}
    step |= {"control_events": "sham"} if how == "events" else {"control_file": "c.mat"}
    step |= {} if how == "whole file" else {"events": "puff", "after": 0.25}
    dataset = loaded(data_file="d.mat", annotations_file="e.csv", cleaning=[step])
    assert not dataset.result_errors
    assert samples_of(dataset)[:4000] == pytest.approx(
        after_each(response, STIMULI[:2])[:4000], abs=1e-9
    )


@pytest.mark.parametrize(
    ("step", "text"),
    [
        ({"method": "exclude", "marks": "movment"}, 'Did you mean "movement"?'),
        ({"method": "control", "control_file": "gone.mat"}, "gone.mat"),
        ({"method": "control", "control_file": "short.mat"}, "not all equally long"),
        ({"method": "control", "control_file": "other.mat"}, 'has no channel "x"'),
    ],
)
def test_a_step_that_does_not_fit_is_an_error(loaded, tmp_path, step, text):
    for name, channel, length in [("d", "x", 500), ("short", "x", 400), ("other", "y", 500)]:
        write_mat(tmp_path / f"{name}.mat", [analog(channel, TIMES[:length])])
    dataset = loaded(data_file="d.mat", artifact_detectors=[{"name": "movement"}], cleaning=[step])
    assert [text in problem.text for problem in dataset.result_errors] == [True]


def test_found_artifacts_are_interpolated_over_unless_rejected(loaded, tmp_path):
    samples = np.random.default_rng(0).normal(size=10_000)
    samples[[2050, 6050]] = 500
    write_mat(tmp_path / "d.mat", [analog("x", samples), analog("y", samples[::-1].clip(-3, 3))])
    (tmp_path / "e.csv").write_text(
        "Start (s),End (s),Type,Channel,Source,Status\n6,6.1,a,x,a,rejected\n"
    )
    dataset = loaded(
        data_file="d.mat",
        epoch_encoder_file="e.csv",
        artifact_detectors=[{"name": "a"}],
        cleaning=[{"method": "interpolate", "marks": "a"}],
    )
    assert (samples_of(dataset, "y") == samples[::-1].clip(-3, 3)).all()
    samples[1999:2101] = np.linspace(samples[1999], samples[2100], 102)
    assert samples_of(dataset) == pytest.approx(samples)


def test_excluded_spans_give_no_spikes_and_no_sweeps(processed, tmp_path):
    wave = after_each([0, 0, 10]) + after_each([0, 0, 990], [3.0])
    write_mat(
        tmp_path / "d.mat", [analog("x", wave), analog("y", wave), analog("ttl", pulses(STIMULI))]
    )
    (tmp_path / "e.csv").write_text(
        "Start (s),End (s),Type,Channel\n2.9,3.1,bump,x\n4.9,4.95,bump,\n"
    )
    window = {"name": "w", "start": 0, "end": 0.01}
    tables = processed(
        data_file="d.mat",
        annotations_file="e.csv",
        event_searches=SEARCH,
        cleaning=[{"method": "exclude", "marks": "bump"}],
        amplitude_discriminators=[{"name": n, "channel": n, "amplitude": [5, 2000]} for n in "xy"],
        evoked_responses=[
            {
                "name": "r",
                "events": "stim",
                "before": 0.05,
                "after": 0.05,
                "windows": [window | {"channel": n} for n in "xy"],
            }
        ],
    )
    assert tables["spikes"].groupby("Unit").size().tolist() == [3, 4]
    assert tables["evoked"]["Peak"].tolist() == pytest.approx([10e-6, 257.5e-6])


def test_an_excluded_span_on_a_contact_gives_no_hfos_and_is_out_of_their_baseline(
    processed, tmp_path
):
    samples = with_bursts(0, [10, 40]) + 80 * (with_bursts(0, [25], width=0.3) - with_bursts(0, []))
    write_mat(
        tmp_path / "d.mat", [analog("A1", samples, 2000), analog("A2", with_bursts(1, []), 2000)]
    )
    (tmp_path / "e.csv").write_text("Start (s),End (s),Type,Channel\n24,26,bump,A2\n")
    keys = {
        "data_file": "d.mat",
        "annotations_file": "e.csv",
        "hfo_detectors": [{"name": "r"}],
        "filters": [{"reference": "montage", "channels": "all"}],
    }
    assert processed(**keys)["detections"]["Start (s)"].round().tolist() == [25]
    tables = processed(**keys, cleaning=[{"method": "exclude", "marks": "bump"}])
    assert tables["detections"]["Start (s)"].round().tolist() == [10, 40]
    assert tables["hfo_summary"]["Searched (s)"][0] == pytest.approx(58, abs=0.1)


def test_a_span_beside_missing_samples_holds_its_other_side():
    signal = signal_of([1, 2, 90, 90, np.nan, 5])
    (found,) = bridged(Recording([Sweep([signal])]), {signal: np.array([[2, 3]])}).sweeps[0].signals
    assert found.read() == pytest.approx([1, 2, 2, 2, np.nan, 5], nan_ok=True)


@pytest.mark.parametrize("alone", [[], [8.0]])
def test_a_template_is_made_only_of_stimuli_that_stand_apart(loaded, tmp_path, alone):
    times = [1 + k / 100 for k in range(5)] + alone
    signals = [analog("x", after_each([50, 30, 10], times)), analog("ttl", pulses(times))]
    write_mat(tmp_path / "d.mat", signals)
    step = {"method": "template", "events": "stim", "after": 0.015}
    dataset = loaded(data_file="d.mat", event_searches=SEARCH, cleaning=[step])
    if alone:
        assert samples_of(dataset) == pytest.approx(0, abs=1e-9)
    else:
        assert "0.01 s apart" in dataset.result_errors[0].text


def test_a_straight_line_is_not_searched_for_hfos(processed, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("x", np.random.default_rng(0).normal(size=20_000))])
    (tmp_path / "e.csv").write_text("Start (s),End (s),Type\n2,8,pop\n")
    keys = {"data_file": "d.mat", "annotations_file": "e.csv"}
    keys["hfo_detectors"] = [{"name": "r", "method": "sll", "band": [80, 250]}]
    seconds = [
        processed(**keys, cleaning=[{"method": m, "marks": ["pop"]}])["hfo_summary"]["Searched (s)"]
        for m in ("exclude", "interpolate")
    ]
    assert seconds[0][0] == seconds[1][0] == pytest.approx(14, abs=0.5)
