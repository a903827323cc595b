import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.io import loadmat

from neurotic_like import InputError, read_annotations
from neurotic_like.annotations.importing import read_table
from neurotic_like.annotations.model import Annotation
from neurotic_like.export.results import write_files
from neurotic_like.signals.reference import neighbours
from neurotic_like.workbenches.hfo.event_types import KINDS, as_extra
from neurotic_like.workbenches.hfo.exchange import from_trial_type, hfoapp_files, read_summary
from tests.making import analog, write_mat
from tests.workbenches.hfo.test_detectors import SAVED

STEM = "HFOEvents_example_data_st"


@pytest.mark.parametrize("suffix", [".txt", ".mat"])
def test_hfoapps_events_are_read(data, suffix):
    table = read_annotations(data / f"ieeg_hfo/{STEM}{suffix}")
    assert table["Start (s)"].tolist() == [(event[1] - 1) / 2048 for event in SAVED]
    assert table["End (s)"].tolist() == [(event[2] - 1) / 2048 for event in SAVED]
    assert table[["Frequency (Hz)", "Peak z", "Cycles"]].astype(float).to_numpy().tolist() == [
        list(e[3:]) for e in SAVED
    ]
    assert set(table["Type"]) == {"ripple"}


def test_the_mat_file_alone_needs_its_recording(copy_of, data, loaded):
    path = copy_of(f"ieeg_hfo/{STEM}.mat")
    with pytest.raises(InputError, match="states no sampling rate"):
        read_table(path)
    dataset = loaded(
        data_file=str(data / "ieeg_hfo/example_data_st.mat"),
        data_offset=100,
        annotations_file=path.name,
        epoch_encoder_file="e.csv",
    )
    assert dataset.table_rows[0].start == 100 + 300951 / 2048


def test_what_is_written_equals_hfoapps_own_files(data, loaded, tmp_path):
    theirs = data / "ieeg_hfo"
    dataset = loaded(
        data_file=str(theirs / "example_data_st.mat"),
        annotations_file=str(theirs / f"{STEM}.txt"),
        epoch_encoder_file="e.csv",
    )
    write_files(dataset, tmp_path, hfoapp_files(dataset, dataset.table_rows, STEM))
    for name in (f"{STEM}.txt", f"{STEM}_summary.txt"):
        ours, expected = ((folder / name).read_text().split("\n") for folder in (tmp_path, theirs))
        assert [ours[:3], ours[5:8], ours[9:]] == [expected[:3], expected[5:8], expected[9:]]
        assert ours[8] == f"{expected[8][:-1]}; Baseline: 5 s."
    ours, expected = (loadmat(folder / f"{STEM}.mat")["evs"] for folder in (tmp_path, theirs))
    assert ours.shape == expected.shape
    for one, other in zip(ours.ravel(), expected.ravel(), strict=True):
        assert one["label"] == other["label"] and one["info"].shape == other["info"].shape
        for a, b in zip(one["info"], other["info"], strict=True):
            assert (a[0] == b[0]).all() and a[1] == b[1]
            assert all((a[2][name].item() == b[2][name].item()).all() for name in b[2].dtype.names)


def test_the_summary_is_read(data):
    path = data / f"ieeg_hfo/{STEM}_summary.txt"
    assert [line[:4] for line in read_summary(path)] == [
        ("a6 a1", "ripple", 3, 0.094),
        ("a2 a1", "ripple", 3, 0.084),
    ]
    with pytest.raises(InputError, match="perhaps their summary"):
        read_table(path)


NAMES = ["A 1", "b,2", "é-3"]


@given(
    st.lists(
        st.tuples(
            st.integers(0, 2),
            st.sampled_from(NAMES),
            st.integers(0, 900),
            st.integers(0, 99),
            st.sets(st.sampled_from(KINDS), min_size=1),
        ),
        min_size=1,
        max_size=6,
    ),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n"]),
)
def test_events_of_several_trials_read_back(loaded, tmp_path, events, encoding, newline):
    if not (tmp_path / "d.mat").exists():
        write_mat(
            tmp_path / "d.mat",
            *([analog(n, np.arange(1000), 1000, 5 + 10 * k) for n in NAMES] for k in range(3)),
        )
    dataset = loaded(data_file="d.mat")
    rows = sorted(
        Annotation(
            5 + 10 * k + at / 1000,
            5 + 10 * k + (at + n) / 1000,
            "; ".join(x for x in KINDS if x in kinds),
            channel=name,
            extra=as_extra([101.25, 3, np.nan, 80, 250]),
        ).as_stored()
        for k, name, at, n, kinds in events
    )
    text, _, mat = write_files(dataset, tmp_path, hfoapp_files(dataset, rows, "e"))
    text.write_bytes(text.read_text("utf-8").replace("\n", newline).encode(encoding))
    for path in (text, mat):
        assert sorted(row.as_stored() for row in read_table(path, dataset.recording).rows) == rows


@given(draw=st.data())
def test_a_damaged_file_is_read_or_refused(data, tmp_path, draw):
    suffix = draw.draw(st.sampled_from([".txt", ".mat"]))
    raw = bytearray((data / f"ieeg_hfo/{STEM}{suffix}").read_bytes())
    at = draw.draw(st.integers(0, len(raw)))
    raw[at : at + draw.draw(st.integers(0, 30))] = draw.draw(
        st.sampled_from([b"", b",", b"-", b"\n", b"9" * 30])
    )
    (path := tmp_path / f"events{suffix}").write_bytes(raw)
    try:
        assert all(row.start <= row.end for row in read_table(path).rows)
    except InputError as error:
        assert path.name in str(error)


def test_the_published_marks_fall_on_the_pairs_of_the_montage(data, loaded):
    stem = data / "ieeg_hfo/bids/sub-01_task-interictalsleep_run-01"
    dataset = loaded(
        data_file=f"{stem}_ieeg.vhdr",
        epoch_encoder_file="e.csv",
        filters=[{"reference": "montage", "channels": "all"}],
    )
    rows = [
        from_trial_type(row) for row in read_table(stem.with_name(f"{stem.name}_events.tsv")).rows
    ]
    assert rows[0][:5] == (0.0015, 0.0175, "fastripple", "", "PHR1-PHR2")
    assert {row.channel for row in rows} <= dataset.recording.channels.keys()
    assert "IAR6-IPR1" not in dataset.recording.channels
    samples = np.fromfile(f"{stem}_ieeg.eeg", "<f4").reshape(-1, 50).astype(float) * 0.1
    assert dataset.recording.channels["IPR1-IPR2"].pieces[0].read() == pytest.approx(
        samples[:, 6] - samples[:, 7]
    )


def test_neighbours_and_listed_pairs(loaded, tmp_path):
    names = ["EEG A01-Ref", "EEG A02-Ref", "A4", "B'9", "B'10", "C1-A2", "C2-A2", "ECG"]
    assert neighbours(names) == [(names[0], names[1]), ("B'9", "B'10"), ("C1-A2", "C2-A2")]
    write_mat(
        tmp_path / "d.mat",
        [
            analog("a", [5000, 7000]),
            analog("b", [1, 2], units="mV"),
            analog("c", [0, 1]),
            analog("d", [3, 3]),
        ],
    )
    dataset = loaded(
        data_file="d.mat", filters=[{"reference": "montage", "pairs": [["a", "b"], ["a", "c"]]}]
    )
    found = {name: c.pieces[0].read().tolist() for name, c in dataset.recording.channels.items()}
    assert found == {"a-b": [4000, 5000], "a-c": [5000, 6999], "d": [3, 3]}
