from typing import Annotated

import pytest
import yaml
from PyQt5.QtWidgets import QLabel

from neurotic_like.descriptor import reference as r
from neurotic_like.descriptor.fields import Flag, Name, Positive, one_of
from neurotic_like.descriptor.labels import CHANNELS, Label
from neurotic_like.descriptor.searches import EventSearch
from neurotic_like.descriptor.settings import with_plugins
from neurotic_like.gui.annotations import search_commands
from neurotic_like.gui.key_forms import KeyForm
from neurotic_like.workbenches.artifacts.keys import ArtifactDetector, CleaningStep
from neurotic_like.workbenches.evoked.keys import MeasureWindow
from neurotic_like.workbenches.hfo.keys import HfoDetector
from tests.gui.driving import fill, form
from tests.making import analog, pulses, write_mat

UNIT = {"name": "u", "channel": "a", "units": "uV", "amplitude": [80, 120]}


@pytest.fixture
def window_with(show, tmp_path, closing):
    write_mat(tmp_path / "d.mat", [analog(name, pulses([2, 6])) for name in "ab"])
    return lambda **keys: show(data_file="d.mat", **keys)


@pytest.fixture
def edited(launcher):
    """The keys after these fields of a model's dialog are filled in."""

    def edited(model, given, typed, **options):
        results = []
        dialog = KeyForm(model, given, **options).ask(launcher, "Keys", results.append)
        dialog.fill(**typed)
        dialog.accept()
        assert results, dialog.advice.text()
        return results[0]

    return edited


def titles(dialog):
    return {label.text() for label in dialog.findChildren(QLabel) if label.isVisible()}


def saved(window, tmp_path):
    window.commands["save_tuning"].trigger()
    window.document.tuning.finish_saving()
    return yaml.safe_load((tmp_path / "made.yml").read_text())["made"]


def test_a_key_that_is_added_to_a_model_appears_in_its_dialog(window_with, qtbot, monkeypatch):
    class Wider(EventSearch):
        gate: Annotated[Name | None, Label("Gated by", names=CHANNELS)] = None
        hold: Annotated[Positive, Label("Hold", "ms", when={"method": "ttl"})] = 0.002
        logic: Annotated[str, one_of({"cmos": "CMOS, 3.3 V"}, "open")] = "open"
        is_inverted: Flag = False

    monkeypatch.setattr(search_commands, "EventSearch", Wider)
    window = window_with()
    window.commands["search"].trigger()
    dialog = form(qtbot)
    assert {"Gated by", "Logic"} <= titles(dialog) and "Hold (ms)" not in titles(dialog)
    dialog.fill(method="ttl")
    assert "Hold (ms)" in titles(dialog) and dialog.inputs["hold"].text() == "2"
    for key, texts in ("gate", ["None", "a", "b"]), ("logic", ["CMOS, 3.3 V", "Open"]):
        assert [dialog.inputs[key].itemText(i) for i in range(dialog.inputs[key].count())] == texts
    fill(qtbot, window, name="go", gate="b", hold=7, logic="cmos", is_inverted=True)
    (search,) = window.document.tuning.items("event_searches")
    added = [search[key] for key in ("gate", "hold", "logic", "is_inverted")]
    assert added == ["b", 0.007, "cmos", True]


@pytest.mark.parametrize(
    ("model", "given"),
    [
        (MeasureWindow, {"name": "w", "start": 0.1 + 0.2, "end": 1 / 3, "area": "total", "x": 1}),
        (ArtifactDetector, {"name": "p", "threshold": 1e14, "channels": ["b", "gone", "a"]}),
        (EventSearch, {"name": "s", "method": "spike_density", "threshold": 30}),
        (HfoDetector, {"name": "h", "method": "sll", "window": 0.004, "type": ["ripple"]}),
    ],
)
def test_what_is_not_touched_stays_as_written(edited, model, given):
    assert edited(model, given, {}, names={CHANNELS: ["a", "b"]}) == given


def test_the_keys_of_another_method_go_and_lend_it_no_value(edited):
    given = {"name": "h", "method": "sll", "window": 0.004, "percentile": 90}
    assert edited(HfoDetector, given, {"method": "ste"}) == {
        "name": "h",
        "method": "ste",
        "window": 0.003,
    }
    given = {"method": "blank", "events": "go", "after": 0.002, "channels": ["a"]}
    typed = {"method": "exclude", "marks": "hum", "before": "1,5"}
    assert edited(CleaningStep, given, typed, names={CHANNELS: ["a", "b"]}) == {
        "method": "exclude",
        "marks": ["hum"],
        "before": 0.0015,
        "after": 0.002,
    }


@pytest.mark.parametrize("value", ["soon", 5, ["a", 1, 2], {"a": 1}, [{"a": [1]}]])
def test_a_faulty_value_of_any_key_still_opens_its_dialog(launcher, value):
    groups = [key.shape.group for key in r.keys_of(with_plugins()) if key.shape.group]
    for model in [with_plugins(), *groups]:
        keys = KeyForm(model, dict.fromkeys(model.model_fields, value))
        keys.ask(launcher, "Keys", print).reject()


def test_a_needed_key_is_asked_for_by_its_title(window_with, qtbot):
    window_with().commands["filters"].trigger()
    (dialog := form(qtbot)).fill(kind="notch")
    dialog.accept()
    assert dialog.advice.text() == "Notch at (Hz) is needed."
    dialog.reject()


def test_a_saved_search_is_recalled_by_its_name(window_with, qtbot):
    search = {"name": "go", "channel": "b", "threshold": -0.04, "units": "mV", "type": "peak"}
    window_with(event_searches=[search]).commands["search"].trigger()
    (dialog := form(qtbot)).fill(name="go")
    assert dialog.values() == search | {"method": "threshold", "min_interval": 0}
    dialog.reject()


def test_a_crossed_pair_of_edges_is_edited_as_a_stop_band(window_with, qtbot, tmp_path):
    window = window_with(filters=[{"channel": "b", "highpass": 70, "lowpass": 40}])
    window.view("filters").buttons["Edit…"].click()
    fill(qtbot, window, order=2)
    assert saved(window, tmp_path)["filters"] == [
        {"channel": "b", "bandstop": [40, 70], "order": 2}
    ]


def test_rates_and_rauc_are_set_from_the_menu(window_with, answer, show, tmp_path, qtbot):
    window = window_with(amplitude_discriminators=[UNIT])
    answer(window, "rates", name="u", sigma=0.25)
    assert [rate.name for rate in window.document.dataset.activity.rates] == ["u"]
    answer(window, "rauc", rauc_bin_duration=0.5, rauc_baseline="median")
    qtbot.waitUntil(lambda: not window.view("traces_rauc").visibleRegion().isEmpty())
    keys = saved(window, tmp_path)
    assert keys["firing_rates"] == [{"name": "u", "kernel": "GaussianKernel", "sigma": 0.25}]
    assert (keys["rauc_bin_duration"], keys["rauc_baseline"]) == (0.5, "median")
    answer(window, "rates", remove=True)
    answer(window, "rauc", rauc_bin_duration=None)
    keys = saved(window, tmp_path)
    assert not keys.get("firing_rates") and not keys.get("rauc_bin_duration")
