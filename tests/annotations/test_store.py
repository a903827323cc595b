import errno
import json
import os
import random
import subprocess
import sys
import time
from datetime import datetime, timedelta

import pandas as pd
import pytest

from neurotic_like import AnnotationStore, InputError, read_annotations
from neurotic_like.annotations import backups, table_file
from neurotic_like.annotations import store as store_module
from neurotic_like.annotations.journal import Journal
from neurotic_like.annotations.model import Annotation, Edit

HEADER = "Start (s),End (s),Type\n"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "e.csv"


def types(path):
    """In the table itself, as another program reads it."""
    return pd.read_csv(path, keep_default_na=False)["Type"].tolist()


def test_the_first_mark_starts_a_sorted_file_of_three_columns(tmp_path):
    store = AnnotationStore(path := tmp_path / "new" / "e.csv")
    assert not path.parent.exists()
    store.add(5, 6.12345678, "b")
    store.add(1, 1, "a")
    assert path.read_text() == f"{HEADER}1.0,1.0,a\n5.0,6.123457,b\n"
    store.add(7, 8, "c", channel="BN2")
    assert path.read_text().startswith("Start (s),End (s),Type,Channel\n1.0,1.0,a,\n")


@pytest.mark.parametrize("text", ["=1+1", "+a", "-5", "@x", "'=a", "NA", "001", 'a,"b"\nc', "ü"])
def test_text_stays_text_and_reads_back(path, text):
    AnnotationStore(path).add(1, 2, text)
    assert AnnotationStore(path).to_frame()["Type"].tolist() == [text]
    assert not pd.read_csv(path, dtype=str, keep_default_na=False)["Type"][0].startswith(
        tuple("=+-@")
    )


def test_undo_is_unlimited_and_equal_rows_are_counted(path):
    store = AnnotationStore(path)
    store.saves_itself = False
    for _ in range(600):
        store.add(1, 2, "a")
    for _ in range(598):
        store.undo()
    store.redo()
    assert len(read_annotations(path)) == 3


@pytest.mark.parametrize("times", [(2, 1), (float("nan"), 1), (0, float("inf"))])
def test_impossible_times_are_refused(path, times):
    with pytest.raises(InputError, match="cannot run from"):
        AnnotationStore(path).add(*times, "a")


def test_a_save_keeps_the_title_the_notation_and_all_that_is_not_understood(path):
    path.write_text("Rat 3, by JG\nstart;end;type;Who\n1,5;2,25;a;Kim\nsoon;3;b;Lee\n")
    AnnotationStore(path).add(1.125, 4, "c")
    assert path.read_text() == (
        "Rat 3, by JG\nStart (s);End (s);Type;Who\n1,1250;4,0;c;\n1,5;2,25;a;Kim\nsoon;3;b;Lee\n"
    )
    assert len(AnnotationStore(path).rows) == 2


def test_a_file_of_another_program_is_never_made_the_epoch_table(copy_of):
    with pytest.raises(InputError, match="BORIS"):
        AnnotationStore(copy_of("boris/pipefish_T107AM1_01.csv"))


MARKER = """
import sys
from neurotic_like import AnnotationStore
store = AnnotationStore(sys.argv[1])
for number in range(int(sys.argv[2]), 10**9):
    store.add(number, number + 0.5, sys.argv[3])
    print(number, flush=True)
"""


def start_marking(path, first, name):
    command = [sys.executable, "-c", MARKER, str(path), str(first), name]
    return subprocess.Popen(command, stdout=subprocess.PIPE, text=True)


def kill(process):
    """Gives the marks that had been confirmed."""
    process.kill()
    with process:
        return [int(line) for line in process.stdout if line.endswith("\n")]


@pytest.mark.parametrize("rows", [0, 1500], ids=["saving each edit", "saving now and then"])
def test_real_kills_of_two_writers_lose_nothing_and_repeat_nothing(path, rows):
    path.write_text(HEADER + "".join(f"{-i},0,old\n" for i in range(rows)))
    chance, confirmed = random.Random(rows), set()
    for turn in range(4):
        writers = {name: start_marking(path, turn * 10**6, name) for name in "ab"}
        confirmed |= {(int(w.stdout.readline()), name) for name, w in writers.items()}
        for name, writer in writers.items():
            time.sleep(chance.uniform(0.05, 0.2))
            confirmed |= {(number, name) for number in kill(writer)}
        assert types(path).count("old") == rows  # the table is whole at every moment
        marks = [(row.start, row.type) for row in AnnotationStore(path).rows if row.type != "old"]
        assert confirmed <= set(marks)
        assert len(marks) == len(set(marks)) <= len(confirmed) + 2 * (turn + 1)


