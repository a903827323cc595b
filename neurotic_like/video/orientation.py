"""Rotates and mirrors a stored picture as the video's metadata ask."""

from dataclasses import dataclass
from typing import Any

import av
import numpy as np
from numpy.typing import NDArray

Size = tuple[int, int]  # width, height
Box = tuple[int, int, int, int]  # left, top, right, bottom; the last two lie just outside


@dataclass(frozen=True)
class Orientation:
    """A quarter turn or a mirror image, as three steps that are applied in this order."""

    transpose: bool = False
    reverse_rows: bool = False
    reverse_columns: bool = False

    @classmethod
    def of(cls, frame: av.VideoFrame) -> "Orientation":
        matrix = frame.side_data.get("DISPLAYMATRIX")
        if matrix is None:
            return cls()
        # The stored point (x, y) is shown at (a x + c y, b x + d y).
        a, b, _, c, d = np.frombuffer(bytes(matrix), np.int32)[:5].tolist()
        return cls(True, b < 0, c < 0) if abs(b) > abs(a) else cls(False, d < 0, a < 0)

    def turn(self, size: Size) -> Size:
        """From a stored size to an upright one, or back."""
        return (size[1], size[0]) if self.transpose else size

    def stored_box(self, box: Box, upright: Size) -> Box:
        left, top, right, bottom = box
        if self.reverse_columns:
            left, right = upright[0] - right, upright[0] - left
        if self.reverse_rows:
            top, bottom = upright[1] - bottom, upright[1] - top
        return (top, left, bottom, right) if self.transpose else (left, top, right, bottom)

    def apply(self, picture: NDArray[Any]) -> NDArray[Any]:
        """An upright view."""
        if self.transpose:
            picture = picture.swapaxes(0, 1)
        if self.reverse_rows:
            picture = picture[::-1]
        if self.reverse_columns:
            picture = picture[:, ::-1]
        return picture
