"""Draws anti-aliased shapes, by drawing Pillow's hard-edged ones large and shrinking them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from PIL import Image, ImageDraw, ImageFilter, ImageFont

Box = tuple[int, int, int, int]  # left, top, right, bottom


@dataclass(frozen=True, eq=False)  # hashed by identity, to key caches
class Sprite:
    """A partly transparent image, with its position in the picture."""

    image: Image.Image  # RGBA
    corner: tuple[int, int]

    def onto(self, picture: Image.Image, origin: tuple[int, int] = (0, 0)) -> None:
        """`origin` is where `picture` begins, if it is a cutting of the whole."""
        place = (self.corner[0] - origin[0], self.corner[1] - origin[1])
        picture.paste(self.image, place, self.image)


class Sketch:
    """A transparent sheet over `box` of a picture, drawn on in the picture's own coordinates.

    A shape replaces what is under it on the sheet, even if its colour is translucent.
    """

    def __init__(self, box: Box, zoom: int = 3) -> None:
        left, top, right, bottom = box
        self._corner, self._zoom = (left, top), zoom
        self._image = Image.new("RGBA", ((right - left) * zoom, (bottom - top) * zoom))
        self._draw = ImageDraw.Draw(self._image)

    def shape(self, points: ArrayLike, color: str) -> None:
        self._draw.polygon(self._place(points), fill=color)

    def line(self, points: ArrayLike, width: float, color: str) -> None:
        self._draw.line(self._place(points), color, round(width * self._zoom))

    def stroke(self, points: ArrayLike, widths: Sequence[float], color: str) -> None:
        """A round-ended line through close-set points, whose width goes through `widths`."""
        path = np.asarray(points)
        along = np.linspace(0, len(widths) - 1, len(path))
        for (x, y), width in zip(path, np.interp(along, range(len(widths)), widths), strict=True):
            self.oval(x, y, width / 2, width / 2, color)

    def oval(self, x: float, y: float, rx: float, ry: float, color: str) -> None:
        self._draw.ellipse(self._place([(x - rx, y - ry), (x + rx, y + ry)]), fill=color)

    def block(self, box: tuple[float, float, float, float], radius: float, color: str) -> None:
        self._draw.rounded_rectangle(self._place(box), radius * self._zoom, fill=color)

    def text(
        self, x: float, y: float, text: str, size: int, color: str, anchor: str = "mm"
    ) -> None:
        left, top = self._place([(x, y)])
        font = _font(size * self._zoom)
        self._draw.text((left, top), text, color, font, anchor, stroke_width=1)

    def sprite(self, blur: float = 0) -> Sprite:
        image = self._image.convert("RGBa").reduce(self._zoom)  # premultiplied: no dark fringe
        if blur:
            image = image.filter(ImageFilter.GaussianBlur(blur))
        return Sprite(image.convert("RGBA"), self._corner)

    def _place(self, points: ArrayLike) -> list[float]:
        return ((np.reshape(points, (-1, 2)) - self._corner) * self._zoom).ravel().tolist()


def rounded(points: ArrayLike, *, closed: bool = True, passes: int = 4) -> NDArray[np.float64]:
    """A smooth curve inside the corners `points`, by cutting them off again and again."""
    curve = np.asarray(points, dtype=float)
    for _ in range(passes):
        a, b = (curve, np.roll(curve, -1, axis=0)) if closed else (curve[:-1], curve[1:])
        cut = np.stack([0.75 * a + 0.25 * b, 0.25 * a + 0.75 * b], axis=1).reshape(-1, 2)
        curve = cut if closed else np.vstack([curve[:1], cut, curve[-1:]])
    return curve


@cache
def _font(size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return ImageFont.load_default(size)
