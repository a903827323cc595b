"""Draws the seaweed, and the spring and transducer that it is tied to."""

import numpy as np

from neurotic_like.demo.sketch import Sketch, Sprite
from neurotic_like.demo.slug.scenery import PALE, STRIP_Y

_THROAT = 208  # x at which the strip goes out of sight
_SLACK = 500  # x of the clip when nothing pulls
_ANCHOR = 566
_PIXELS_PER_MN = 0.3
_STEEL, _DARK_STEEL = "#cdd8de", "#7d909c"


def stand() -> list[Sprite]:
    sheet = Sketch((380, 130, 640, 370))
    sheet.block((592, 170, 602, 350), 3, _DARK_STEEL)
    sheet.block((594, 172, 597, 350), 1, _STEEL)
    sheet.block((564, 344, 630, 358), 5, "#37474f")
    sheet.block((_ANCHOR, STRIP_Y - 26, 626, STRIP_Y + 26), 7, _STEEL)
    sheet.block((_ANCHOR + 4, STRIP_Y - 22, 622, STRIP_Y + 22), 4, "#263640")
    sheet.text(596, STRIP_Y - 6, "FORCE", 12, PALE)
    sheet.oval(596, STRIP_Y + 10, 3.5, 3.5, "#7be495")

    scale = STRIP_Y - 28
    sheet.line([(_clip_x(300), scale), (_clip_x(0), scale)], 1.3, PALE)
    for force in range(0, 301, 50):
        x, numbered = _clip_x(force), force % 100 == 0
        sheet.line([(x, scale), (x, scale - (8 if numbered else 4))], 1.3, PALE)
        if numbered:
            sheet.text(x, scale - 17, str(force), 12, PALE)
    sheet.text(_SLACK + 22, scale - 17, "mN", 12, PALE)
    return [sheet.sprite()]


def strip_and_spring(force: float) -> Sprite:
    sheet = Sketch((_THROAT, STRIP_Y - 28, _ANCHOR, STRIP_Y + 16))
    clip = _clip_x(force)

    # The ripples and marks are measured from the clip, so they travel with it.
    x = np.linspace(_THROAT, clip, 100)
    half_width = (6 + 0.9 * np.sin((clip - x) / 5)) * np.sqrt(((x - _THROAT) / 24).clip(max=1))
    upper, lower = (np.column_stack([x, STRIP_Y + side * half_width]) for side in (-1, 1))
    sheet.shape(np.vstack([upper, lower[::-1]]), "#62b84f")
    sheet.line([(_THROAT + 4, STRIP_Y), (clip, STRIP_Y)], 1.3, "#3b8a3c")
    for mark in np.arange(clip - 24, _THROAT + 14, -31.4):
        sheet.block((mark - 1.5, STRIP_Y - 5, mark + 1.5, STRIP_Y + 5), 1, "#e4f7c5")

    coil = np.column_stack(
        [np.linspace(clip + 8, _ANCHOR - 3, 19), STRIP_Y + np.array([0, *[-11, 11] * 8, -11, 0])]
    )
    sheet.line([(clip, STRIP_Y), *coil, (_ANCHOR, STRIP_Y)], 2, _DARK_STEEL)
    for i in range(1, len(coil) - 1, 2):  # the near side of each turn catches the light
        sheet.line(coil[i : i + 2], 2.3, _STEEL)

    sheet.shape([(clip - 4, STRIP_Y - 9), (clip, STRIP_Y - 27), (clip + 4, STRIP_Y - 9)], "#ff3b4e")
    sheet.block((clip - 6, STRIP_Y - 11, clip + 6, STRIP_Y + 11), 3, "#ff3b4e")
    return sheet.sprite()


def _clip_x(force: float) -> float:
    return _SLACK - _PIXELS_PER_MN * force
