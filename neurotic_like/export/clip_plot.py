"""Draws the scrolling plot of a clip."""

import math
from collections.abc import Callable
from functools import cache
from pathlib import Path

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from neurotic_like.annotations.model import PALE, PROPOSED
from neurotic_like.base import units
from neurotic_like.base.job import Job
from neurotic_like.base.ticks import ticks
from neurotic_like.dataset.trace_data import read_traces
from neurotic_like.dataset.traces import Trace
from neurotic_like.export.scene import Scene

_FINER = 2  # tiles are drawn this much larger and then shrunk, which smooths the lines


@cache
def font(size: int) -> ImageFont.FreeTypeFont:
    import matplotlib

    return ImageFont.truetype(
        Path(matplotlib.get_data_path(), "fonts", "ttf", "DejaVuSans.ttf"), size
    )


class Plot:
    """The traces and labels of a clip. They are drawn once in tiles, and frames are cut out."""

    def __init__(self, scene: Scene, size: tuple[int, int], text: int) -> None:
        self._scene, self._text = scene, text
        self._left, self._width, self._height = 11 * text, size[0] - 12 * text, size[1]
        self._per_second = self._width / scene.seconds_shown
        self._axis = size[1] - 1.7 * text
        self._label_height = min(
            1.4 * text, self._axis * (0.4 if scene.traces else 1) / max(len(scene.labels), 1)
        )
        self._labels_top = self._axis - self._label_height * len(scene.labels)
        self._lane = self._labels_top / max(len(scene.traces), 1)
        self._frame = self._draw_frame(size)
        self._tiles: dict[int, Image.Image] = {}

    def at(self, time: float) -> Image.Image:
        scene, picture = self._scene, self._frame.copy()
        cursor = round(scene.past_fraction * self._width)
        number, into = divmod(round(time * self._per_second) - cursor, self._width)
        self._tiles = {n: self._tiles.get(n) or self._draw_tile(n) for n in (number, number + 1)}
        picture.paste(
            self._tiles[number].crop((into, 0, self._width, self._height)), (self._left, 0)
        )
        picture.paste(
            self._tiles[number + 1].crop((0, 0, into, self._height)),
            (self._left + self._width - into, 0),
        )
        x = self._left + cursor
        ImageDraw.Draw(picture).line(
            [(x, 0), (x, self._axis)], scene.cursor, max(self._text // 10, 1)
        )
        return picture

    def _draw_frame(self, size: tuple[int, int]) -> Image.Image:
        """What does not move: names, and a scale bar for each trace."""
        scene, text = self._scene, self._text
        picture = Image.new("RGB", size, scene.background)
        draw, small = ImageDraw.Draw(picture), font(round(text * 0.85))

        def name(words: str, y: float, room: float) -> None:
            words = " ".join(words.split())[:60]
            while draw.textlength(words, font(text)) > room:
                words = words[:-2] + "…"
            draw.text((text / 2, y), words, scene.ink, font(text), "lm")

        for i, trace in enumerate(scene.traces):
            middle, extent = (i + 0.5) * self._lane, abs(float(np.diff(trace.limits or (0, 1))[0]))
            bar, value = next((v, t) for v, t in ticks(0, extent, 5) if v)
            half, x, is_tall = (
                bar / extent * self._lane / 2,
                self._left - text / 2,
                self._lane > 2.3 * text,
            )
            draw.line([(x, middle - half), (x, middle + half)], scene.ink, max(text // 8, 1))
            draw.text(
                (x - text / 3, middle + 0.6 * text * is_tall),
                f"{value} {units.pretty(trace.units)}",
                scene.ink,
                small,
                "rm",
            )
            name(
                trace.label,
                middle - 0.6 * text * is_tall,
                self._left - text * (1.5 if is_tall else 5.5),
            )
        for i, label in enumerate(scene.labels):
            name(label, self._labels_top + (i + 0.5) * self._label_height, self._left - text)
        draw.text((self._left - text / 2, self._axis + text), "Time (s)", scene.ink, small, "rm")
        return picture

    def _draw_tile(self, number: int) -> Image.Image:
        scene, text = self._scene, self._text * _FINER
        start, stop = number * scene.seconds_shown, (number + 1) * scene.seconds_shown
        tile = Image.new("RGB", (self._width * _FINER, self._height * _FINER), scene.background)
        draw, margin = ImageDraw.Draw(tile, "RGBA"), 4 * self._text / self._per_second

        def x_of(time: float) -> float:
            return (time - start) * self._per_second * _FINER

        axis = self._axis * _FINER
        draw.line([(0, axis), (tile.width, axis)], scene.ink, _FINER)
        # All tiles have one width, and so one step between ticks.
        for time, words in ticks(start - margin, stop + margin, self._width / self._text / 6):
            draw.line([(x_of(time), axis), (x_of(time), axis + text / 4)], scene.ink, _FINER)
            draw.text((x_of(time), axis + text), words, scene.ink, font(round(text * 0.85)), "mm")
        for i, trace in enumerate(scene.traces):
            self._draw_trace(draw, i, trace, (start - margin, stop + margin), x_of)
        for row in sorted(scene.marks.between(start - margin, stop + margin)):
            if row.type in scene.labels:
                top = (
                    self._labels_top + (scene.labels.index(row.type) + 0.12) * self._label_height
                ) * _FINER
                left, right = max(x_of(row.start), -9), min(x_of(row.end) + _FINER, tile.width + 9)
                color = ImageColor.getrgb(scene.colors[row.type])[:3]
                if left <= right:
                    draw.rectangle(
                        [left, top, right, top + 0.76 * self._label_height * _FINER],
                        (*color, round(255 * PALE) if row.status == PROPOSED else 150),
                        color,
                        _FINER,
                    )
        return tile.reduce(_FINER)

    def _draw_trace(
        self,
        draw: ImageDraw.ImageDraw,
        lane: int,
        trace: Trace,
        span: tuple[float, float],
        x_of: Callable,
    ) -> None:
        scene, (low, high) = self._scene, trace.limits or (0, 1)
        drawn = read_traces([trace], scene.trains, span, 1 / self._per_second / _FINER, Job())

        def pixels(points: np.ndarray) -> np.ndarray:
            ys = (lane + 1 - (points[:, 1] - low) / (high - low)) * self._lane
            return np.column_stack(
                [x_of(points[:, 0]).clip(-3e4, 3e4), ys.clip(0, self._labels_top) * _FINER]
            )

        for points in map(pixels, [drawn.band.zigzag(0), *drawn.lines.get(0, ())]):
            edges = np.flatnonzero(np.diff(np.isfinite(points[:, 1]), prepend=False, append=False))
            for first, last in edges.reshape(-1, 2):
                draw.line(
                    points[first:last].ravel().tolist(),
                    trace.color or scene.ink,
                    max(self._text * _FINER // 14, _FINER),
                )
        for name, points in drawn.spikes.get(0, ()):
            for x, y in pixels(points).tolist():
                if math.isfinite(y):
                    draw.circle((x, y), self._text * _FINER / 6, scene.colors[name])
