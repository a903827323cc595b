import os
import re
from datetime import UTC, datetime

import mne
import numpy as np
import pytest

from neurotic_like.base import units
from neurotic_like.base.errors import InputError
from neurotic_like.readers import registry
from neurotic_like.readers.formats.mne.systems import SYSTEMS
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions
from tests.readers.formats import library_files as files

# curryreader and mffpy leave files for the garbage collector to close.
pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)

COUNTS = np.random.default_rng(0).integers(-2000, 2000, (400, 2))
WRITERS = {
    "a.lay": files.write_persyst,
    "a.data": files.write_nicolet,
    "a.raw": files.write_egi,
    "a.mff": files.write_mff,
    "a.cnt": files.write_neuroscan,
    "a.cdt": files.write_curry,
}


def microvolts(signal, *span):
    return signal.read(*span) * units.factor(signal.units, "uV")


@pytest.mark.parametrize("name", WRITERS)
def test_each_system_opens_from_its_folder_and_any_of_its_files(tmp_path, name):
    WRITERS[name](tmp_path / name, COUNTS)
    for path in [tmp_path, *tmp_path.rglob("*")]:
        signals = open_recording(path).sweeps[0].signals[:2]
        assert [(s.rate, s.length) for s in signals] == [(200, 400)] * 2
        for signal, counts in zip(signals, COUNTS.T, strict=True):
            assert microvolts(signal, 33, 377) == pytest.approx(counts[33:377] * 0.5, rel=1e-5)


def test_nihon_kohden_has_units_for_its_electrodes_and_dc_inputs(tmp_path):
    path = files.write_nihon_kohden(tmp_path / "a.EEG", COUNTS)
    electrode, dc = open_recording(path).sweeps[0].signals[:2]
    assert microvolts(electrode) == pytest.approx(COUNTS[:, 0] * 3200 / 2**15, abs=1e-2)
    assert microvolts(dc) / 1e3 == pytest.approx(COUNTS[:, 1] * 12002.9 / 2**15, abs=0.1)


def test_curry_keeps_a_stated_unit_and_refuses_what_would_be_scrambled(tmp_path):
    signal = (
        open_recording(files.write_curry(tmp_path / "a.cdt", COUNTS, "mV")).sweeps[0].signals[0]
    )
    assert microvolts(signal) == pytest.approx(COUNTS[:, 0] * 500)
    with pytest.raises(InputError, match="one channel after another"):
        open_recording(files.write_curry(tmp_path / "b.cdt", COUNTS, order="CHAN"))


def test_neuroscan_asks_for_a_sample_type_that_it_cannot_tell(tmp_path):
    path = files.write_neuroscan(tmp_path / "a.cnt", COUNTS)
    content = path.read_bytes()
    path.write_bytes(content[:864] + bytes(4) + content[868:])  # the number of samples
    with pytest.raises(NeedsOptions, match="data_format"):
        open_recording(path)
    recording = open_recording(path, options={"data_format": "int16"})
    assert microvolts(recording.sweeps[0].signals[1]) == pytest.approx(COUNTS[:, 1] * 0.5)
    assert recording.events[0].labels == ["7"]


def test_persyst_has_its_comments_and_says_that_it_paused(tmp_path):
    path = files.write_persyst(tmp_path / "a.lay", COUNTS, "0=100.0\n100=100.5\n200=160.0")
    recording = open_recording(path)
    (events,) = recording.events
    assert (events.labels, *events.starts, *events.ends) == (["seizure"], 0.05, pytest.approx(0.15))
    assert recording.started == datetime(2014, 12, 19, 2, 37, 48)
    assert "in 2 parts" in recording.notices[0]


def test_a_gdf_unit_that_mne_does_not_know_is_not_called_volts(data, tmp_path):
    content = bytearray((data / "more/gdf/test_1ch.gdf").read_bytes())
    content[358:360] = (6048).to_bytes(2, "little")  # degrees Celsius
    (tmp_path / "a.gdf").write_bytes(content)
    recording = open_recording(tmp_path / "a.gdf")
    assert recording.channels["ECG"].units == ""
    assert "unit" in recording.notices[0]


