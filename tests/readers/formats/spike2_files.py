"""Spike2 files with planted values. A tick is 10 µs."""

import struct

import numpy as np


def counted(text):
    return bytes([len(text)]) + text.encode("cp1252")


def wave(title, interval, runs, kind=1, per_block=40):
    """`runs` are (first tick, samples). An integer sample of n means 2 n + 1 µV."""
    blocks = []
    for tick, values in runs:
        values = np.asarray(values, "<i2" if kind == 1 else "<f4")
        for i in range(0, len(values), per_block):
            part, first = values[i : i + per_block], tick + i * interval
            blocks.append((first, first + (len(part) - 1) * interval, len(part), part.tobytes()))
    return title, kind, interval, 0, blocks


def marks(title, kind, items, extra=0):
    """`items` are (tick, the bytes that follow it)."""
    size = 0 if kind < 5 else 4 + extra
    raw = b"".join(struct.pack(f"<i{size}s", *item) for item in items)
    return title, kind, 10, extra, [(items[0][0], items[-1][0], len(items), raw)]


def write(path, channels, version=6):
    unit, entries, body = 512 if version == 9 else 1, b"", b""
    for number, (title, kind, interval, extra, blocks) in enumerate(channels, 1):
        first = (5120 + len(body)) // unit
        for i, (start, end, count, raw) in enumerate(blocks):
            size = -(-(20 + len(raw)) // 512) * 512
            following = (5120 + len(body) + size) // unit if i + 1 < len(blocks) else -1
            head = struct.pack("<4iHH", -1, following, start, end, number, count)
            body += (head + raw).ljust(size, b"\0")
        most = max(block[2] for block in blocks)
        entries += struct.pack("<6xi4xHH6xH72x4x", first, len(blocks), extra, most)
        entries += struct.pack("<i2x10sfBx", interval * (version > 5), counted(title), 999, kind)
        entries += struct.pack("<ff6sH", 13107.2, 1, counted("µV"), interval // 2)
    header = struct.pack("<H18xHH6xH8xid", version, 10, 2, 32, 300_000, 1e-6)
    header += struct.pack("<6BH", 50, 6, 5, 4, 3, 2, 2021)
    path.write_bytes((header.ljust(512, b"\0") + entries).ljust(5120, b"\0") + body)
    return path
