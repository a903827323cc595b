"""A recording whose files are replaced, truncated or removed while it is open."""

import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import openpyxl
import pytest
from scipy.io import wavfile

from neurotic_like.base import file_state
from neurotic_like.base.errors import InputError
from neurotic_like.readers import mapped_memory, registry
from neurotic_like.readers.formats import brainvision, npy
from neurotic_like.readers.opening import open_recording
from tests.making import analog, block_of
from tests.readers.formats import (
    abf_files,
    axograph_files,
    blackrock_files,
    daq_files,
    edf_files,
    intan_files,
    library_files,
    mat_files,
    micromed_files,
    neuralynx_files,
    neuronexus_files,
    neuroscope_files,
    openephys_files,
    spike2_files,
    spikeglx_files,
    tdt_files,
    weegit_files,
)
from tests.readers.formats.brainvision_files import write_brainvision
from tests.readers.formats.prefix_checks import samples_of

COUNTS = np.random.default_rng(0).integers(0, 100, (4096, 5)).astype("<i2")
RATE = {"sampling_rate": 1000}


def written(write):
    """For a writer that does not give its path."""
    return lambda path, *arguments: (write(path, *arguments), path)[1]


def hdf5(path):
    with h5py.File(path, "w") as file:
        file["data"] = COUNTS


def nwb(path):
    from datetime import UTC, datetime

    import pynwb

    file = pynwb.NWBFile("A session", "id", datetime(2021, 3, 4, tzinfo=UTC))
    file.add_acquisition(pynwb.TimeSeries(name="x", data=COUNTS, unit="V", rate=1000.0))
    with pynwb.NWBHDF5IO(path, "w") as io:
        io.write(file)


def workbook(path):
    book = openpyxl.Workbook()
    for row in COUNTS[:20].tolist():
        book.active.append(row)
    book.save(path)


def eeglab(path):
    path.with_suffix(".fdt").write_bytes(COUNTS.astype("<f4").tobytes())
    facts = {"nbchan": 5.0, "pnts": 4096.0, "trials": 1.0, "srate": 1000.0, "xmin": 0.0}
    mat_files.save(path, {"EEG": facts | {"data": "a.fdt"}})


def neuralynx(folder):
    for k in range(12):
        neuralynx_files.write_ncs(folder / f"CSC{k}.ncs", neuralynx_files.stamps(3))


def open_ephys(folder):
    for k in range(1, 13):
        openephys_files.write_continuous(folder / f"100_CH{k}.continuous", f"CH{k}")


def spike2(folder):
    return spike2_files.write(folder / "a.smr", [spike2_files.wave("x", 100, [(0, COUNTS[:, 0])])])


def abf(folder):
    return written(lambda p: abf_files.write_abf2(p, abf_files.counts(4096)))(folder / "a.abf")


def raw_binary(folder):
    return written(COUNTS.tofile)(folder / "a.raw")


def mat(version):
    return lambda f: mat_files.save(f / "a.mat", {"data": COUNTS}, version)


def ppd(path):
    header = b'{"sampling_rate": 1000, "volts_per_division": [1, 1]}'
    path.write_bytes(len(header).to_bytes(2, "little") + header + bytes(range(200)))


def led_table(path):
    rows = "".join(f"{k / 20},{1 + k % 2},{k}\n" for k in range(50))
    path.write_text("Timestamp,LedState,G0\n" + rows)