def fif_raw():
    info = mne.create_info(
        ["Cz", "M", "G", "x", "STI"], 200, ["eeg", "mag", "grad", "misc", "stim"]
    )
    samples = np.zeros((5, 400))
    samples[:2], samples[4, 20:30], samples[4, 30:35] = COUNTS.T, 5, 2
    raw = mne.io.RawArray(samples, info, first_samp=1000, verbose="error")
    raw.set_meas_date(datetime(2020, 1, 2, tzinfo=UTC))
    return raw.set_annotations(mne.Annotations([0.5], [0.25], ["blink"]))


@pytest.mark.parametrize("name", ["a_raw.fif", "any name.fif.gz"])
def test_fif_counts_from_its_first_sample(tmp_path, monkeypatch, name):
    monkeypatch.setattr("neurotic_like.readers.formats.mne.channels._SCANNED", 5 * 7)
    fif_raw().save(tmp_path / name, verbose="error")
    recording = open_recording(tmp_path / name)
    assert [c.units for c in recording.channels.values()] == ["V", "T", "T/m", "", ""]
    marks, codes = recording.events
    assert (marks.labels, *marks.starts, *marks.ends) == (["blink"], 0.5, 0.75)
    assert (codes.labels, *codes.starts) == (["5", "2"], 0.1, 0.15)
    assert recording.started == datetime(2020, 1, 2, 0, 0, 5, tzinfo=UTC)
    assert not recording.notices
    source = recording.sweeps[0].signals[0].source
    np.testing.assert_equal(source.read(3, 9, [1, 0, 1]), COUNTS[3:9, [1, 0, 1]])


def test_epochs_and_averages_are_sweeps(tmp_path):
    onsets = np.array([[1100, 0, 1], [1300, 0, 2]])
    names = {"left": 1, "right": 2}
    epochs = mne.Epochs(fif_raw(), onsets, names, -0.1, 0.1, baseline=None, verbose="error")
    epochs.save(tmp_path / "a-epo.fif", verbose="error")
    epochs.average().save(tmp_path / "a-ave.fif", verbose="error")
    recording = open_recording(tmp_path / "a-epo.fif")
    for sweep, at, name in zip(recording.sweeps, (100, 300), names, strict=True):
        signal, (zero,) = sweep.signals[0], sweep.events
        np.testing.assert_equal(signal.read(), COUNTS[at - 20 : at + 21, 0])
        assert (zero.labels, zero.starts[0] - signal.t_start) == ([name], pytest.approx(0.1))
    average = open_recording(tmp_path / "a-ave.fif").sweeps[0].signals[0].read()
    assert average == pytest.approx((COUNTS[80:121, 0] + COUNTS[280:321, 0]) / 2)


@pytest.mark.parametrize("suffix", ["fif", "gdf", "cnt", "cdt", "sqd", "nedf", "snirf"])
def test_a_damaged_file_is_named_with_its_format(tmp_path, suffix):
    (path := tmp_path / f"a.{suffix}").write_bytes(b"GDF, but no recording" * 9)
    with pytest.raises(InputError, match=rf"a\.{suffix} cannot be read as"):
        open_recording(path)


def test_truncation_is_never_silent(tmp_path):
    fif_raw().save(path := tmp_path / "a_raw.fif", verbose="error")
    os.truncate(path, path.stat().st_size - 1000)
    try:
        said = " ".join(open_recording(path).notices)
    except InputError as error:
        said = str(error)
    assert re.search("truncated|Invalid tag", said)


def test_the_registry_has_every_suffix_and_mne_every_reader():
    (format,) = (format for format in registry.FORMATS if format.name == "MNE")
    assert set(format.suffixes.split()) == {s for one in SYSTEMS for s in one.suffixes.split()}
    assert all(hasattr(mne.io, f"read_raw_{system.reader}") for system in SYSTEMS)
