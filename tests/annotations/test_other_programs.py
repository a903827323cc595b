"""Tables as ELAN, Raven, MNE and BORIS write them, and marks that are stamped with dates."""

from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from neurotic_like import InputError, open_dataset, read_annotations
from neurotic_like.annotations.importing import parse_table
from neurotic_like.dataset.file_choice import describe_files

NOON = 1_654_084_800  # 2022-06-01 12:00:00 UTC
BORIS = "Observation id,Source,Time offset (s),Subject,Behavior,Behavior type,Time\n"


@pytest.fixture
def read(tmp_path):
    def read(text):
        (path := tmp_path / "a.txt").write_text(text)
        return read_annotations(path)

    return read


def rows(frame, count=4):
    return frame.iloc[:, :count].to_numpy().tolist()


def write_recording(path, stamps, at):
    """Ten seconds at 10 Hz with a pulse at `at` s. `stamps` writes a time from the start."""
    lines = (f"{stamps(i / 10)},{int(i == round(10 * at))}" for i in range(100))
    path.write_text(f"Time{' (s)' * (':' not in stamps(0))},{path.stem} (mV)\n" + "\n".join(lines))
    return path.name


def unix(start):
    return lambda time: f"{start + time:.3f}"


def iso(start, zone):
    def stamp(time):
        date = datetime.fromtimestamp(start + time, zone or UTC)
        return (date if zone else date.replace(tzinfo=None)).isoformat(timespec="milliseconds")

    return stamp


def pulse(dataset, name):
    signal = dataset.signal(name)
    return float(signal.times[np.nanargmax(signal.magnitude)])


@pytest.mark.parametrize(
    "text",
    [
        "Begin Time - ss.msec\tEnd Time - ss.msec\tRat A\tRat B\n"
        "62.5\t63.5\tgroom\t\n70.0\t71.0\t\t3\n",
        "Begin Time - msec\tDuration - msec\tRat A\tRat B\tFile\n"
        "62500\t1000\tgroom\t\ta.eaf\n70000\t1000\t\t3\ta.eaf\n",
        '"#file:///a.mp4 -- offset: 0, duration: 00:02:00.000"\n\n'
        "Begin Time - PAL\tBegin Time - hh:mm:ss.ms\tEnd Time - PAL\tEnd Time - hh:mm:ss.ms\t"
        "Rat A\tRat B\n00:01:02:12\t00:01:02.500\t00:01:03:12\t00:01:03.500\tgroom\t\n"
        "00:01:10:00\t00:01:10.000\t00:01:11:00\t00:01:11.000\t\t3\n",
        "Rat A\t\t00:01:02.500\t62.5\t00:01:03.500\t63.5\t00:00:01.000\t1.0\tgroom\n"
        "Rat B\t\t00:01:10.000\t70.0\t00:01:11.000\t71.0\t00:00:01.000\t1.0\t3\n",
        "Rat A\tRat B\tBegin Time - msec\tEnd Time - msec\ngroom\t\t62500\t63500\n"
        "\t3\t70000\t71000",
        "Rat A\t62.5\t63.5\tgroom\nRat B\t70.0\t71.0\t3\n",
    ],
)
def test_elan_in_each_of_its_layouts(read, text):
    assert rows(read(text)) == [[62.5, 63.5, "groom", "Rat A"], [70, 71, "3", "Rat B"]]


def test_elans_frames_are_not_taken_for_times(read):
    with pytest.raises(InputError, match='"Begin Time - PAL" is not in a unit of time'):
        read("Begin Time - PAL\tEnd Time - PAL\tRat\n00:00:02:12\t00:00:03:12\tgroom\n")


def test_a_selection_of_raven_is_one_mark_with_the_measures_of_its_views(read):
    frame = read(
        "Selection\tView\tChannel\tBegin Time (s)\tEnd Time (s)\tPeak Amp (U)\tPeak Freq (Hz)\t"
        "Annotation\n1\tWaveform 1\t1\t2.5\t3.5\t80\t\tcall\n"
        "1\tSpectrogram 1\t1\t2.5\t3.5\t\t900\tcall\n2\tWaveform 1\t2\t2.5\t3.5\t7\t\tcall\n"
    )
    assert rows(frame, 3) == [[2.5, 3.5, "call"]] * 2 and "Channel" not in frame
    measures = frame[["Sound channel", "Peak Amp (U)", "Peak Freq (Hz)"]]
    assert rows(measures) == [["1", "80", "900"], ["2", "7", ""]]


