"""Turning a stored picture the way that the camera asks for."""

from dataclasses import dataclass

import av
import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class Orientation:
    """Quarter turns and mirror images, as steps applied in this order."""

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

    def apply(self, picture: NDArray[np.uint8]) -> NDArray[np.uint8]:
        """Always a new array: `picture` may be a view of a cached frame."""
        if self.transpose:
            picture = picture.swapaxes(0, 1)
        if self.reverse_rows:
            picture = picture[::-1]
        if self.reverse_columns:
            picture = picture[:, ::-1]
        return picture.copy()
