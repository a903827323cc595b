"""What helps a newcomer: demos, the list of commands, reports, and dialogs that fit."""

import sys
from pathlib import Path

import pytest
from PyQt5.QtCore import Qt
from PyQt5.QtWidgets import QApplication, QScrollArea

from neurotic_like import __version__, read_annotations
from neurotic_like.base.job import Job
from neurotic_like.base.preferences import Preferences
from neurotic_like.dataset.loading import load
from neurotic_like.demo import DEMOS, make_demo
from neurotic_like.descriptor import read_descriptor
from neurotic_like.gui import application
from neurotic_like.gui.actions import Action
from neurotic_like.gui.docks.time_view import TimeView
from neurotic_like.gui.forms import Field, Form
from neurotic_like.gui.snapshot import settle
from neurotic_like.gui.theme import Look
from neurotic_like.gui.window import DatasetWindow
from tests.making import analog, pulses, write_mat


@pytest.fixture
def window(show, tmp_path):
    write_mat(tmp_path / "d.mat", [analog("a", pulses([1]))])
    return show(data_file="d.mat", epoch_encoder_file="marks.csv", t_width=4)


@pytest.fixture(scope="module")
def demo_file(tmp_path_factory):
    return make_demo(tmp_path_factory.mktemp("demo"))


def shown(palette):
    rows = map(palette.list.topLevelItem, range(palette.list.topLevelItemCount()))
    return [(row.text(0), row.text(1)) for row in rows if not row.isHidden()]


def test_the_welcome_screen_has_a_card_for_each_demo(launcher, demo_file):
    assert list(DEMOS) == list(read_descriptor(demo_file).entries)
    assert [button.isVisible() for button in launcher.page.demo_buttons] == [True] * len(DEMOS)


def test_a_command_is_found_by_its_name_or_its_tip_and_is_run(qtbot, window):
    qtbot.keyClick(window, Qt.Key_F1)
    palette = QApplication.activeModalWidget()
    qtbot.keyClicks(palette.words, "nwb")
    assert shown(palette) == [("Export signals…", "")]
    palette.words.clear()
    qtbot.keyClicks(palette.words, "ZOOM")
    assert shown(palette) == [("Zoom in", "+ or ="), ("Zoom out", "-")]
    qtbot.keyClick(palette.words, Qt.Key_Down)
    qtbot.keyClick(palette.words, Qt.Key_Return)
    qtbot.waitUntil(lambda: window.view("traces").xsize > 4)


def test_enter_runs_no_command_that_is_disabled(qtbot, window):
    window.commands["palette"].trigger()
    palette = QApplication.activeModalWidget()
    qtbot.keyClicks(palette.words, "redo")
    qtbot.keyClick(palette.words, Qt.Key_Return)
    assert len(shown(palette)) == 1 and palette.isVisible()


def test_the_report_is_copied_with_the_log_and_without_the_users_name(launcher, home):
    (home / "log").mkdir(exist_ok=True)
    (home / "log/neurotic-like.log").write_text(f"cannot read {Path.home() / 'rat.abf'}\n")
    launcher.commands["report"].trigger()
    QApplication.activeModalWidget().copy_button.click()
    text = QApplication.clipboard().text()
    assert text.startswith(f"neurotic-like {__version__}")
    assert f"cannot read {Path('~/rat.abf')}" in text


@pytest.mark.qt_no_exception_capture
def test_an_unexpected_error_shows_a_dialog_and_loses_nothing(qtbot, window, tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", application.show_unexpected)
    window.commands.add([Action("faulty", "Faulty", "Help", lambda: 1 / 0)])
    window.commands["instant.1"].trigger()
    window.commands["faulty"].trigger()
    box = QApplication.activeModalWidget()
    assert "ZeroDivisionError" in box.text()
    next(button for button in box.buttons() if button.text() == "Copy a report").click()
    assert "1 / 0" in QApplication.clipboard().text()
    window.seek(3)
    window.commands["instant.1"].trigger()
    window.close()
    assert len(read_annotations(tmp_path / "marks.csv")) == 2


@pytest.mark.parametrize(("count", "scrolls"), [(3, False), (90, True)])
def test_a_form_fits_the_screen(launcher, count, scrolls):
    form = Form(launcher, "Long", [Field(str(i), "Field") for i in range(count)], print)
    QApplication.processEvents()
    assert form.height() < form.screen().availableGeometry().height()
    assert form.findChild(QScrollArea).verticalScrollBar().isVisible() == scrolls


@pytest.mark.parametrize("name", DEMOS)
def test_a_plot_that_is_squeezed_to_nothing_still_paints(qtbot, demo_file, name):
    entry = read_descriptor(demo_file).entry(name)
    qtbot.addWidget(window := DatasetWindow(load(entry, Job()), Look(Preferences())))
    window.show()
    settle(window)
    plots = window.findChildren(TimeView)
    for plot in plots:
        for size in [(900, 3), (3, 300)]:
            plot.setFixedSize(*size)
            assert plot.grab().size() == plot.size()  # pytest-qt catches an error in painting
    assert len(plots) > 2
