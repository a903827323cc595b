import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image, ImageDraw

from neurotic_like.annotations.model import Annotation, AnnotationSet
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Channel
from neurotic_like.dataset.traces import Trace
from neurotic_like.export.clip_plot import Plot
from neurotic_like.export.figure import export_figure
from neurotic_like.export.scene import Scene
from tests.making import pulses, signal_of

LABEL = "$x_1 <b> & $"


def scene():
    trace = Trace(
        Channel("x", [signal_of(pulses([1, 7], rate=30_000, height=1500), 30_000)]), LABEL, "uV"
    )
    return Scene(
        [],
        [trace],
        [],
        AnnotationSet([Annotation(2, 3, "bite")]),
        ["bite"],
        {"bite": "#ff0000"},
        10,
        0,
        "",
        "",
        "",
    )


def test_the_scale_bars_measure_the_traces_and_text_stays_text(tmp_path):
    export_figure(tmp_path / "f.svg", scene(), (0, 10), (180, 60), Job())
    root = ElementTree.parse(tmp_path / "f.svg").getroot()

    def points(id):
        paths = (p.get("d") for g in root.iter() if g.get("id") == id for p in g if p.get("d"))
        return np.array(re.findall(r"[-\d.]+", next(paths)), float).reshape(-1, 2)

    assert {text.text for text in root.iterfind(".//{*}text")} == {LABEL, "bite", "2 s", "500 µV"}
    trace = points("trace-0")
    assert np.ptp(trace[:, 1]) / np.ptp(points("bar-0")[:, 1]) == pytest.approx(1500 / 500)
    peaks = trace[trace[:, 1] == trace[:, 1].min(), 0]
    assert np.ptp(peaks) / np.ptp(points("time-bar")[:, 0]) == pytest.approx(6 / 2, rel=2e-3)


@pytest.mark.parametrize(("unit", "size"), [("uV", 1), ("mV", 1e-3)])
def test_the_scale_bar_of_a_clip_measures_its_trace(unit, size, monkeypatch):
    texts, shown = [], replace(scene(), labels=[], background="white", ink="black", cursor="white")
    trace = replace(shown.traces[0], units=unit, limits=(-200 * size, 1800 * size))
    monkeypatch.setattr(ImageDraw.ImageDraw, "text", lambda _, at, text, *__: texts.append(text))
    is_dark = (
        np.asarray(Plot(replace(shown, traces=[trace]), (620, 417), 10).at(0))[:398, :, 0] < 200
    )
    value, label = texts[0].split()
    peak = is_dark[:, 158:163].any(axis=1).sum() / is_dark[:, 105].sum() * float(value)
    assert (peak, label) == (pytest.approx(1500 * size, rel=0.02), unit.replace("u", "µ"))


def test_pdf_and_png_have_the_size_that_was_asked_for(tmp_path):
    for name in ("f.pdf", "f.png"):
        export_figure(tmp_path / name, scene(), (0, 10), (127, 50.8), Job())
    assert b"[ 0 0 360 144 ]" in (tmp_path / "f.pdf").read_bytes()
    with Image.open(tmp_path / "f.png") as picture:
        assert picture.size == (3000, 1200)


def test_a_proposal_does_not_pass_for_a_mark(tmp_path):
    rows = [Annotation(0, 4, "bite"), Annotation(6, 10, "bite", status="proposed")]
    shown = replace(scene(), traces=[], marks=AnnotationSet(rows))
    export_figure(tmp_path / "f.png", shown, (0, 10), (100, 30), Job())
    with Image.open(tmp_path / "f.png") as picture:
        green = np.asarray(picture)[..., 1]
    mark, proposal = (green[:, int(green.shape[1] * x)] for x in (0.25, 0.6))
    middle = int(np.median(np.flatnonzero(mark == 0)))
    assert mark[middle] == 0 and 200 < proposal[middle] < 255
    colors = {"background": "white", "ink": "black", "cursor": "black"}
    frame = np.asarray(Plot(replace(shown, **colors), (600, 100), 10).at(0))
    mark, proposal = frame[76, [200, 500], 1]  # the lane just above the axis
    assert mark < 128 and 200 < proposal < 255
