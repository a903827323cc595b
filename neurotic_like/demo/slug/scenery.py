"""Draws the tank and the captions over it."""

import numpy as np
from PIL import Image

from neurotic_like.demo.sketch import Sketch, Sprite, rounded

SIZE = (640, 400)
STRIP_Y = 218  # the height at which the mouth, the strip and the spring line up
PALE = "#e6f4f4"

_WHOLE = (0, 0, *SIZE)
_CLOCK_PLACES = (546, 558, 567, 576, 588)  # the point takes less room than a digit


def tank() -> Image.Image:
    random = np.random.default_rng(5)
    depth = np.linspace(0, 1, SIZE[1])[:, None, None]
    water = (1 - depth) * np.array([30, 112, 134]) + depth * np.array([9, 42, 70])
    picture = Image.fromarray(water.astype(np.uint8)).resize(SIZE).convert("RGBA")
    for part in (_sunbeams(), _weeds(random), _sand(random)):
        part.onto(picture)
    return picture


def captions() -> Sprite:
    sheet = Sketch(_WHOLE)
    sheet.block((16, 16, 140, 46), 7, "#ffd166")
    sheet.text(78, 31, "SYNTHETIC", 18, "#332700")
    sheet.block((524, 16, 624, 46), 7, "#0b3347")
    sheet.text(606, 38, "s", 19, PALE, "ms")
    sheet.text(514, 31, "recording time", 13, PALE, "rm")
    return sheet.sprite()


def clock_digit(character: str, place: int) -> Sprite:
    x = _CLOCK_PLACES[place]
    sheet = Sketch((x - 8, 18, x + 8, 44))
    sheet.text(x, 38, character, 19, PALE, "ms")
    return sheet.sprite()


def _sunbeams() -> Sprite:
    sheet = Sketch(_WHOLE, zoom=1)
    for x, width in ((170, 36), (270, 16), (350, 48), (480, 22)):
        sheet.shape(
            [(x, 0), (x + width, 0), (x + 2 * width - 130, 380), (x - 150, 380)], "#d6ffff16"
        )
    return sheet.sprite(blur=9)


def _weeds(random: np.random.Generator) -> Sprite:
    sheet = Sketch(_WHOLE, zoom=1)
    for x, height in ((14, 210), (36, 260), (60, 190), (386, 62), (412, 90), (438, 52), (632, 230)):
        stem = np.column_stack(
            [x + 0.07 * height * random.uniform(-1, 1, 6), np.linspace(350, 350 - height, 6)]
        )
        sheet.stroke(rounded(stem, closed=False, passes=5), [7, 13, 11, 2], "#15686a")
    return sheet.sprite(blur=1.6)


def _sand(random: np.random.Generator) -> Sprite:
    sheet = Sketch((0, 300, *SIZE))
    for top, color in ((324, "#8f9482"), (336, "#c2b48f"), (378, "#b5a57f")):
        ridge = np.column_stack([np.linspace(0, SIZE[0], 9), top + random.uniform(-7, 7, 9)])
        sheet.shape([*rounded(ridge, closed=False), SIZE, (0, SIZE[1])], color)
    for x, y, size in random.uniform((0, 346, 0.5), (*SIZE, 1.5), (170, 3)):
        sheet.oval(x, y, 1.4 * size, size, "#9d8f6d" if size > 1 else "#dbcfae")
    for x, y, size in ((372, 366, 13), (392, 372, 7), (488, 354, 8), (44, 384, 9)):
        sheet.oval(x, y, size, 0.6 * size, "#77807f")
        sheet.oval(x - 0.15 * size, y - 0.17 * size, 0.7 * size, 0.36 * size, "#939c98")
    return sheet.sprite()
