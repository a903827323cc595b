from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.core import NeoReadWriteError
from neo.rawio import IntanRawIO
from numpy.testing import assert_allclose

from neurotic_like.base.errors import InputError
from neurotic_like.readers.formats import intan
from neurotic_like.readers.opening import open_recording
from tests.readers.formats.intan_files import RATE, write_folder, write_traditional
from tests.readers.formats.stretch_checks import (
    check_range_and_truncation,
    layout,
    noticed,
    samples,
    spans,
)


def with_neo(path):
    reader = IntanRawIO(path)
    reader.parse_header()
    return reader


def test_real_version_1_5(data):
    recording = open_recording(data / "intan/sampledata_b.rhd")
    assert layout(recording, "A-031") == [(0, 40320)]
    assert_allclose(samples(recording, "TEMP1")[:4], 25)
    assert 3.2 < samples(recording, "A-VDD1").mean() < 3.6  # the chip's supply is about 3.3 V
    assert not recording.notices


def test_neo_fails_on_temperature_sensors(data):
    with pytest.raises(KeyError):
        with_neo(data / "intan/sampledata_b.rhd")


def test_neo_refuses_gaps_and_truncated_files(tmp_path):
    write_traditional(path := tmp_path / "a.rhd", times=np.r_[0:128, 500:628])
    with pytest.raises(NeoReadWriteError, match="not continuous"):
        with_neo(path)
    path.write_bytes(path.read_bytes()[:-2])
    with pytest.raises(ValueError, match="multiple"):
        with_neo(path)


def test_neo_makes_auxiliary_dat_four_times_too_long(tmp_path):
    neo = with_neo(write_folder(tmp_path, "rhd"))
    assert neo.get_signal_size(0, 0, 1) / neo.get_signal_sampling_rate(1) == 4 * 512 / RATE


def test_neo_does_not_invert_dc_amplifiers(tmp_path):
    write_traditional(tmp_path / "a.rhs")
    channels = with_neo(tmp_path / "a.rhs").header["signal_channels"]
    assert channels[channels["name"] == "A-000_DC"]["gain"] > 0  # negative in Intan's own loaders


@pytest.mark.parametrize(
    ("name", "version", "mode"),
    [
        *[("a.rhd", version, 0) for version in [(1, 0), (1, 1), (1, 2), (1, 3)]],
        ("a.rhd", (1, 5), 1),
        ("a.rhd", (2, 0), 13),
        ("a.rhd", (3, 3), 13),
        ("a.rhs", (1, 0), 0),
        ("a.rhs", (3, 0), 0),
    ],
)
def test_traditional_files_agree_with_neo(tmp_path, name, version, mode):
    write_traditional(tmp_path / name, version, mode=mode)
    recording, neo = open_recording(tmp_path / name), with_neo(tmp_path / name)
    assert set(recording.channels) == set(neo.header["signal_channels"]["name"])
    for i, stream in enumerate(neo.header["signal_streams"]):
        raw = neo.get_analogsignal_chunk(stream_index=i)
        values = neo.rescale_signal_raw_to_float(raw, "float64", stream_index=i)
        listed = neo.header["signal_channels"]
        for channel, column in zip(
            listed[listed["stream_id"] == stream["id"]], values.T, strict=True
        ):
            (piece,) = recording.channels[channel["name"]].pieces
            factor = {"DC": -1, "STIM": 1e6}.get(piece.name.split("_")[-1], 1)
            assert_allclose(piece.read(), column * factor, rtol=1e-6, atol=1e-9)
            assert piece.rate == pytest.approx(channel["sampling_rate"])
    assert spans(recording, "DIN-03") == [(10 / RATE, 30 / RATE)]


