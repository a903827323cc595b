import csv
import datetime

import openpyxl
import pandas as pd
import pyedflib
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neurotic_like import InputError, read_annotations
from neurotic_like.annotations.exporting import export_annotations
from neurotic_like.annotations.importing import read_table
from neurotic_like.annotations.model import STATUSES, Annotation


def rows(path):
    return read_annotations(path).iloc[:, :4].to_numpy().tolist()


@pytest.fixture
def file(tmp_path):
    def file(text, name="a.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return file


@pytest.mark.parametrize(
    "text",
    [
        "Start (s),Stop time (s),Behavior\n1.5,2.25,a\n",
        "Onset [ms],Duration (ms),trial_type\n1500,750,a\n",
        "Onset,Duration (s),Offset (mV),Type\n1.5,0.75,3,a\n",
        "start_time,end_time,name\n1.5,2.25,a\n",
        "Begin (min),End (sec),Event\n0.025,2.25,a\n",
        "Start,End,Type\nms,ms,\n1500,2250,a\n",
        "Start (hh:mm:ss);End (hh:mm:ss);Type\n00:00:01,5;00:00:02,25;a\n",
    ],
)
def test_other_names_and_units(file, text):
    assert rows(file(text)) == [[1.5, 2.25, "a", ""]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Start (samples),End (samples),Type\n1,2,a\n", "not in a unit of time"),
        ("1,2,a\n", "no header"),
        ("Onset (ms),Duration,Type\n1000,200,a\n", '"Duration" has no unit'),
        ("Start (ms);End (ms);Type\n1.500;2.500;a\n", "decimals or thousands"),
        ("1.0\t2.0\ta\nlater\t3.0\tb\n", r"a\.csv:2: .*no Audacity label"),
    ],
)
def test_what_is_unclear_is_refused(file, text, message):
    with pytest.raises(InputError, match=message):
        read_annotations(file(text))


def test_what_is_assumed_is_said(file, caplog):
    assert rows(file("Start (s),Until,What\n1,2,a\n")) == [[1, 1, "Other", ""]]
    assert 'no column "End (s)"' in caplog.text
    assert 'no column "Type"' in caplog.text


def test_decimal_commas_between_commas_are_not_misread(file, caplog):
    assert rows(file("Start (s),End (s),Type\n1,5,2,25,a\n")) == []
    assert "line 2 is left out" in caplog.text


def test_a_real_boris_export(data, caplog):
    path = data / "boris/pipefish_T107AM1_01.csv"
    events = list(csv.DictReader(path.read_text().splitlines()[17:]))
    frame = read_annotations(path)
    times = {
        step: [float(e["Time"]) for e in events if e["Status"] == step]
        for step in ("START", "STOP", "POINT")
    }
    lasting = frame[frame["End (s)"] > frame["Start (s)"]]
    assert (sorted(lasting["Start (s)"]), sorted(lasting["End (s)"])) == (
        times["START"],
        times["STOP"],
    )
    assert len(frame) == len(times["START"]) + len(times["POINT"])
    assert [59.949, 113.784, "Inactive", "Male"] in rows(path)
    assert [68.021, 114.159, "Inactive", "Female"] in rows(path)
    assert frame["Modifier 1"][1] == "Active wiggle"
    assert not caplog.text


def test_newer_boris_exports_and_a_start_with_no_stop(file, caplog):
    tabular = (
        "Source,Subject,Behavior,Behavior "
        "type,Time\nv.mp4,A,run,START,1\nv.mp4,A,run,STOP,2\nv.mp4,B,run,START,3\n"
    )
    assert rows(file(tabular)) == [[1, 2, "run", "A"], [3, 3, "run", "B"]]
    assert '"run" at 3 s has a START or a STOP but not both' in caplog.text
    aggregated = (
        "Subject,Behavior,Behavior type,Start (s),Stop (s),Duration (s)\nA,run,STATE,1,2,1\n"
    )
    assert rows(file(aggregated)) == [[1, 2, "run", "A"]]


def test_real_bids_events(data):
    path = data / "ieeg_hfo/bids/sub-01_task-interictalsleep_run-01_events.tsv"
    expected, frame = pd.read_csv(path, sep="\t"), read_annotations(path)
    assert frame["Type"].tolist() == expected["trial_type"].tolist()
    assert frame["End (s)"].tolist() == pytest.approx(
        (expected["onset"] + expected["duration"]).tolist()
    )


def test_bids_empty_cells(file):
    assert rows(file("onset\tduration\ttrial_type\n1\tn/a\tn/a\n", "events.tsv")) == [
        [1, 1, "Other", ""]
    ]


@pytest.mark.parametrize("mark", ".,")
def test_audacity_labels(file, mark):
    text = '1.500000\t2.250000\t"a"; b\n\\\t100.0\t900.0\n3.000000\t3.000000\t\n'.replace(".", mark)
    assert rows(file(text, "labels.txt")) == [[1.5, 2.25, '"a"; b', '"a"; b'], [3, 3, "Other", ""]]


def test_real_edf_annotations(data):
    path = data / "edf/SC4001EC-Hypnogram.edf"
    with pyedflib.EdfReader(str(path)) as reader:
        expected = [
            [t, t + d, text, text] for t, d, text in zip(*reader.readAnnotations(), strict=True)
        ]
    assert sorted(rows(path)) == expected


def test_a_workbook_as_a_person_makes_it(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("Scores")
    for row in [
        ["Rat 3"],
        [],
        [None, "type", "START", "End"],
        [None, "NA", 1.234, datetime.time(0, 1, 2, 500_000)],
        [None, 7, datetime.timedelta(hours=25), None],
    ]:
        sheet.append(row)
    book.save(tmp_path / "a.xlsx")
    assert rows(tmp_path / "a.xlsx") == [[1.234, 62.5, "NA", ""], [90_000, 90_000, "7", ""]]


def test_a_workbook_holds_no_formula(tmp_path):
    export_annotations(tmp_path / "a.xlsx", [Annotation(1, 2, "=1+1")])
    cell = openpyxl.load_workbook(tmp_path / "a.xlsx").active["C2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


def test_bids_counts_from_the_first_sample_and_reads_back_on_the_clock(tmp_path):
    export_annotations(path := tmp_path / "events.tsv", [Annotation(641.3, 641.5, "a")], 640.3)
    assert path.read_text() == "onset\tduration\ttrial_type\n1.0\t0.2\ta\n"
    assert rows(path) == [[641.3, 641.5, "a", ""]]


TIMES = st.integers(-(10**12), 10**13).map(lambda tenths_of_us: tenths_of_us / 1e7)
WORDS = st.sampled_from(["n/a", "'n/a", "NA", "001", "1.50", "-5", "a\tb", "a\nb"])
TEXT = WORDS | st.text("ab,;\"'=+-@é中", min_size=1, max_size=4)
MAYBE = st.just("") | TEXT
ROWS = st.builds(
    lambda a, b, note, *texts: Annotation(min(a, b), max(a, b), *texts).with_extra({"Note": note}),
    *(TIMES, TIMES, MAYBE, TEXT, MAYBE, MAYBE, TEXT, st.sampled_from(STATUSES)),
)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".tsv"])
@settings(max_examples=40)
@given(st.lists(ROWS, max_size=4))
def test_export_then_import_changes_nothing(tmp_path, suffix, marks):
    export_annotations(path := tmp_path / f"a{suffix}", marks)
    assert read_table(path).rows == sorted(marks)
