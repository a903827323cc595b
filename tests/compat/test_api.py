import neo
import numpy as np
import pytest
import quantities as pq

import neurotic_like as neurotic
from tests.making import analog, block_of, named, pulses

WINDOW = {"name": "u", "channel": "a", "units": "uV", "amplitude": [50, 150]}


def test_the_selector_behaves_like_the_selected_dictionary(data, tmp_path):
    metadata = neurotic.MetadataSelector(data / "neurotic/neurotic-example-metadata.yml", tmp_path)
    assert metadata.keys == ["Aplysia feeding", "Human balance beam", "Drone optical flow"]
    assert metadata.selected_metadata is None
    with pytest.raises(ValueError, match='Did you mean "Aplysia feeding"'):
        metadata.select("aplysia feding")
    metadata.select("Aplysia feeding")
    assert (metadata["video_offset"], metadata["io_class"]) == (2875.3, None)
    assert metadata["filters"][0] == {"channel": "I2", "lowpass": 100}
    assert metadata.abs_path("data_file") == str(tmp_path / "aplysia-feeding" / "data.axgx")
    assert metadata.abs_url("video_file").endswith("/raw/master/examples/aplysia-feeding/video.mp4")
    metadata["data_file"] = "other.abf"
    assert metadata.abs_path("data_file").endswith("other.abf")
    with pytest.raises(ValueError, match="not downloaded yet"):
        neurotic.load_dataset(metadata)


@pytest.mark.parametrize("lazy", [False, True])
def test_every_sweep_is_analysed_and_sweeps_with_no_start_go_end_to_end(lazy):
    given = block_of(
        [analog("a", pulses([1, 9.9, 9.95])), analog("slow", np.ones(100), rate=10, units="N")],
        [analog("a", pulses([0.01, 2]) / 1000, units="mV")],
    )
    bursts = [{"spiketrain": "u", "thresholds": [10, 5]}]
    metadata = {"amplitude_discriminators": [WINDOW], "burst_detectors": bursts}
    first, second = neurotic.load_dataset(metadata, given, lazy).segments
    assert first.spiketrains[0].magnitude == pytest.approx([1, 9.9, 9.95])
    assert second.spiketrains[0].magnitude == pytest.approx([10.01, 12])
    assert [s.epochs[0].array_annotations["spikes"].tolist() for s in (first, second)] == [[2], []]
    assert [float(s.sampling_rate) for s in first.analogsignals] == [1000, 10]
    assert float(given.segments[1].analogsignals[0].t_start) == 0


def test_sweeps_keep_starts_of_their_own():
    given = block_of([analog("a", pulses([1]), t_start=30)], [analog("a", pulses([1]), t_start=90)])
    block = neurotic.load_dataset({"amplitude_discriminators": [WINDOW]}, given)
    assert [s.spiketrains[0].item() for s in block.segments] == [31, 91]


def test_gates_come_from_any_source(tmp_path, caplog):
    (tmp_path / "a.csv").write_text("Start (s),End (s),Type,Label\n0.5,1.5,go,x\n7,,go,y\n")
    (tmp_path / "e.csv").write_text("Start (s),End (s),Type\n2,3,go\n")
    given = block_of([analog("a", pulses([1, 2, 3, 4, 5]))])
    given.segments[0].epochs.append(neo.Epoch([4.5] * pq.s, [1] * pq.s, name="go"))
    windows = [WINDOW | {"epoch": "go"}, WINDOW | {"name": "v", "epoch": "og"}]
    metadata = {"data_dir": tmp_path, "annotations_file": "a.csv", "epoch_encoder_file": "e.csv"}
    sweep = neurotic.load_dataset(metadata | {"amplitude_discriminators": windows}, given).segments[
        0
    ]
    assert [train.magnitude.tolist() for train in sweep.spiketrains] == [[1, 2, 5], []]
    assert 'no epoch "og"' in caplog.text


