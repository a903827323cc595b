"""What is taken for a waveform or for raw binary, and what is said of the rest."""

import numpy as np
import pytest
import scipy.io
from numpy.testing import assert_allclose, assert_array_equal

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats import spikegadgets
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions

XML = (
    "<parameters><acquisitionSystem><nBits>16</nBits><nChannels>4</nChannels>"
    "<samplingRate>30000</samplingRate><voltageRange>20</voltageRange>"
    "<amplification>1000</amplification></acquisitionSystem></parameters>"
)


@pytest.fixture
def binary(tmp_path):
    np.arange(400, dtype="<i2").tofile(tmp_path / "probe.bin")
    return tmp_path / "probe.bin"


@pytest.mark.parametrize(
    "other",
    [
        {"spikeTimes": np.arange(5000.0)},
        {"spikes": {"times": np.arange(5000.0)}},
        {"marker_codes": np.ones(5000)},
        {"grad": {"tra": np.eye(300)}},
        {"chanpos": np.ones((300, 3))},
    ],
)
def test_times_codes_and_sensors_are_not_waveforms(tmp_path, other):
    scipy.io.savemat(path := tmp_path / "a.mat", {"fs": 100, "lfp": np.ones(200), **other})
    recording = open_recording(path)
    assert list(recording.channels) == ["lfp"]
    assert next(iter(other)) in recording.notices[0]
    scipy.io.savemat(path := tmp_path / "b.mat", {"fs": 100, **other})
    with pytest.raises(InputError, match="not shown as a waveform"):
        open_recording(path)


def test_a_code_for_each_sample_is_a_channel(tmp_path):
    np.savez(path := tmp_path / "a.npz", fs=100, lfp=np.ones(200), markers=np.zeros(200))
    assert list(open_recording(path).channels) == ["lfp", "markers"]


def test_a_file_of_spike_times_is_not_asked_for_a_rate(tmp_path):
    np.save(path := tmp_path / "lick_times.npy", np.arange(100.0))
    with pytest.raises(InputError, match="times of spikes or events"):
        open_recording(path)


@pytest.mark.parametrize("chosen", ["probe.bin", "probe.xml", ""])
def test_a_neuroscope_header_describes_a_bin_file(binary, chosen):
    binary.with_suffix(".xml").write_text(XML)
    signals = open_recording(binary.parent / chosen).sweeps[0].signals
    assert [(s.rate, s.length, s.units) for s in signals] == [(30_000, 100, "mV")] * 4
    assert_allclose(signals[1].read(), np.arange(1, 400, 4) * 20 / 2**16)


def test_a_layout_in_io_args_overrules_a_header(binary):
    binary.with_suffix(".xml").write_text(XML)
    options = {"nb_channel": 2, "dtype": "int16", "sampling_rate": 10}
    assert list(open_recording(binary, None, options).channels) == ["ch0", "ch1"]


def test_the_parameters_of_a_sorter_describe_only_their_own_file(binary):
    text = "dat_path = r'D:\\rat\\{}'\nn_channels_dat = 4\ndtype = 'int16'\nsample_rate = 30000.\n"
    binary.with_name("params.py").write_text(text.format("probe.bin"))
    signals = open_recording(binary).sweeps[0].signals
    assert [(s.rate, s.length) for s in signals] == [(30_000, 100)] * 4
    binary.with_name("params.py").write_text(text.format("other_probe.bin"))
    with pytest.raises(NeedsOptions):
        open_recording(binary)


def test_a_header_that_is_not_read_is_named(binary):
    path = binary.rename(binary.with_suffix(".dat"))
    path.with_suffix(".hea").write_text("probe 1 360 400\nprobe.dat 16 200\n")
    with pytest.raises(InputError, match=r"probe\.hea, a WFDB header"):
        open_recording(path)


@pytest.mark.parametrize("first", ["Time (s)", "Sample"])
def test_a_short_table_with_many_headings_is_not_turned(tmp_path, first):
    rows = [[first, *(f"Ch{i} (uV)" for i in range(200))]]
    rows += [[j, *(i + j / 2 for i in range(200))] for j in range(20)]
    (path := tmp_path / "a.csv").write_text("".join(",".join(map(str, r)) + "\n" for r in rows))
    channels = open_recording(path, None, {"sampling_rate": 1}).channels
    assert list(channels) == [f"Ch{i}" for i in range(200)]
    assert_array_equal(channels["Ch7"].pieces[0].read(), 7 + np.arange(20) / 2)


@pytest.mark.parametrize("is_large", [False, True])
def test_the_digital_lines_of_spikegadgets(tmp_path, monkeypatch, is_large):
    monkeypatch.setattr(spikegadgets, "MAX_SCANNED", 0 if is_large else 2**20)
    electrodes = "".join(f'<SpikeChannel hwChan="{i}"/>' for i in range(32))
    header = (
        '<Configuration><GlobalConfiguration/><HardwareConfiguration samplingRate="1000" '
        'numChannels="32"><Device name="Sensor" numBytes="2"><Channel id="AccelX" '
        'dataType="analog" startByte="0" interleavedDataIDByte="0"/></Device>'
        '<Device name="MCU_IO" numBytes="1">'
        '<Channel id="Din1" dataType="digital" startByte="0" bit="0"/>'
        '<Channel id="Din3" dataType="digital" startByte="0" bit="2"/></Device>'
        '</HardwareConfiguration><SpikeConfiguration chanPerChip="32">'
        f'<SpikeNTrode id="1" spikeScalingToUv="0.195">{electrodes}</SpikeNTrode>'
        "</SpikeConfiguration>\n</Configuration>\n"
    )
    packets, high = np.zeros((400, 8 + 64), "u1"), np.arange(400) // 100 % 2
    packets[:, 0], packets[:, 3] = 0x55, 4 * high
    (path := tmp_path / "a.rec").write_bytes(header.encode() + packets.tobytes())
    recording = open_recording(path)
    assert_array_equal(recording.channels["Din3"].pieces[0].read(), high)
    found = [(e.name, e.starts.tolist(), e.ends.tolist()) for e in recording.all_events]
    assert found == ([] if is_large else [("Din3", [0.1, 0.3], [0.2, 0.4])])
    assert ("is large" if is_large else "Din1") in recording.notices[0]
    assert "AccelX" in recording.notices[1]


def test_a_table_of_spike_times_is_not_asked_for_a_rate(tmp_path):
    (path := tmp_path / "a.csv").write_text("Spike times\n0.1\n0.15\n0.9\n2.3\n")
    with pytest.raises(InputError, match="times of spikes or events"):
        open_recording(path)
