import zipfile

import keyring
import pandas as pd
import pytest
import yaml
from PyQt5.QtWidgets import QToolButton

from neurotic_like.cli.main import main
from neurotic_like.demo import lfp
from neurotic_like.gui import pickers
from neurotic_like.gui.document import Range
from neurotic_like.remote import logins
from tests.gui.driving import form, opened
from tests.making import analog, pulses, write_mat
from tests.remote.serving import Site

pytestmark = pytest.mark.usefixtures("closing")

TYPED = """# Our study
common: &common
  data_file: synthetic-lfp.vhdr  # the good one
  t_width: 5

Rat 1:
  <<: *common
  my_own_key: 007
"""


@pytest.fixture(autouse=True)
def files(tmp_path):
    lfp.make_lfp(tmp_path)


def listed(qtbot, launcher, path, name=None):
    launcher.list_file(path, name)
    qtbot.waitUntil(lambda: not launcher.worker.is_busy)


def accept(qtbot, **values):
    (dialog := form(qtbot)).fill(**values)
    dialog.accept()
    assert not dialog.isVisible(), dialog.advice.text()


def test_a_dataset_is_created_with_no_yaml_typed(qtbot, launcher, tmp_path):
    launcher.commands["new"].trigger()
    dialog = form(qtbot)
    dialog.fill(
        **{"(name)": "Rat: 2", "data_file": str(tmp_path / "synthetic-lfp.vhdr"), "t_width": "soon"}
    )
    dialog.accept()
    assert "Time in view (s): write a number" in dialog.advice.text()
    dialog.inputs["filters"].click()
    next(b for b in form(qtbot).findChildren(QToolButton) if b.text() == "Add…").click()
    (item := form(qtbot)).accept()
    assert 'needs one of "channel"' in item.advice.text()
    accept(qtbot, channels="CA1, Cortex", lowpass="40")
    accept(qtbot)
    accept(qtbot, t_width="2.5", epoch_encoder_possible_labels='no, "a, b"')
    assert yaml.safe_load((tmp_path / "datasets.yml").read_text()) == {
        "Rat: 2": {
            "data_file": "synthetic-lfp.vhdr",
            "t_width": 2.5,
            "epoch_encoder_possible_labels": ["no", "a, b"],
            "filters": [{"channels": ["CA1", "Cortex"], "lowpass": 40}],
        }
    }
    qtbot.waitUntil(lambda: launcher.page.selected == "Rat: 2")


def test_editing_renaming_and_adding_keep_comments_anchors_and_order(qtbot, launcher, tmp_path):
    (path := tmp_path / "s.yml").write_text(TYPED)
    listed(qtbot, launcher, path, "Rat 1")
    launcher.commands["edit_dataset"].trigger()
    accept(qtbot, **{"(name)": "Rat one", "io_args": "units: uV"})
    qtbot.waitUntil(lambda: launcher.page.selected == "Rat one")
    launcher.commands["new"].trigger()
    accept(qtbot, **{"(name)": "Rat 2", "data_file": "later.abf"})
    assert (
        path.read_text()
        == TYPED.replace("Rat 1", "Rat one")
        + "  io_args: {units: uV}\n\nRat 2:\n  data_file: later.abf\n"
    )


def test_an_open_dataset_is_edited_and_opens_anew(qtbot, launcher, tmp_path):
    launcher.open_files([tmp_path / "synthetic-lfp.vhdr"])
    opened(qtbot, launcher).commands["edit_dataset"].trigger()
    accept(qtbot, data_offset="100")
    assert (
        opened(qtbot, launcher).document.dataset.signal_span[0] == 100
        and len(launcher.windows) == 1
    )