@pytest.mark.parametrize(("filtered", "durations"), [(False, [1, 0]), (True, [1])])
def test_events_and_epochs_mirror_each_other(tmp_path, filtered, durations):
    (tmp_path / "a.csv").write_text("Start (s),End (s),Type,Label\n1,2,go,x\n7,,go,y\n")
    metadata = {"data_dir": tmp_path, "annotations_file": "a.csv"}
    sweep = neurotic.load_dataset(metadata, filter_events_from_epochs=filtered).segments[0]
    assert named(sweep.epochs, "go").durations.magnitude.tolist() == durations
    assert named(sweep.events, "go").labels.tolist() == ["x", "y"]


def test_a_discriminator_with_no_units_takes_the_plots():
    given = block_of([analog("a", pulses([1], height=1e-4) + pulses([2], height=0.1), units="V")])
    window = {"name": "u", "channel": "a", "amplitude": [50, 150]}
    for plots, time in [(None, 1), ([{"channel": "a", "units": "mV"}], 2)]:
        block = neurotic.load_dataset({"amplitude_discriminators": [window], "plots": plots}, given)
        assert block.segments[0].spiketrains[0].item() == time


def test_a_missing_channel_warns_but_a_step_that_cannot_be_done_raises(caplog):
    given = block_of([analog("BN2", pulses([1]))])
    neurotic.load_dataset({"filters": [{"channel": "BN22", "lowpass": 9}]}, given)
    assert 'Did you mean "BN2"?' in caplog.text
    with pytest.raises(neurotic.InputError, match="too high"):
        neurotic.load_dataset({"filters": [{"channel": "BN2", "lowpass": 900}]}, given)
    with pytest.raises(neurotic.InputError, match="cannot be converted to mN"):
        window = WINDOW | {"channel": "BN2", "units": "mN"}
        neurotic.load_dataset({"amplitude_discriminators": [window]}, given)


@pytest.mark.parametrize(
    ("merge", "expected"),
    [(None, {"0": [5.1], "1": [5.2], "2": [15.5]}), ([[2, 0]], {"2": [5.1, 15.5]})],
)
def test_tridesclous(tmp_path, merge, expected):
    (tmp_path / "t.csv").write_text("100,0\n200,1\n300,-1\n10500,2\n")
    given = block_of(*[[analog("a", np.zeros(10_000), t_start=5)]] * 2)
    metadata = {"data_dir": tmp_path, "tridesclous_file": "t.csv", "tridesclous_merge": merge}
    block = neurotic.load_dataset(metadata | {"tridesclous_channels": {2: ["a"]}}, given)
    got = {}
    for train in (train for sweep in block.segments for train in sweep.spiketrains):
        got.setdefault(train.name, []).extend(train.magnitude.tolist())
    assert got == expected
    assert named(block.segments[0].spiketrains, "2").annotations["channels"] == ["a"]


def test_wide_signals_are_split_and_can_be_grouped_again():
    given = block_of([analog("probe", np.arange(6).reshape(3, 2))])
    split = neurotic.load_dataset({}, given).segments[0].analogsignals
    assert [(s.name, s.magnitude.ravel().tolist()) for s in split] == [
        ("probe 0", [0, 2, 4]),
        ("probe 1", [1, 3, 5]),
    ]
    grouped = neurotic.load_dataset({}, given, signal_group_mode="group-by-same-units")
    assert grouped.segments[0].analogsignals[0].magnitude.tolist() == [[0, 1], [2, 3], [4, 5]]


def test_a_blocks_own_spikes_keep_their_waveforms():
    given = block_of([analog("a", pulses([1]))])
    train = neo.SpikeTrain([500] * pq.ms, 9000, name="own", waveforms=np.ones((1, 1, 4)) * pq.uV)
    given.segments[0].spiketrains.append(train)
    (got,) = neurotic.load_dataset({}, given).segments[0].spiketrains
    assert (got.item(), got.waveforms.shape) == (0.5, (1, 1, 4))
