"""Draws the slug from the side, with its head cut away to show the grasper."""

import numpy as np

from neurotic_like.demo.sketch import Sketch, Sprite, rounded
from neurotic_like.demo.slug.scenery import STRIP_Y

_SKIN, _SHADE, _LIGHT, _CREAM = "#ee8a5c", "#cf6648", "#f7a878", "#ffe3c0"
_MANTLE, _CAVITY = "#a8476b", "#54203a"
_BOX = (0, 80, 360, 380)

_OUTLINE = [
    (2, 354), (44, 326), (72, 272), (130, 240), (180, 222), (204, 168), (268, 154), (322, 180),
    (330, 218), (322, 256), (276, 280), (256, 312), (286, 352), (240, 356), (120, 356),
]  # fmt: skip
_SPOTS = [
    (84, 310, 5), (104, 322, 3), (112, 296, 6), (138, 314, 4), (150, 290, 4), (170, 312, 6),
    (186, 284, 3), (200, 304, 4), (222, 290, 3), (226, 318, 3), (62, 328, 3),
]  # fmt: skip


def body() -> list[Sprite]:
    shadow = Sketch(_BOX, zoom=1)
    shadow.oval(156, 356, 146, 11, "#2c2a2690")

    sheet = Sketch(_BOX)
    _horn(sheet, [(240, 174), (232, 142), (212, 116)], _SHADE)
    _frill(sheet, [(62, 296), (74, 226), (128, 196), (190, 226)], _MANTLE, "#d97a9b")
    outline = rounded(_OUTLINE)
    sheet.shape(outline, _SHADE)
    sheet.shape((outline - (150, 150)) * (0.992, 0.945) + (150, 150), _SKIN)
    _frill(sheet, [(58, 312), (80, 252), (136, 228), (190, 256)], _LIGHT, _CREAM)
    sheet.stroke(
        rounded([(16, 352), (140, 357), (272, 350)], closed=False, passes=7), [4, 9, 8], _LIGHT
    )
    _horn(sheet, [(262, 172), (266, 136), (254, 104)], _SKIN)
    for x, y, size in _SPOTS:
        sheet.oval(x, y, 1.2 * size, size, _CREAM)

    sheet.oval(286, 177, 5, 5, "#2a1620")
    sheet.oval(287.5, 175.3, 1.6, 1.6, "#ffffff")
    sheet.oval(262, STRIP_Y, 58, 33, _CREAM)
    sheet.oval(262, STRIP_Y, 55.5, 30.5, _CAVITY)
    sheet.block((300, STRIP_Y - 9, 328, STRIP_Y + 9), 0, _CAVITY)
    return [shadow.sprite(blur=5), sheet.sprite()]


def grasper(position: float, grip: float) -> Sprite:
    """Two toothed halves that slide with `position` (-1 to 1) and shut with `grip` (0 to 1)."""
    x = 263 + 29 * position
    sheet = Sketch((int(x) - 26, STRIP_Y - 30, int(x) + 28, STRIP_Y + 30))
    half = np.array([(-22, 0), (-20, 13), (2, 17), (24, 7), (24, 0), (0, 0)])
    for side in (-1, 1):
        # Each half is hinged at the back, so it is the front that gapes.
        slope = 0.2 * (1 - grip)
        pose = np.array([(1, side * slope), (0, side)])
        hinge = (x, STRIP_Y + side * (4 + 22 * slope))
        for tooth in (0, 7, 14):
            sheet.shape([(tooth, 2), (tooth + 2, -4), (tooth + 7, 2)] @ pose + hinge, "#fffaf0")
        sheet.shape(rounded(half, passes=3) @ pose + hinge, "#ffc9d4")
    return sheet.sprite()


def lips(position: float) -> Sprite:
    """They pout and part as the grasper comes forward."""
    sheet = Sketch((306, STRIP_Y - 42, 356, STRIP_Y + 42))
    tip, gap = 333 + 10 * position, 14 + 4 * position
    for side in (-1, 1):
        path = np.array([(318, 25), (324, gap + 4), (tip, gap)]) * (1, side) + (0, STRIP_Y)
        curve = rounded(path, closed=False, passes=3)
        sheet.stroke(curve, [6, 14, 15], _SHADE)
        sheet.stroke(curve - (0.5, 1), [6, 12, 12], _LIGHT)
    return sheet.sprite()


def _horn(sheet: Sketch, path: list[tuple[int, int]], color: str) -> None:
    curve = rounded(path, closed=False, passes=5)
    sheet.stroke(curve, [17, 11, 13, 8], color)
    sheet.stroke(curve[-20:], [10, 8], _MANTLE)


def _frill(sheet: Sketch, path: list[tuple[int, int]], color: str, rim: str) -> None:
    """A wing-like flap of the foot, with a wavy upper edge along `path`."""
    edge = rounded(path, closed=False, passes=7)
    run = np.linalg.norm(np.gradient(edge, axis=0), axis=1).cumsum()
    edge += 3.5 * np.sin(run / 4.5)[:, None] * (0.5, 1)
    belly = rounded([edge[-1], (200, 290), (130, 280), edge[0]], closed=False)
    sheet.shape([*edge, *belly], color)
    sheet.stroke(edge, [2, 5, 5, 2], rim)
