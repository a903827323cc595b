import gc
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from neo.rawio import TdtRawIO
from numpy.testing import assert_allclose, assert_array_equal

from neurotic_like.base.errors import InputError
from neurotic_like.readers.opening import open_recording
from tests.making import named
from tests.readers.formats.prefix_checks import check_ranges_and_truncation, samples_of
from tests.readers.formats.tdt_files import RATE, START, Epochs, Stream, write_block, write_sev

SAMPLES = np.random.default_rng(0).normal(0, 1e-4, (11, 1024)).astype(np.float32)
SNIPPETS = [(0.001, 1, 0), (0.004, 2, 1), (0.02, 2, 1), (0.03, 2, 2)]


def by_tdt(folder, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        import tdt

        block = tdt.read_block(str(folder), **options)
        gc.collect()  # it leaves files open
    return block


def by_neo(path):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        reader = TdtRawIO(str(path))
        reader.parse_header()
    return reader


@pytest.fixture
def folder(tmp_path):
    return tmp_path / "tank" / "Block-1"


@pytest.fixture
def block(folder):
    streams = {
        "Raws": SAMPLES,
        "LFP1": Stream(SAMPLES[:2, :64], RATE / 24, sev=False, chunk=16),
        "Ints": Stream(SAMPLES[:2] * 1e6, sev=False, dtype="int16"),
    }
    epochs = {"EpcV": Epochs([0.01, 0.03], [10, np.float32(0.1)], [0.015, 0.04]), "Tick": [0.0]}
    scalars = {"Volt": [(0.02, 1, 2.5), (0.03, 1, -3)]}
    return write_block(folder, streams, epochs, {"eNeu": SNIPPETS}, scalars)


def test_a_block_reads_as_with_tdts_package(block):
    recording, expected = open_recording(block), by_tdt(block)
    stores = {"Raws": 11, "LFP1": 2, "Ints": 2}
    assert list(recording.channels) == [f"{s} {i + 1}" for s in stores for i in range(stores[s])]
    expected.streams.Raws.data = expected.streams.Raws.data[:, :-1]  # it appends a zero to a .sev
    assert_array_equal(expected.streams.Raws.data, SAMPLES)
    for name, channel in recording.channels.items():
        (signal,), stream = channel.pieces, expected.streams[name[:4]]
        assert_array_equal(signal.read(), stream.data[int(name[5:]) - 1])
        assert (signal.rate, signal.t_start) == (pytest.approx(stream.fs), 0)
        assert signal.units == ("" if "Ints" in name else "V")
    events = named(recording.events, "EpcV")
    assert_array_equal(events.starts, expected.epocs.EpcV.onset)
    assert_array_equal(events.ends, expected.epocs.EpcV.offset)
    assert events.labels == ["10", "0.1"]
    assert named(recording.events, "Tick").ends is None
    assert named(recording.events, "Volt").labels == ["2.5", "-3"]
    trains = recording.sweeps[0].trains
    assert [train.name for train in trains] == ["ch1#0", "ch2#1", "ch2#2"]
    assert_array_equal(np.concatenate([t.times for t in trains]), expected.snips.eNeu.ts.ravel())
    assert recording.started.timestamp() == START


def test_any_file_in_any_case_opens_the_block(block):
    for file in list(block.iterdir()):
        file.rename(file.with_name(file.name.replace(file.suffix, file.suffix.upper())))
    files = open_recording(block).files
    assert len(files) == 14
    for path in [block.parent, *block.iterdir()]:
        assert open_recording(path).files == files


def test_the_real_block_gives_its_epochs_and_names_its_missing_files(data):
    folder = data / "tdt/tank_incomplete/Block-1"
    recording, expected = open_recording(folder), by_tdt(folder, evtype=["epocs"]).epocs
    assert not recording.channels
    assert {events.name for events in recording.events} == {"EpcV", "Tick"}
    for events in recording.events:
        assert_array_equal(events.starts, expected[events.name].onset)
        assert_array_equal([float(label) for label in events.labels], expected[events.name].data)
    assert_array_equal(named(recording.events, "EpcV").ends, expected.EpcV.offset)
    assert recording.sweeps[0].span == pytest.approx((0, 73.5), abs=0.01)
    for store in ("Raws", "Mult", "BP60"):
        assert f"20220621_Block-1_{store}_Ch16.sev" in " ".join(recording.notices)


@pytest.mark.parametrize("gone", ["*Ch2.sev", "*.tev"])
def test_a_missing_file_is_named_and_its_channels_are_left_out(block, gone):
    (file,) = block.glob(gone)
    file.unlink()
    recording = open_recording(block)
    assert file.name in " ".join(recording.notices)
    assert ("Raws 2" if "sev" in gone else "LFP1 1") not in recording.channels
    assert_array_equal(samples_of(recording)["Raws 3"], SAMPLES[2])


@pytest.mark.parametrize("gone", ["*Ch2.sev", "*.tev"])
def test_a_truncated_file_is_named(block, gone):
    (file,) = block.glob(gone)
    file.write_bytes(file.read_bytes()[:2000])
    assert f"{file.name} is truncated" in " ".join(open_recording(block).notices)


def test_a_pause_is_a_gap_for_its_own_stream_only(folder):
    paused = Stream(SAMPLES[0], 1000, sev=False, pause=(2, 0.2))
    write_block(
        folder, {"Wav1": paused, "Wav2": Stream(SAMPLES[1], 1000)}, None, {"eNeu": SNIPPETS}
    )
    recording = open_recording(folder)
    assert len(recording.sweeps) == 2
    pieces = recording.channels["Wav1 1"].pieces
    assert_allclose([(p.t_start, p.length) for p in pieces], [(0, 512), (0.712, 512)], atol=3e-6)
    before, after = recording.channels["Wav2 1"].pieces
    assert before.t_stop == after.t_start
    assert_array_equal(list(samples_of(recording).values()), SAMPLES[:2])
    assert [sum(len(t.times) for t in sweep.trains) for sweep in recording.sweeps] == [4, 0]


def test_epochs_that_are_on_at_either_end(folder):
    write_block(folder, {"Raws": SAMPLES}, {"Stim": Epochs([0.02, 0.04], [1, 2], [0.01, 0.03])})
    (events,) = open_recording(folder).events
    assert_array_equal(events.starts, by_tdt(folder).epocs.Stim.onset)
    assert_allclose(events.ends, [0.01, 0.03, 1024 / RATE], atol=3e-6)


def test_an_offline_sort(block):
    (sort := block / "sort" / "Mine").mkdir(parents=True)
    codes = np.arange(next(block.glob("*.tsq")).stat().st_size // 40 - 1, dtype="u1")
    (sort / "eNeu.SortResult").write_bytes(bytes(1024) + codes.tobytes())
    trains = open_recording(block, options={"sortname": "Mine"}).sweeps[0].trains
    expected = by_tdt(block, sortname="Mine").snips.eNeu.sortcode.ravel()
    assert [int(train.name.split("#")[1]) for train in trains] == list(expected)
    with pytest.raises(InputError, match='Did you mean "Mine"'):
        open_recording(block, options={"sortname": "Mien"})


def test_sev_files_alone_and_by_the_hour(tmp_path):
    for channel in (1, 2):
        for hour, part in zip(("", "-1h"), np.split(SAMPLES[channel], 2), strict=True):
            path = tmp_path / f"Tank-Block_RSn1_ch{channel}{hour}.sev"
            write_sev(path, part, "1nSR", channel, 3, RATE / 2, version=2)
    recording, expected = open_recording(path), by_tdt(tmp_path).RSn1
    assert_array_equal(list(samples_of(recording).values()), SAMPLES[1:3])
    assert recording.channels["RSn1 2"].pieces[0].rate == expected.fs == RATE / 2
    assert "RSn1_Ch3.sev" in recording.notices[0]
    path.rename(str(path).replace("-1h", "-2h"))
    recording = open_recording(tmp_path)
    assert_array_equal(samples_of(recording)["RSn1 2"], SAMPLES[2, :512])
    assert "the hour before is missing" in recording.notices[0]


def test_gaps_in_a_streamers_log(tmp_path):
    write_sev(tmp_path / "T-B_RSn1_ch1.sev", SAMPLES[0], "RSn1")
    (tmp_path / "RSn1_log.txt").write_text(
        "recording started at sample: 1\n"
        "gap detected. last saved sample: 100, new saved sample: 301\n"
        "gap detected. last saved sample: 400, new saved sample: 1001\n"
    )
    pieces = open_recording(tmp_path).channels["RSn1 1"].pieces
    spans = [(piece.t_start * RATE, piece.length) for piece in pieces]
    assert_allclose(spans, [(0, 100), (300, 100), (1000, 824)])


def test_an_empty_sev_header_is_told_of(tmp_path):
    path = write_sev(tmp_path / "T_B_Raws_Ch1.sev", SAMPLES[0], "Raws", version=0)
    assert "24414.0625 Hz" in open_recording(path).notices[0]
    (signal,) = open_recording(path, options={"sampling_rate": 500}).sweeps[0].signals
    assert signal.rate == 500


def test_a_block_without_an_index(block):
    next(block.glob("*.tsq")).write_bytes(bytes(400))
    with pytest.raises(InputError, match="lacks the mark"):
        open_recording(block)
    next(block.glob("*.tsq")).unlink()
    recording = open_recording(block)
    assert (len(recording.channels), recording.notices[0][:27]) == (
        11,
        "tank_Block-1.tsq is missing",
    )


@given(st.data())
def test_ranges_and_truncation(block, draws):
    files = sorted([*block.glob("*.t[es]?"), *block.glob("*Ch1.sev")])
    check_ranges_and_truncation(draws.draw, block, files)


def test_neo_finds_nothing_in_a_blocks_folder(block):
    with pytest.raises(IndexError):
        by_neo(block)


def test_neo_labels_volts_as_microvolts(folder):
    write_block(folder, {"Raws": SAMPLES})
    channel = by_neo(folder.parent).header["signal_channels"][0]
    assert (channel["units"], channel["gain"]) == ("uV", 1)


def test_neo_reads_missing_sev_files_as_zeros(data):
    reader = by_neo(next(data.glob("tdt/*/*/*.tsq")))
    assert not reader.get_analogsignal_chunk(0, 0, 5000, 6000, 0).any()
