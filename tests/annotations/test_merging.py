"""Tables that other programs and computers save, one known case at a time."""

import errno
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from neurotic_like import AnnotationStore, InputError, read_annotations
from neurotic_like.annotations.model import Annotation, Edit
from neurotic_like.base.folders import extended_form

HEADER = "Start (s),End (s),Type\n"
TIMES = ["Start (s)", "End (s)"]
MARKS = [(0.123456, 1.5671), (10.2345, 12.3456), (20.3456, 20.9876), (30.4567, 33.1234)]


@pytest.fixture
def path(tmp_path):
    (tmp_path / "A").mkdir()
    return tmp_path / "A" / "e.csv"


def marked(path, marks=MARKS):
    store = AnnotationStore(path)
    for start, end in marks:
        store.add(start, end, "bite")
    return store


def times(path):
    """In the file itself, once a store has brought it up to date."""
    return list(pd.read_csv(path)[TIMES].itertuples(index=False, name=None))


def labels(store):
    return [row.label for row in store.rows]


@pytest.fixture(params=["open", "closed"])
def merged(request, caplog):
    """Let the store that is open, or else a new one, meet the file. Gives what it says."""

    def merged(store):
        if request.param == "closed":
            store = AnnotationStore(store.path)
        store.close()
        return store, " ".join(store.notices) + caplog.text

    return merged


SHIFTED = [(a + 2.5, b + 2.5) for a, b in MARKS]
SCALED = [(round(a * 1.01, 6), round(b * 1.01, 6)) for a, b in MARKS]


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        (lambda t: t[::-1], MARKS),
        (lambda t: t.round(2), MARKS),
        (lambda t: t.round(0), MARKS),
        (lambda t: t.round({"End (s)": 1}), MARKS),
        (lambda t: t[:2], MARKS),
        (lambda t: t[:2].round(1), MARKS),
        (lambda t: t + 2.5, SHIFTED),
        (lambda t: (t + 2.5).round(2), [(round(a, 2), round(b, 2)) for a, b in SHIFTED]),
        (lambda t: t[:3] + 2.5, SHIFTED[:3] + MARKS[3:]),
        (lambda t: pd.concat([t[:2], t[2:] + 2.5]), MARKS[:2] + SHIFTED[2:]),
        (lambda t: t * 1.01, SCALED),
        (lambda t: t.replace(33.1234, 33.0), [*MARKS[:3], (30.4567, 33.0)]),
        (lambda t: t.replace({30.4567: 30.2, 33.1234: 33.5}), [*MARKS[:3], (30.2, 33.5)]),
        (lambda t: t.round(2).replace(33.12, 35), [*MARKS[:3], (30.4567, 35)]),
        (lambda t: t.drop(1), MARKS[:1] + MARKS[2:]),
        (lambda t: t.drop(1).round(2), MARKS[:1] + MARKS[2:]),
        (lambda t: t.drop(1) + 2.5, SHIFTED[:1] + SHIFTED[2:]),
    ],
)
def test_what_a_spreadsheet_does_to_the_times(path, merged, change, expected):
    store = marked(path)
    change(pd.read_csv(path)[TIMES]).assign(Type="bite").to_csv(path, index=False)
    store, _ = merged(store)
    for found in (sorted(times(path)), [row[:2] for row in store.rows]):
        assert found == [pytest.approx(mark, abs=1e-6) for mark in expected]


def test_new_rows_at_an_even_pace_are_not_taken_for_a_shift_of_unseen_marks(path, merged):
    store = marked(path, [(1, 2), (3, 4), (5, 6)])
    path.write_text(f"{HEADER}1,2,bite\n7,8,bite\n9,10,bite\n")
    assert [row.start for row in merged(store)[0].rows] == [1, 3, 5, 7, 9]


@pytest.mark.parametrize("length", [0, 1])
def test_a_stale_shift_of_evenly_spaced_marks_moves_the_oldest(path, merged, length):
    store = marked(path, [(t, t + length) for t in range(10, 26, 2)])
    (pd.read_csv(path)[TIMES][:6] + 100).assign(Type="bite").to_csv(path, index=False)
    store, told = merged(store)
    assert [row.start for row in store.rows] == [22, 24, *range(110, 122, 2)]
    assert "Moved by +100 s" in told


@pytest.mark.parametrize("offset", [-4, -2, 2])
def test_evenly_spaced_marks_that_are_shifted_onto_each_other(path, merged, offset):
    store = marked(path, [(t, t + 1) for t in range(10, 26, 2)])
    (pd.read_csv(path)[TIMES] + offset).assign(Type="bite").to_csv(path, index=False)
    assert [row.start for row in merged(store)[0].rows] == list(range(10 + offset, 26 + offset, 2))