DIES_AT = """
import os, sys
from pathlib import Path
from neurotic_like import AnnotationStore
store = AnnotationStore(sys.argv[1])
store.saves_itself = False
store.add(3, 4, "new")
owner, name = {"os": os, "path": Path}[sys.argv[2]], sys.argv[3]
real = getattr(owner, name)
def die(*arguments, **options):
    if sys.argv[4] == "after":
        real(*arguments, **options)
    if "backups" not in str(arguments):
        os._exit(9)
    return real(*arguments, **options) if sys.argv[4] == "before" else None
setattr(owner, name, die)
store.close()
"""


@pytest.mark.parametrize("step", ["path rename", "os fsync", "path replace"])
@pytest.mark.parametrize("when", ["before", "after"])
def test_dying_at_each_step_of_a_save(path, step, when):
    path.write_text(f"{HEADER}1,2,old\n")
    assert (
        subprocess.run([sys.executable, "-c", DIES_AT, path, *step.split(), when]).returncode == 9
    )
    assert read_annotations(path)["Type"].tolist() == ["old", "new"]
    AnnotationStore(path).close()
    assert types(path) == ["old", "new"]


def test_a_journal_of_version_1_with_a_torn_record(path):
    (folder := path.with_name(".e.csv.history")).mkdir()
    path.write_text(f"{HEADER}1,2,old\n")
    rows = [[0, 1, 2, "old", "", "", "person", "accepted", []]]
    rows += [[1, 3, 4, "new", "x", "BN2", "person", "bad", [["Note", "n"]]]]
    record = json.dumps({"version": 1, "time": 5, "writer": "w", "rows": rows})
    (folder / "journal.jsonl").write_text(f"{record}\n{record[:40]}")
    store = AnnotationStore(path)
    assert list(store.rows) == [
        Annotation(3, 4, "new", "x", "BN2", "person", "bad", (("Note", "n"),))
    ]
    store.saves_itself = False
    store.add(5, 6, "after the tear")
    assert len(AnnotationStore(path).rows) == 2