# What writes a recording into a folder, and the pattern of the files that hold its samples.
OURS = {
    "ABF": (abf, "*.abf"),
    "AxoGraph": (
        lambda f: axograph_files.write(
            f / "a.axgx", [axograph_files.series(4096), axograph_files.column("x", COUNTS[:, 0])]
        ),
        "*.axgx",
    ),
    "EDF": (lambda f: written(edf_files.write_edf)(f / "a.edf", [edf_files.ramp(4, 50)]), "*.edf"),
    "BrainVision": (write_brainvision, "*.eeg"),
    "Micromed": (lambda f: micromed_files.write(f / "a.trc", COUNTS[:, :2]), "*.trc"),
    "Spike2": (spike2, "*.smr"),
    "Neuralynx": (written(neuralynx), "CSC7.ncs"),
    "Blackrock": (lambda f: blackrock_files.write_nsx(f / "a.ns2", [(0, COUNTS[:, 0])]), "*.ns2"),
    "Open Ephys": (written(open_ephys), "*CH7.continuous"),
    "Open Ephys binary": (openephys_files.write_binary, "continuous.dat"),
    "Intan": (lambda f: intan_files.write_folder(f, "rhs", per_channel=True), "amp-A-001.dat"),
    "TDT": (lambda f: tdt_files.write_block(f / "B", {"Raws": COUNTS.T.astype("f4")}), "*.tev"),
    "SpikeGLX": (
        lambda f: spikeglx_files.write_pair(f / "a.imec0.ap.bin", COUNTS, spikeglx_files.PROBE),
        "*.bin",
    ),
    "NeuroNexus": (
        lambda f: neuronexus_files.write_xdat(f / "a", COUNTS, ["ai0"] * 5, range(4096)),
        "*_data.xdat",
    ),
    "WEEGIT": (lambda f: weegit_files.write_lfp(f / "a", COUNTS[np.newaxis]), "*.lfp"),
    "NeuroScope": (
        lambda f: neuroscope_files.write_session(f / "a", {"dat": COUNTS[:, :3]}),
        "*.dat",
    ),
    "BIOPAC": (lambda f: library_files.write_acq(f / "a.acq", COUNTS[:, :2]), "*.acq"),
    "Igor": (lambda f: library_files.write_ibw(f / "a.ibw", COUNTS[:, 0]), "*.ibw"),
    "XDF": (lambda f: library_files.write_xdf(f / "a.xdf", {"values": COUNTS}), "*.xdf"),
    "MNE": (lambda f: library_files.write_persyst(f / "a.lay", COUNTS[:, :2]), "*.dat"),
    "MATLAB DAQ": (lambda f: daq_files.write_daq(f / "a.daq", COUNTS[None, :40, :2], [0]), "*.daq"),
    "EEGLAB": (lambda f: written(eeglab)(f / "a.set"), "*.fdt"),
    "pyPhotometry": (lambda f: written(ppd)(f / "a.ppd"), "*.ppd"),
    "Neurophotometrics": (lambda f: written(led_table)(f / "a.csv"), "*.csv"),
    "NWB": (lambda f: written(nwb)(f / "a.nwb"), "*.nwb"),
    "WAV": (lambda f: written(wavfile.write)(f / "a.wav", 1000, COUNTS), "*.wav"),
    "MAT": (mat("7"), "*.mat"),
    "NumPy": (lambda f: written(np.save)(f / "a.npy", COUNTS), "*.npy"),
    "HDF5": (lambda f: written(hdf5)(f / "a.h5"), "*.h5"),
    "Spreadsheet": (lambda f: written(workbook)(f / "a.xlsx"), "*.xlsx"),
    "Text": (lambda f: written(np.savetxt)(f / "a.txt", COUNTS[:50]), "*.txt"),
}
CASES = {name: (*case, None, RATE) for name, case in OURS.items()} | {
    "Neurophotometrics": (*OURS["Neurophotometrics"], None, {}),
    "MAT 5": (mat("5"), "*.mat", None, RATE),
    "MAT 7.3": (mat("7.3"), "*.mat", None, RATE),
    "raw binary": (raw_binary, "*.raw", None, RATE | {"nb_channel": 5, "dtype": "int16"}),
    "Neo's Spike2": (spike2, "*.smr", "neo.Spike2IO", {}),
    "Neo's ABF": (abf, "*.abf", "neo.AxonIO", {}),
    "Neo's BrainVision": (write_brainvision, "*.eeg", "neo.BrainVisionIO", {}),
    "Neo's Open Ephys": (written(open_ephys), "*CH7.continuous", "neo.OpenEphysIO", {}),
}


def altered(path):
    content = bytearray(path.read_bytes())
    content[len(content) * 3 // 4] ^= 1
    return content


def rename_over(path):
    (new := path.with_name("new")).write_bytes(altered(path))
    shutil.copystat(path, new)
    new.replace(path)


def rewrite(path):
    """In place, at the same size, and with the same date."""
    before, content = path.stat(), altered(path)
    with path.open("r+b") as file:
        file.write(content)
    os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def truncate(path):
    os.truncate(path, 10)


def append(path):
    with path.open("ab") as file:
        file.write(bytes(20))


def test_every_reader_of_ours_is_tried():
    without_signals = {"Phy"}  # all of it is read at opening
    assert OURS.keys() | without_signals == {
        format.name for format in registry.FORMATS if format.is_own
    }


@pytest.mark.skipif(os.name == "nt", reason="Windows lets nobody change a mapped file")
@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning", "ignore:::neo"
)
@pytest.mark.parametrize("name", CASES)
def test_a_change_is_an_error_but_a_touch_or_growth_is_not(tmp_path, name):
    write, pattern, io_class, options = CASES[name]
    main = write(tmp_path)
    (file,) = tmp_path.rglob(pattern)
    content = file.read_bytes()
    for change in (rename_over, rewrite, truncate, Path.unlink):
        recording = open_recording(main, io_class, options)
        assert name not in OURS or name in recording.format
        before = samples_of(recording)
        for harmless in (Path.touch, append):
            harmless(file)
            np.testing.assert_equal(samples_of(recording), before)
        os.truncate(file, len(content))
        change(file)
        with pytest.raises(InputError, match=f"{file.name} has changed since it was opened"):
            samples_of(recording)
        file.write_bytes(content)


