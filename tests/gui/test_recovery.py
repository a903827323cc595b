"""Getting marks and decisions back from the window, by the button on the notice."""

import numpy as np
import pandas as pd
import pytest

from neurotic_like import AnnotationStore
from neurotic_like.gui.snapshot import settle
from tests.gui.driving import fill
from tests.making import analog, write_mat

HEADER = "Start (s),End (s),Type,Channel,Source,Status\n"


@pytest.fixture
def open_with(show, tmp_path):
    samples = np.zeros(5000)
    samples[[1000, 2000, 3000]] = 100
    write_mat(tmp_path / "r.mat", [analog("BN2", samples)])
    search = {"name": "stim", "channel": "BN2", "threshold": 50}
    return lambda: show(data_file="r.mat", epoch_encoder_file="e.csv", event_searches=[search])


def follow_notice(qtbot, window, text, **values):
    notices = window.notices
    qtbot.waitUntil(lambda: text in notices.label.text(), timeout=10_000)
    assert notices.remedy.isVisible()
    notices.remedy.click()
    fill(qtbot, window, **values)
    qtbot.waitUntil(lambda: not any(text in notice for notice in notices.texts))
    window.saver.update()
    settle(window)


def test_decisions_are_carried_over_to_a_renamed_detector(qtbot, open_with, tmp_path):
    (tmp_path / "e.csv").write_text(f"{HEADER}1,1,old,BN2,old,rejected\n2,2,old,BN2,old,accepted\n")
    window = open_with()
    assert len(window.document.review.open) == 3
    follow_notice(qtbot, window, 'no detector "old"')
    assert [row.start for row in window.document.review.open] == [3]
    assert pd.read_csv(tmp_path / "e.csv")["Source"].tolist() == ["stim", "stim"]


def test_marks_are_moved_from_a_channel_that_is_not_there(qtbot, open_with, tmp_path):
    (tmp_path / "e.csv").write_text(f"{HEADER}1,2,bite,BN22,,\n")
    follow_notice(qtbot, open_with(), 'no channel "BN22"')
    assert pd.read_csv(tmp_path / "e.csv")["Channel"].tolist() == ["BN2"]


def test_a_conflict_copy_that_arrives_is_merged(qtbot, open_with, tmp_path):
    (tmp_path / "e.csv").write_text(f"{HEADER}1,2,bite,,,\n")
    window = open_with()
    (tmp_path / "e-LAPTOP.csv").write_text(f"{HEADER}1,2,bite,,,\n3,4,theirs,,,\n")
    window.saver.update()
    follow_notice(qtbot, window, "e-LAPTOP.csv")
    assert pd.read_csv(tmp_path / "e.csv")["Type"].tolist() == ["bite", "theirs"]


def test_a_mark_that_a_spreadsheet_removed_is_restored(qtbot, open_with, tmp_path):
    with AnnotationStore(path := tmp_path / "e.csv") as store:
        store.add(1, 2, "first")
        store.add(3, 4, "second")
    window = open_with()
    pd.read_csv(path)[1:].to_csv(path, index=False)
    window.saver.update()
    follow_notice(qtbot, window, 'Removed: "first" at 1 s')
    assert pd.read_csv(path)["Type"].tolist() == ["first", "second"]