@pytest.mark.parametrize(
    ("heading", "cell", "seconds"),
    [
        ("Start (hh:mm)", "01:30", 5400),
        ("Start hh:mm", "01:30", 5400),
        ("Start (hh:mm)", "01:30:15", 5415),
        ("Start (h)", "1:30", 5400),
        ("Start (h:min)", "1:30", 5400),
        ("Start (mm:ss)", "01:30", 90),
        ("Start (min:sec)", "01:30.5", 90.5),
        ("Start (min)", "1:30", 90),
        ("Start (mm:ss:ms)", "01:30:050", 90.05),
        ("Start (hh:mm:ss:ms)", "01:00:30:050", 3630.05),
    ],
)
def test_the_format_in_a_heading_rules_its_column(read, heading, cell, seconds):
    assert rows(read(f"{heading},Type\n{cell},a\n"), 3) == [[seconds, seconds, "a"]]


@given(st.integers(0, 99), st.integers(0, 59), st.integers(0, 59), st.integers(0, 999))
def test_any_time_in_fields(tmp_path_factory, hours, minutes, seconds, ms):
    text = f"Start (hh:mm:ss:ms),Type\n{hours}:{minutes:02}:{seconds:02}:{ms:03},a\n"
    (row,) = parse_table(text.encode(), tmp_path_factory.getbasetemp() / "a.csv").rows
    length = timedelta(hours=hours, minutes=minutes, seconds=seconds, milliseconds=ms)
    assert row.start == length.total_seconds()


@pytest.mark.parametrize(
    "text",
    [
        "onset,duration,description\n1970-01-01 00:00:02.500,1.0,groom\n",
        "# MNE-Annotations\n# orig_time : 2022-06-01 12:00:00\n# onset, duration, description\n"
        "2.5,1.0,groom\n",
    ],
)
def test_mne_without_a_recording(read, text):
    assert rows(read(text), 3) == [[2.5, 3.5, "groom"]]


@pytest.mark.parametrize(
    "stamps", [unix(NOON), iso(NOON, UTC), iso(NOON, None)], ids=["Unix", "UTC", "no zone"]
)
@pytest.mark.parametrize(
    "text",
    [
        f"Start (s),End (s),Type\n{NOON + 5},{NOON + 6.5},a\n",
        f"Start (ms),End (ms),Type\n{NOON + 5}000,{NOON + 6}500,a\n",
        "Start,End,Type\n2022-06-01T12:00:05Z,2022-06-01T12:00:06.5Z,a\n",
        "Start;Duration;Type\n2022-06-01 12:00:05;1,5;a\n",
        "Start,End,Type\n12:00:05,12:00:06.5,a\n",
        "Start,End,Type\n00:00:05,00:00:06.5,a\n",
        "# MNE-Annotations\n# orig_time : 2022-06-01 11:59:00\n# onset, duration, description\n"
        "65,1.5,a\n",
    ],
)
def test_stamped_marks_land_on_the_recordings_clock(tmp_path, stamps, text):
    (tmp_path / "marks.csv").write_text(text)
    name = write_recording(tmp_path / "EMG.csv", stamps, 5)
    dataset = open_dataset(
        {"data_dir": tmp_path, "data_file": name, "annotations_file": "marks.csv"}
    )
    assert rows(dataset.table("marks"), 3) == [[5, 6.5, "a"]] and pulse(dataset, "EMG") == 5


def test_time_zones_count_and_one_that_is_assumed_is_told(tmp_path):
    name = write_recording(tmp_path / "EMG.csv", iso(NOON, timezone(timedelta(hours=2))), 5)
    keys = {"data_dir": tmp_path, "data_file": name, "annotations_file": "marks.csv"}
    for cell, is_told in [("2022-06-01T07:00:05-05:00", False), ("2022-06-01 14:00:05", True)]:
        (tmp_path / "marks.csv").write_text(f"Start,Type\n{cell},a\n")
        dataset = open_dataset(keys)
        assert rows(dataset.table("marks"), 1) == [[5]]
        assert ("UTC+02:00 is assumed" in str(dataset.problems)) == is_told