def test_a_read_checks_only_its_own_among_many_files(tmp_path):
    neuralynx(tmp_path)
    recording = open_recording(tmp_path)
    (tmp_path / "CSC7.ncs").unlink()
    assert recording.channels["CSC6"].pieces[0].read(0, 3).tolist() == pytest.approx([0, 1, 2])


def test_a_plug_ins_memory_map_of_a_second_file(tmp_path, monkeypatch):
    def read(path, options, job):
        signal = analog("x", np.memmap(path.with_name("samples"), float, "r"))
        return block_of([signal])

    module = type(sys)("lab")
    module.OPTIONS, module.locate, module.read = (), lambda path: path, read
    monkeypatch.setitem(sys.modules, "lab", module)
    monkeypatch.setattr(
        "neurotic_like.readers.detection.FORMATS", [registry.Format("Lab", "lab", "lab")]
    )
    (main := tmp_path / "a.lab").write_text("header")
    np.arange(5000.0).tofile(file := tmp_path / "samples")
    recording = open_recording(main)
    assert recording.files == [main, file]
    kept = recording.sweeps[0].signals[0].read()
    with file.open("r+b") as opened:
        opened.write(bytes(40_000))
    assert kept[-1] == 4999
    with pytest.raises(InputError, match="samples has changed"):
        samples_of(recording)


def test_a_file_too_large_to_compare_is_trusted_only_while_it_grows(tmp_path, monkeypatch):
    monkeypatch.setattr(file_state, "MAX_COMPARED", 0)
    np.save(path := tmp_path / "a.npy", np.arange(10.0**6))
    recording = open_recording(path, options=RATE)
    path.chmod(0o600)
    append(path)
    assert samples_of(recording)["Column 0"][-1] == 999_999
    with pytest.raises(InputError, match="has grown"):
        recording.states[path].require_same()

    recording = open_recording(path, options=RATE)
    with path.open("r+b") as file:
        file.seek(100_000)  # between two excerpts
        file.write(b"\1")
    os.utime(path, (1, 1))
    with pytest.raises(InputError, match="too large to compare"):
        samples_of(recording)

    recording = open_recording(path, options=RATE)
    np.save(path, -np.arange(2 * 10.0**6))
    with pytest.raises(InputError, match="has changed"):
        samples_of(recording)


def test_a_change_while_opening_gives_no_mixture(tmp_path, monkeypatch):
    def after(module, change):
        read, waiting = module.read, [change]

        def read_and_change(*arguments):
            recording = read(*arguments)
            if waiting:
                waiting.pop()()
            return recording

        monkeypatch.setattr(module, "read", read_and_change)

    np.save(path := tmp_path / "a.npy", COUNTS)
    after(npy, lambda: rename_over(path))
    with pytest.raises(InputError, match="has changed"):
        open_recording(path, options=RATE)

    after(npy, lambda: append(path))  # the cache would take these samples for the longer file's
    assert open_recording(path, options=RATE).sweeps[0].signals[0].origin.key is None

    header = write_brainvision(tmp_path)
    after(brainvision, lambda: (tmp_path / "rat.eeg").write_bytes(bytes(800)))
    assert open_recording(header).sweeps[0].signals[0].length == 200


@pytest.mark.skipif(not mapped_memory.IS_SUPPORTED, reason="only Linux has the handler")
def test_a_map_that_is_truncated_in_the_middle_of_a_read_kills_nothing(tmp_path):
    script = """
import os, sys, pathlib, neo, numpy as np
from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
path = pathlib.Path(sys.argv[1])
signal, content = open_recording(path, "neo.Spike2IO").sweeps[0].signals[0], path.read_bytes()
read = neo.io.Spike2IO.get_analogsignal_chunk
def truncate_and_read(*arguments, **options):
    os.truncate(path, 10)
    return read(*arguments, **options)
for method in (truncate_and_read, read):  # the second would give zeros
    neo.io.Spike2IO.get_analogsignal_chunk = method
    try:
        signal.read()
    except InputError as error:
        print(error, flush=True)
    path.write_bytes(content)
others = np.memmap(path)
os.truncate(path, 10)
others.sum()
"""
    done = subprocess.run(
        [sys.executable, "-c", script, spike2(tmp_path)],
        cwd=Path(__file__).parents[2],
        capture_output=True,
        text=True,
    )
    assert done.stdout.count("has changed since it was opened") == 2, done.stderr
    assert done.returncode < 0  # a fault elsewhere is not hidden


@pytest.mark.skipif(os.name == "nt", reason="Windows does not keep the time of a change")
def test_a_rewrite_that_keeps_size_and_date_is_seen_in_a_file_at_rest(tmp_path):
    np.save(path := tmp_path / "a.npy", COUNTS)
    time.sleep(0.05)  # a file that was written just now is compared by its content anyway
    recording = open_recording(path, options=RATE)
    rewrite(path)
    with pytest.raises(InputError, match="has changed"):
        samples_of(recording)