def test_rounding_a_stale_copy_of_close_instants_loses_none(path, merged):
    store = marked(path, instants := [(round(10.01 + 0.033 * i, 3),) * 2 for i in range(8)])
    pd.read_csv(path)[:6].round(1).to_csv(path, index=False)
    assert [row[:2] for row in merged(store)[0].rows] == instants


def test_a_shift_that_is_undone_in_the_spreadsheet_is_undone_here(path, merged):
    store, table = marked(path), pd.read_csv(path)
    for offset, expected in [(2.5, SHIFTED), (0, MARKS)]:
        (table[TIMES] + offset).assign(Type="bite").to_csv(path, index=False, lineterminator="\r\n")
        store, _ = merged(store)
        assert [row[:2] for row in store.rows] == [pytest.approx(mark) for mark in expected]


def test_a_script_is_warned_of_what_opening_has_merged(path, caplog):
    marked(path)
    pd.read_csv(path).drop(1).to_csv(path, index=False)
    AnnotationStore(path)
    assert 'Removed: "bite" at 10.2345 s' in caplog.text


def test_a_stale_copy_that_is_saved_again_and_again_loses_nothing(path, merged):
    store = marked(path, MARKS[:2])
    stale = pd.read_csv(path).round(2)
    for count in (3, 4):
        store.add(*MARKS[count - 1], "bite")
        stale.assign(Rater=f"save {count}").to_csv(path, index=False)
        store, told = merged(store)
        assert times(path) == MARKS[:count]
        assert f'"bite" at {MARKS[count - 1][0]} s' in told
    assert store.to_frame()["Rater"].tolist() == ["save 4", "save 4", "", ""]


def test_a_change_here_and_another_in_a_stale_copy_are_both_made_to_one_mark(path, merged):
    store = marked(path, MARKS[:2])
    stale = pd.read_csv(path)
    old = Annotation(*MARKS[1], "bite")
    store.edit(Edit((old,), (old._replace(end=15),)))
    stale.assign(Type=["bite", "swallow"]).to_csv(path, index=False)
    assert [row[:3] for row in merged(store)[0].rows] == [
        (*MARKS[0], "bite"),
        (10.2345, 15, "swallow"),
    ]


def test_a_mark_that_goes_is_named_and_can_be_restored(path, merged):
    store = marked(path)
    pd.read_csv(path).drop(1).to_csv(path, index=False)
    store, told = merged(store)
    assert 'Removed: "bite" at 10.2345 s.' in told
    assert "put back" not in told
    assert store.file.removed_marks() == [[Annotation(*MARKS[1], "bite")]]
    assert MARKS in [times(backup.path) for backup in store.file.backups()]
    assert not AnnotationStore(path).notices


def test_a_table_that_is_overruled_is_kept_as_it_was_found(path, merged):
    store = marked(path)
    path.write_text(found := f"{HEADER}0.123456,1.5671,bite\n50,51,bite\n")
    store, told = merged(store)
    assert "lacked 3 recent marks" in told and "Removed" not in told
    assert [b.path.read_text() for b in store.file.backups() if b.is_foreign] == [found]


def test_a_table_that_nobody_has_marked_in_counts_as_it_is(path):
    path.write_text(f"{HEADER}1.2345,2,a\n3,4,b\n")
    (store := AnnotationStore(path)).close()
    path.write_text(saved := f"{HEADER}1.23,2,a\n")
    store.close()
    assert ([row[:3] for row in store.rows], path.read_text()) == ([(1.23, 2, "a")], saved)


def test_a_line_that_is_spoilt_and_then_mended_is_a_mark_again(path):
    store = marked(path)
    whole = path.read_text().replace("\n", "\r\n")
    for text, count in [(whole.replace("10.2345", "10.2345x"), 3), (whole, 4)]:
        path.write_bytes(text.encode())
        store.close()
        assert len(store.rows) == count


@pytest.mark.parametrize("damage", [lambda text: text[:50], lambda text: "\0" * len(text)])
def test_a_table_that_is_half_written_takes_nothing_away(path, damage):
    store = marked(path)
    path.write_text(damage(path.read_text()))
    store.close()
    assert times(path) == MARKS


def test_a_table_that_is_removed_while_closed_starts_anew_unless_it_returns(path):
    old = marked(path).path.read_text()
    path.unlink()
    store = AnnotationStore(path)
    assert not store.rows and "is missing: 4 marks removed" in store.notices[0]
    store.add(50, 51, "bite")
    assert times(path) == [(50, 51)]
    path.write_text(old)
    store.close()
    assert times(path) == [*MARKS, (50, 51)]


