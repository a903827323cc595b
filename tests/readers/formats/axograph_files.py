"""AxoGraph files with planted values."""

import struct

import numpy as np

TYPES = {"int16": 4, "int32": 5, "float32": 6, "float64": 7}


def longs(*values):
    return struct.pack(f">{len(values)}l", *values)


def text(value):
    raw = value.encode("utf-16-be")
    return longs(len(raw)) + raw


def series(length, first=0.0, step=0.001, title="Time (s)"):
    return longs(length, 9) + text(title) + struct.pack(">dd", first, step)


def column(title, values, dtype="int16", scale=None):
    head = longs(len(values), 10 if scale else TYPES[dtype]) + text(title)
    head += struct.pack(">dd", *scale) if scale else b""
    return head + np.asarray(values, np.dtype(dtype).newbyteorder(">")).tobytes()


def trailer(groups, episodes=1, notes="", tags=(), intervals=()):
    """`groups` has the group of each column after the first."""
    raw = text("") + text(notes) + longs(len(groups))
    raw += b"".join(longs(2, 0, y, -1, -1, g) + bytes(140) for y, g in enumerate(groups, 1))
    raw += longs(len(set(groups))) + (longs(1) + bytes(20)) * len(set(groups)) + bytes(36)
    raw += (longs(episodes) + bytes(4 * episodes)) * 3 + bytes(68)
    raw += (text("Arial") + bytes(7) + bytes([50, 0])) * 4 + bytes(84) + bytes(108)
    raw += longs(len(tags), len(tags), *(sample for sample, _ in tags), len(tags))
    raw += b"".join(text(label) for _, label in tags) + bytes(28) + longs(len(intervals))
    return raw + b"".join(text(t) + struct.pack(">3d", a, b, 0) for a, b, t in intervals)


def write(path, columns, end=b""):
    path.write_bytes(b"axgx" + longs(6, len(columns)) + b"".join(columns) + end)
    return path


def write_digitized(path, title, values):
    """Version 2, at 5000 Hz with a gain of 0.5."""
    raw = b"AxGr" + struct.pack(">HHl80pff", 2, 2, len(values), b"Time (s)", 0, 0.0002)
    raw += struct.pack(">l80pf", len(values), title.encode("mac_roman"), 0.5)
    path.write_bytes(raw + np.asarray(values, ">i2").tobytes())
    return path
