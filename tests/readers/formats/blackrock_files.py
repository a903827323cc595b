"""Blackrock files with planted values. One step is 0.25 µV."""

import struct

import numpy as np

DATE = struct.pack("<8H", 2022, 3, 5, 4, 10, 20, 30, 400)


def write_nsx(path, packets, period=30, spec=(2, 3), resolution=30_000):
    """`packets` are (stamp, samples of the first channel). The second channel is its negative."""
    blocks = [np.outer(values, [1, -1]).astype("<i2").tobytes() for _, values in packets]
    if spec == (2, 1):
        path.write_bytes(struct.pack("<8s16x4I", b"NEURALSG", period, 2, 1, 129) + blocks[0])
        return path
    mark, stamp = (b"BRSMPGRP", "Q") if spec[0] == 3 else (b"NEURALCD", "I")
    raw = struct.pack("<8sBBI272xII16sI", mark, *spec, 446, period, resolution, DATE, 2)
    for n in (1, 2):
        ranges = -32764, 32764, -8191, 8191
        raw += struct.pack("<2sH16s2x4h16s20x", b"CC", n, b"e%d" % n, *ranges, b"uV")
    heads = [struct.pack(f"<B{stamp}I", 1, at, len(values)) for at, values in packets]
    path.write_bytes(raw + b"".join(h + b for h, b in zip(heads, blocks, strict=True)))
    return path


def spike(stamp, electrode=1, unit=1):
    return stamp, electrode, bytes([unit])


def digital(stamp, value, reason=1):
    return stamp, 0, struct.pack("<BxH", reason, value)


def comment(stamp, text, wide=False):
    return stamp, 0xFFFF, bytes([wide]) + bytes(5) + text.encode("utf-16-le" if wide else "cp1252")


def write_nev(path, packets, spec=(2, 3), resolution=30_000):
    mark, layout = (b"BREVENTS", "<QH94s") if spec[0] == 3 else (b"NEURALEV", "<IH98s")
    raw = struct.pack("<8sBBH4I16s288xI", mark, *spec, 1, 400, 104, resolution, 30_000, DATE, 2)
    for electrode, step in [(1, 250), (129, 21516)]:
        raw += struct.pack("<8sH2xH7xBH8x", b"NEUEVWAV", electrode, step, 2, 48)
    path.write_bytes(raw + b"".join(struct.pack(layout, *packet) for packet in packets))
    return path