def test_a_copy_of_the_folder_with_another_table_does_not_inherit_the_marks(path):
    marked(path)
    other = shutil.copytree(path.parent, path.parent.with_name("B")) / path.name
    other.write_text(f"{HEADER}70,71,groom\n")
    assert read_annotations(other)["Type"].tolist() == ["groom"]


@pytest.mark.parametrize("leaves_a_folder", [False, True])
def test_a_share_that_drops_out_and_returns(path, caplog, leaves_a_folder):
    store = marked(path, MARKS[:2])
    away = path.parent.rename(path.parent.with_name("away"))
    if leaves_a_folder:
        path.parent.mkdir()
    store.add(*MARKS[2], "bite")
    assert path.parent.exists() == leaves_a_folder
    assert leaves_a_folder or "its folder cannot be reached" in caplog.text
    with AnnotationStore(away / path.name) as colleague:
        colleague.add(*MARKS[3], "bite")
    shutil.rmtree(path.parent, ignore_errors=True)
    away.rename(path.parent)
    store.close()
    assert times(path) == MARKS


def two_computers(path):
    with AnnotationStore(path) as ours:
        ours.add(1, 2, "bite", "both")
    other = shutil.copytree(path.parent, path.parent.with_name("B")) / path.name
    return ours, AnnotationStore(other)


def send_history(store, to):
    shutil.copytree(
        store.path.with_name(".e.csv.history"), to.with_name(".e.csv.history"), dirs_exist_ok=True
    )


def test_a_wrong_guess_from_the_table_is_taken_back_when_the_log_arrives(path):
    ours, theirs = two_computers(path)
    ours.add(10, 14, "bite")
    theirs.add(10.5, 14.5, "bite")
    shutil.copy(theirs.path, path)
    ours.close()
    assert [row.start for row in ours.rows] == [1, 10.5]
    send_history(theirs, path)
    ours.close()
    assert [row.start for row in ours.rows] == [1, 10, 10.5]


@pytest.mark.parametrize(
    ("saved", "expected"),
    [
        ("10.23,12.35,bite", (10.2345, 12.3456, "bite")),
        ("10.2345,12.3456,chew", (10.2345, 12.3456, "chew")),
    ],
)
def test_a_row_that_a_spreadsheet_changed_before_its_log_came_is_not_doubled(path, saved, expected):
    ours, theirs = two_computers(path)
    theirs.add(*MARKS[1], "bite")
    path.write_text(f"Start (s),End (s),Type,Label\n1,2,bite,both\n{saved},\n")
    ours.close()
    send_history(theirs, path)
    ours.close()
    assert [row[:3] for row in ours.rows] == [(1, 2, "bite"), expected]


def test_a_deletion_of_the_newest_mark_on_another_computer_holds(path, caplog):
    ours, theirs = two_computers(path)
    theirs.edit(Edit((Annotation(1, 2, "bite", "both"),)))
    shutil.copy(theirs.path, path)
    send_history(theirs, path)
    ours.close()
    assert not ours.rows
    assert 'another computer: 1 mark removed. Removed: "bite" (both) at 1 s' in caplog.text


def test_undoing_the_same_row_on_another_computer_leaves_ours(path):
    ours, theirs = two_computers(path)
    for store in (ours, theirs):
        store.add(5, 6, "burst", "same")
    theirs.undo()
    send_history(theirs, path)
    ours.close()
    assert labels(ours) == ["both", "same"]


def test_a_mark_that_two_computers_change_stays_in_both_forms_with_a_notice(path, caplog):
    ours, theirs = two_computers(path)
    row = Annotation(1, 2, "bite", "both")
    for store, end in [(ours, 3), (theirs, 4)]:
        store.edit(Edit((row,), (row._replace(end=end),)))
    send_history(theirs, path)
    ours.close()
    assert [row.end for row in ours.rows] == [3, 4]
    assert 'kept in both forms: "bite" (both) at 1 s' in caplog.text