def test_times_of_day_go_on_past_midnight(tmp_path):
    name = write_recording(tmp_path / "EMG.csv", iso(NOON + 12 * 3600 - 4, None), 5)
    (tmp_path / "marks.csv").write_text("Start,Type\n23:59:58,a\n00:00:01,b\n")
    dataset = open_dataset(
        {"data_dir": tmp_path, "data_file": name, "annotations_file": "marks.csv"}
    )
    assert rows(dataset.table("marks"), 1) == [[2], [5]]


@pytest.mark.parametrize("late", [3, -2])
def test_stamped_recordings_go_by_their_stamps_unless_they_are_aligned_already(tmp_path, late):
    first = write_recording(tmp_path / "EMG.csv", unix(NOON), 5)
    stamps = iso(NOON + late, timezone(timedelta(hours=-5)))
    second = {"data_file": write_recording(tmp_path / "Force.csv", stamps, 5 - late)}
    dataset = open_dataset({"data_dir": tmp_path, "data_file": first, "recordings": [second]})
    assert [pulse(dataset, name) for name in ("EMG", "Force")] == pytest.approx([5, 5])
    assert f"Force.csv starts at {late} s" in str(dataset.problems)
    aligned = dataset.with_settings(data_offset=-late)
    assert [pulse(aligned, name) for name in ("EMG", "Force")] == pytest.approx([5 - late] * 2)


def test_observations_of_different_videos_are_not_laid_over_one_another(tmp_path):
    lines = ["day 1,a.mp4,0,,bite,POINT,1", "day 2,b.mp4,5,,bite,POINT,7"]
    (tmp_path / "b.csv").write_text(BORIS + "\n".join(lines))
    name = write_recording(tmp_path / "EMG.csv", unix(0), 5)
    dataset = open_dataset({"data_dir": tmp_path, "data_file": name, "annotations_file": "b.csv"})
    with pytest.raises(InputError, match='holds the observations "day 1", "day 2"'):
        dataset.table("marks")
    second = dataset.with_settings(annotations_args={"observation": "day 2"})
    assert rows(second.table("marks"), 1) == [[7]] and "offset of 5 s" in str(second.problems)
    with pytest.raises(InputError, match='no observation "day 3"'):
        dataset.with_settings(annotations_args={"observation": "day 3"}).table("marks")
    (tmp_path / "b.csv").write_text(BORIS + "\n".join(lines).replace("b.mp4", "a.mp4"))
    both = open_dataset({"data_dir": tmp_path, "data_file": name, "annotations_file": "b.csv"})
    assert len(both.table("marks")) == 2 and "all are shown" in str(both.problems)


@pytest.mark.parametrize(
    ("text", "key"),
    [
        ("Start (s),End (s),Type\n1,2,bite\n", "annotations_file"),
        (BORIS + "day 1,a.mp4,0,,bite,POINT,1\n", "annotations_file"),
        ("Time (s),EEG (uV),State\n0,3,awake\n0.1,4,asleep\n", "recordings"),
        ("0.000\t0.5\t3\n0.001\t0.7\t4\n", "recordings"),
    ],
)
def test_a_table_that_is_opened_with_a_recording(tmp_path, text, key):
    (table := tmp_path / "other.csv").write_text(text)
    name = write_recording(tmp_path / "EMG.csv", unix(0), 5)
    assert set(describe_files([tmp_path / name, table]).entry().given) == {"data_file", key}


def test_real_photometry_opens_with_its_marks_and_no_descriptor(data):
    folder = data / "photometry/neurophotometrics"
    names = "Sample2_beh_BORIS.csv", "Sample2_NPM_1fiber.csv"
    dataset = open_dataset(describe_files([folder / name for name in names]).entry().given)
    # The table has the recorder's stamp of each start too, in ms. The first frame's is 57932.7 s.
    lasers = dataset.events("Laser")
    stamps = lasers["ogtime"].astype(float) / 1000 - 57932.73362
    assert len(lasers) == 10 and np.allclose(lasers["Start (s)"], stamps, atol=1e-3, rtol=0)
    assert "Region1G dFF" in dataset.channels