def test_a_large_table_is_brought_up_to_date_when_the_script_ends(path):
    path.write_text(HEADER + "0,1,old\n" * (store_module.SAVED_AT_ONCE + 1))
    code = (
        f"from neurotic_like import *; store = AnnotationStore({str(path)!r}); store.add(5, 6, "
        "'new')"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
    assert types(path)[-1] == "new"


def test_a_spreadsheet_that_saves_its_stale_copy_wipes_nothing(path, caplog):
    path.write_text(f"{HEADER}1,2,old\n8,9,deleted there\n")
    store = AnnotationStore(path)
    store.add(3, 4, "mine")
    path.write_text("Start (s),End (s),Type,Who\n1,2,old,Kim\n5,6,theirs,\n")
    store.add(6, 7, "later")
    assert types(path) == [row.type for row in store.rows] == ["old", "mine", "theirs", "later"]
    assert "Kim" in path.read_text()
    assert "changed by another program" in caplog.text
    assert 'Removed: "deleted there" at 8 s' in caplog.text
    assert 'put back: "mine" at 3 s' in caplog.text


def test_a_stale_copy_undoes_no_move_no_deletion_and_no_other_windows_mark(path):
    path.write_text(stale := f"{HEADER}1,2,moved\n7,8,deleted\n20,21,old\n")
    store = AnnotationStore(path)
    store.edit(
        Edit(
            (Annotation(1, 2, "moved"), Annotation(7, 8, "deleted")), (Annotation(1, 2.5, "moved"),)
        )
    )
    AnnotationStore(path).add(3, 4, "other window")
    store.close()
    path.write_text(stale + "9,10,theirs\n")
    store.close()
    assert [row[:3] for row in AnnotationStore(path).rows] == [
        (1, 2.5, "moved"),
        (3, 4, "other window"),
        (9, 10, "theirs"),
        (20, 21, "old"),
    ]


def test_marks_that_are_edited_in_a_spreadsheet_are_not_doubled(path):
    store = AnnotationStore(path)
    store.add(1, 2, "bitte")
    store.add(12345.123456, 12346, "b")
    path.write_text("Start (s),End (s),Type,Rater\n1,2,bite,Kim\n12345.12346,12346,b,Kim\n")
    store.close()
    assert types(path) == [row.type for row in store.rows] == ["bite", "b"]


def test_undo_skips_a_step_whose_mark_has_changed_elsewhere(path):
    store = AnnotationStore(path)
    store.add(1, 2, "a")
    store.edit(Edit((Annotation(1, 2, "a"),), (Annotation(1, 3, "a"),)))
    AnnotationStore(path).edit(Edit((Annotation(1, 3, "a"),), (Annotation(1, 4, "a"),)))
    store.close()
    with pytest.raises(InputError, match="skipped"):
        store.undo()
    assert [row.end for row in store.rows] == [4]


@pytest.mark.parametrize(
    "text",
    [
        "Onset (ms),Duration (ms),Type\n2000,500?,c\n",
        "time,duration,label\n2,-1,c\n",
        f"{HEADER}1,5,2,25,c\n",
    ],
)
def test_an_unreadable_row_stays_unreadable_under_the_new_header(path, text):
    path.write_text(text)
    AnnotationStore(path).add(7, 8, "new")
    again = AnnotationStore(path)
    assert ([row.type for row in again.rows], len(again.notices)) == (["new"], 1)
    assert set(text.split("\n")[1].split(",")) <= set(path.read_text().split("\n")[2].split(","))


def test_a_column_of_durations_fills_in_ends_and_stays_true(path):
    path.write_text("Start,End,Duration,Type\n1,2,1,a\n5,,2,b\n")
    AnnotationStore(path).edit(Edit((Annotation(1, 2, "a"),), (Annotation(1, 4, "a"),)))
    assert path.read_text() == "Start (s),End (s),Type,Duration\n1.0,4.0,a,3.0\n5.0,7.0,b,2.0\n"


def test_text_in_a_guessed_encoding_keeps_its_bytes(path):
    path.write_bytes(HEADER.encode() + (row := "1.0,2.0,咀嚼\n".encode("gbk")))
    AnnotationStore(path).add(3, 4, "a")
    assert row in path.read_bytes()


def test_two_stores_keep_each_others_marks_and_deletions(path, caplog):
    first, second = AnnotationStore(path), AnnotationStore(path)
    first.add(1, 2, "a")
    second.add(3, 4, "b")
    second.edit(Edit(removed=(Annotation(1, 2, "a"),)))
    first.add(5, 6, "c")
    assert types(path) == [row.type for row in first.rows] == ["b", "c"]
    assert "another window" in caplog.text


@pytest.mark.parametrize("damage", [os.remove, lambda path: path.write_bytes(b"")])
def test_a_table_that_vanishes_is_written_again(path, damage):
    path.write_text(f"{HEADER}1,2,old\n")
    store = AnnotationStore(path)
    damage(path)
    store.add(3, 4, "new")
    assert types(path) == ["old", "new"]


def fail_with(code):
    def fail(*_):
        raise OSError(code, os.strerror(code))

    return fail


@pytest.mark.parametrize("trouble", ["locked", "full", "read-only", "unreadable"])
def test_a_table_that_cannot_be_replaced_is_left_alone_until_it_can(
    path, monkeypatch, caplog, trouble
):
    path.write_text(f"{HEADER}1,2,old\n")
    store = AnnotationStore(path)
    with monkeypatch.context() as patch:
        if trouble == "read-only":
            path.chmod(0o444)
        elif trouble == "unreadable":
            path.write_text("something else\n")
        else:
            patch.setattr(
                table_file,
                "write_atomically",
                fail_with(errno.EACCES if trouble == "locked" else errno.ENOSPC),
            )
        before = path.read_text()
        store.add(3, 4, "new")
        assert path.read_text() == before
        assert "safe in a journal" in caplog.text
    path.chmod(0o644)
    path.write_text(f"{HEADER}1,2,old\n")
    AnnotationStore(path).close()
    assert types(path) == ["old", "new"]


def test_with_a_read_only_folder_the_journal_is_in_the_users_own(path, home):
    path.write_text(f"{HEADER}1,2,old\n")
    path.chmod(0o444)
    path.with_name(".e.csv.history").touch()  # a file in its way stops even root, unlike a mode
    AnnotationStore(path).add(3, 4, "new")
    assert list(home.rglob("journal*.jsonl"))
    assert (types(path), read_annotations(path)["Type"].tolist()) == (["old"], ["old", "new"])


def test_with_no_room_anywhere_the_edit_raises_and_is_saved_with_the_next(path, monkeypatch):
    store = AnnotationStore(path)
    with (
        monkeypatch.context() as patch,
        pytest.raises(InputError, match=r"No space left.*memory only"),
    ):
        patch.setattr(Journal, "append", fail_with(errno.ENOSPC))
        store.add(1, 2, "a")
    assert not store.is_safe
    store.add(3, 4, "b")
    assert types(path) == ["a", "b"]


def test_the_table_is_backed_up_before_it_is_first_changed(path):
    path.write_text(original := f"{HEADER}1,2,old\n")
    store = AnnotationStore(path)
    store.add(3, 4, "a")
    store.add(5, 6, "b")
    assert [backup.path.read_text() for backup in store.file.backups()] == [original]


def test_old_backups_are_thinned_to_one_a_day(tmp_path):
    (tmp_path / "backups").mkdir()
    for hours in range(0, 24 * 5, 2):
        made = datetime(2020, 1, 1) + timedelta(hours=hours)
        (tmp_path / "backups" / f"{made:%Y-%m-%d %H.%M.%S.%f}.csv").write_text("old")
    backups.make_backup([tmp_path], b"new")
    kept = [backup.made for backup in backups.list_backups([tmp_path])]
    assert kept[backups.KEEP_NEWEST :] == [datetime(2020, 1, day) for day in (3, 2, 1)]