@pytest.mark.parametrize(
    "name",
    [
        "e (Ann's conflicted copy 2026-12-21).csv",
        "e (Copie en conflit de Ann 2026-12-21).csv",
        "e-DESKTOP-4F2K.csv",
        "e (1).csv",
        "e 2.csv",
        "e.sync-conflict-20261221-101500-ABCDEFG.csv",
    ],
)
def test_a_conflict_copy_is_offered_until_it_is_merged(path, name):
    marked(path, MARKS[:3]).edit(Edit((Annotation(*MARKS[1], "bite"),)))
    path.with_name(name).write_text(f"{HEADER}0.12,1.57,bite\n10.23,12.35,bite\n50,51,theirs\n")
    store = AnnotationStore(path)
    assert name in store.notices[0] and '1 mark more: "theirs" at 50 s' in store.notices[0]
    (copy,) = store.file.conflict_copies()
    store.edit(copy.edit)
    assert times(path) == [MARKS[0], MARKS[2], (50, 51)]
    assert not AnnotationStore(path).notices


@pytest.mark.parametrize("name", ["e 2.csv", "e-rat2.csv", "e2 (conflicted copy).csv"])
def test_the_table_of_another_dataset_is_no_conflict_copy(path, name):
    marked(path)
    path.with_name(name).write_text(f"{HEADER}50,51,bite\n")
    assert not AnnotationStore(path).notices


def test_a_table_of_the_first_release_that_changed_while_closed_names_what_went(path):
    (folder := path.with_name(".e.csv.history")).mkdir()
    (folder / "last-save.csv").write_text(f"{HEADER}1.0,2.0,old\n3.0,4.0,new\n")
    path.write_text(f"{HEADER}1,2,old\n")
    store = AnnotationStore(path)
    assert 'Removed: "new" at 3 s' in store.notices[0]
    assert store.file.removed_marks() == [[Annotation(3, 4, "new")]]


def test_a_log_of_version_1_with_a_torn_line(path):
    (folder := path.with_name(".e.csv.history")).mkdir()
    row = '[3.0, 4.0, "new", "", "", "person", "accepted", [["Note", "n"]]]'
    old = '[1.0, 2.0, "old", "", "", "person", "accepted", []]'
    (folder / "log-0123456789ab.jsonl").write_text(
        f'\n{{"version": 1, "kind": "table", "time": 1, "changes": [[1, 1, {old}, null]]}}\n'
        '\n{"version": 1, "kind": "edit", "time": 2, "chan'
        f'\n{{"version": 1, "kind": "edit", "time": 3, "changes": [[1, 1, {row}, null]]}}\n'
    )
    path.write_text(f"{HEADER}1,2,old\n")
    assert read_annotations(path)["Note"].tolist() == ["", "n"]
    (folder / "log-ba9876543210.jsonl").write_text('{"version": 2}\n')
    with pytest.raises(InputError, match="newer neurotic-like"):
        AnnotationStore(path)


def test_saving_where_no_longer_path_than_the_tables_can_be_made(tmp_path, monkeypatch):
    """As on Windows, for a table whose path has 259 characters."""
    path = tmp_path / ("x" * (252 - len(str(tmp_path)))) / "e.csv"
    path.parent.mkdir()

    def limited(real):
        def call(target, *arguments, **options):
            if isinstance(target, str | Path) and len(str(target)) > 259:
                raise OSError(errno.ENAMETOOLONG, "File name too long", str(target))
            return real(target, *arguments, **options)

        return call

    for owner, name in [(os, "open"), (os, "mkdir"), (Path, "open")]:
        monkeypatch.setattr(owner, name, limited(getattr(owner, name)))
    store = marked(path)
    assert (len(str(path)), times(path)) == (259, MARKS)
    assert store.file.backups()


def test_saving_a_table_whose_name_leaves_no_room_for_the_hidden_folder(tmp_path):
    assert times(marked(tmp_path / f"{'e' * 250}.csv").path) == MARKS


def test_windows_paths_get_the_prefix_that_lifts_the_limit():
    assert extended_form(r"C:\lab\e.csv") == r"\\?\C:\lab\e.csv"
    assert extended_form(r"\\nas\lab\e.csv") == r"\\?\UNC\nas\lab\e.csv"
    assert extended_form(r"\\?\C:\e.csv") == r"\\?\C:\e.csv"


@pytest.mark.parametrize("separator", ",;\t")
@pytest.mark.parametrize(("count", "above"), [(3, 3), (3, 1), (500, 500), (500, 300)])
def test_a_header_that_was_sorted_with_the_rows(path, separator, count, above):
    lines = [f"{i}.5,{i + 1}.25,bite\n" for i in range(count)]
    path.write_text("".join([*lines[:above], HEADER, *lines[above:]]).replace(",", separator))
    assert read_annotations(path)["Start (s)"].tolist() == [i + 0.5 for i in range(count)]
    AnnotationStore(path).add(900, 901, "new")
    assert len(pd.read_csv(path, sep=separator)) == count + 1