@pytest.mark.parametrize("skipping", [0, 2**13])
def test_temperature_sensors_and_both_ways_of_reading(tmp_path, monkeypatch, skipping):
    monkeypatch.setattr(intan.blocks, "_WORTH_SKIPPING", skipping)
    monkeypatch.setattr(intan.blocks, "_BATCH_BYTES", 2500)
    planted = write_traditional(tmp_path / "a.RHD", (1, 4), sensors=2)
    recording = open_recording(tmp_path)
    assert_allclose(samples(recording, "TEMP2"), [36.5] * 4)
    assert_allclose(samples(recording, "ADC-00"), planted["analogin"][0] * 50.354e-6)
    both = recording.sweeps[0].signals[0].source.read(50, 200, [1, 0])
    assert_allclose(both.T, (planted["amplifier"][::-1, 50:200] - 32768) * 0.195)


@pytest.mark.parametrize(
    ("suffix", "options"),
    [
        ("rhd", {}),
        ("rhd", {"merged": True}),
        ("rhd", {"per_channel": True}),
        ("rhs", {}),
        ("rhs", {"per_channel": True}),
    ],
)
def test_folders_equal_the_traditional_layout(tmp_path, suffix, options):
    write_traditional(tmp_path / f"a.{suffix}")
    expected = open_recording(tmp_path / f"a.{suffix}")
    write_folder(folder := tmp_path / "rat", suffix, **options)
    recording = open_recording(folder)
    assert list(recording.channels) == list(expected.channels)
    assert set(recording.files) == set(folder.iterdir())
    assert not recording.notices
    for name, channel in expected.channels.items():
        every = round(RATE / channel.pieces[0].rate)
        assert_allclose(samples(recording, name)[::every], samples(expected, name))
        assert recording.channels[name].pieces[0].t_stop == pytest.approx(512 / RATE)
    assert spans(recording, "DIN-03") == spans(expected, "DIN-03")
    assert all(open_recording(file).files == recording.files for file in recording.files)


def test_gaps_triggers_and_the_date(tmp_path):
    path = tmp_path / "rat_240131_120000.rhd"
    write_traditional(path, times=np.r_[-200:800, 20_000:20_280])
    recording = open_recording(path)
    assert layout(recording, "A-000") == [(-0.01, 1000), (1, 280)]
    assert layout(recording, "A-AUX1") == [(-0.01, 250), (1, 70)]
    assert spans(recording, "DIN-03") == [(-0.0095, -0.0085)]
    assert recording.started == datetime(2024, 1, 31, 12, 0, 0, 10_000)


def test_the_counter_may_wrap(tmp_path):
    write_traditional(tmp_path / "a.rhd", times=np.arange(512) + 2**31 - 100)
    assert len(open_recording(tmp_path).sweeps) == 1


def test_thinned_lowpass_and_missing_or_short_files(tmp_path):
    write_folder(tmp_path, "rhd")
    np.ones((128, 2), "<i2").tofile(tmp_path / "lowpass.dat")
    (tmp_path / "supply.dat").unlink()
    (tmp_path / "analogin.dat").write_bytes(bytes(100))
    recording = open_recording(tmp_path)
    assert recording.channels["A-001_LOW"].pieces[0].rate == RATE / 4
    assert noticed(recording, '"supply.dat"')
    assert noticed(recording, "analogin.dat is truncated")


@given(st.integers(0, 420), st.integers(0, 255))
def test_a_damaged_header_is_read_or_explained(tmp_path, position, byte):
    write_traditional(path := tmp_path / "a.rhd")
    content = bytearray(path.read_bytes())
    content[position] = byte
    path.write_bytes(content)
    try:
        assert open_recording(path).channels
    except InputError as error:
        assert "cannot be read as" not in str(error)


@given(st.sampled_from(["a.rhd", "a.rhs", "amplifier.dat"]), st.tuples(*[st.floats(0, 1)] * 3))
def test_ranges_and_truncation(tmp_path_factory, name, fractions):
    path = tmp_path_factory.mktemp("intan") / name
    write_folder(path.parent, "rhd") if name.endswith("dat") else write_traditional(path)
    check_range_and_truncation(path, path, "A-001", fractions)