def test_a_colleague_with_only_the_descriptor_downloads_and_opens(
    qtbot, show, launcher, tmp_path, monkeypatch
):
    monkeypatch.setattr(logins, "_given", {})
    monkeypatch.setattr(keyring, "get_password", lambda *_: None)
    with Site() as site:
        window = show(
            data_dir="../" + tmp_path.name, data_file="synthetic-lfp.vhdr", remote_data_dir=site.url
        )
        window.commands["checksums"].trigger()
        qtbot.waitUntil(lambda: "synthetic-lfp.eeg" in (tmp_path / "made.yml").read_text())
        site.files, site.login = (
            {p.name: p.read_bytes() for p in tmp_path.glob("synthetic*")},
            "me: secret ",
        )
        (path := tmp_path / "there/inner/d.yml").parent.mkdir(parents=True)
        path.write_text((tmp_path / "made.yml").read_text())
        listed(qtbot, launcher, path)
        launcher.commands["download"].trigger()
        accept(qtbot)  # the files go outside the descriptor's folder
        accept(qtbot, user="me", password=" secret ")
        qtbot.waitUntil(lambda: launcher.page.datasets.currentItem().text(1) == "Present")
    launcher.commands["launch"].trigger()
    assert list(opened(qtbot, launcher).document.dataset.recording.channels) == ["CA1", "Cortex"]


def test_results_signals_figures_and_a_pack_use_the_settings_on_the_screen(
    qtbot, show, answer, tmp_path, monkeypatch
):
    window = show(data_file="synthetic-lfp.vhdr", t_width=5)
    answer(window, "artifacts", name="movement")
    monkeypatch.setattr(pickers, "ask_for_folder", lambda *_: tmp_path)
    monkeypatch.setattr(pickers, "ask_to_save", lambda *given: given[2])
    window.commands["results"].trigger()
    qtbot.waitUntil(lambda: not window.is_busy)
    assert len(pd.read_csv(tmp_path / "made results/detections.csv")) == 2 * len(lfp.MOVEMENTS)
    window.document.select_range(Range(1, 3))
    answer(window, "export_signals", format=".csv", rate=100, first="Cortex")
    table = pd.read_csv(tmp_path / "made export.csv")
    assert (len(table), table.columns[1]) == (200, "Cortex (uV)")
    for what in (None, window.view("artifacts")):
        for suffix, start in [(".svg", b"<?xml"), (".pdf", b"%PDF"), (".png", b"\x89PNG")]:
            answer(window, "figure", what=what, format=suffix)
            assert (content := (tmp_path / f"made figure{suffix}").read_bytes()).startswith(
                start
            ) and len(content) > 5000
            (tmp_path / f"made figure{suffix}").unlink()
    answer(window, "pack", is_whole=True)
    with zipfile.ZipFile(tmp_path / "made pack.zip") as archive:
        archive.extractall(tmp_path)
    assert main(["process", str(tmp_path / "made pack"), "--out", str(tmp_path / "again")]) == 0
    assert (tmp_path / "again/detections.csv").read_bytes() == (
        tmp_path / "made results/detections.csv"
    ).read_bytes()


def test_a_refused_name_saves_nothing(qtbot, launcher, tmp_path):
    (path := tmp_path / "study.yml").write_text(TYPED)
    listed(qtbot, launcher, path, "Rat 1")
    launcher.commands["edit_dataset"].trigger()
    (dialog := form(qtbot)).fill(**{"(name)": "common", "t_width": "9"})
    dialog.accept()
    assert "already" in dialog.advice.text() and path.read_text() == TYPED


def test_a_figure_has_every_label_and_a_clip_names_those_that_it_lacks(
    qtbot, show, answer, tmp_path, monkeypatch
):
    write_mat(tmp_path / "d.mat", [analog("a", pulses([1]))])
    names = [f"kind {k:02}" for k in range(14)]
    (tmp_path / "e.csv").write_text(
        "Start (s),End (s),Type\n" + "".join(f"0,1,{n}\n" for n in names)
    )
    window, said = show(data_file="d.mat", epoch_encoder_file="e.csv"), []
    window.document.said.connect(said.append)
    monkeypatch.setattr(pickers, "ask_to_save", lambda *given: given[2])
    answer(window, "figure", format=".svg")
    assert all(f">{name}<" in (tmp_path / "made figure.svg").read_text() for name in names)
    answer(window, "clip", start=0, stop=0.2)
    assert any('no room for "kind 12"' in text and "kind 13" in text for text in said)
