"""ABF files of both versions. A count is 10 / 32768 V at the digitizer."""

import struct

import numpy as np

STEP = 10 / 32768 / 0.5  # mV per count


def counts(length, channels=2):
    return np.random.default_rng(0).integers(-30000, 30000, (length, channels)).astype("<i2")


def _assemble(path, size, fields, samples, synch, tags):
    """`fields` takes the blocks of the sweep table and the tags, which follow the samples."""

    def blocks(raw):
        return raw + bytes(-len(raw) % 512)

    body, table = blocks(samples.tobytes()), blocks(np.array(synch, "<u4").tobytes())
    marks = b"".join(struct.pack("<I56shh", at, text.ljust(56), kind, 0) for at, text, kind in tags)
    head, synch_at = bytearray(size), (size + len(body)) // 512
    for at, code, *values in fields(synch_at, synch_at + len(table) // 512):
        struct.pack_into(f"<{code}", head, at, *values)
    path.write_bytes(head + body + table + marks)
    return path


def write_abf1(path, samples, *, mode=5, episodes=1, tick=0, synch=(), tags=(), more=(), old=False):
    """At 10 kHz, on inputs 3, 4 and so on. `more` has further (offset, code, value) fields."""
    width, size = samples.shape[1], 2048 if old else 6144

    def fields(synch_at, tags_at):
        yield 0, "4sfhihiii", b"ABF ", 1.5 if old else 1.83, mode, samples.size, 0, episodes, 0, 0
        yield 20, "ii", 990203 if old else 20050611, 3600
        yield 40, "iii", size // 512, tags_at, len(tags)
        yield 92, "iih", synch_at, len(synch), samples.dtype.kind == "f"
        yield 120, "hfff", width, 100 / width, 0, tick
        yield 138, "i", samples.size // episodes
        yield 244, "ffi", 10, 10, 32768
        yield 410, "16h", *range(3, 3 + width), *[-1] * (16 - width)
        for i in range(16):
            yield 442 + 10 * i, "10s", f"IN {i}".ljust(10).encode()
            yield 602 + 8 * i, "8s", b"mV".ljust(8)
            yield from [(730 + 4 * i, "f", 1), (922 + 4 * i, "f", 0.5), (1050 + 4 * i, "f", 1)]
        yield from more

    return _assemble(path, size, fields, samples, synch, tags)


def write_abf2(path, samples, *, mode=5, episodes=1, tick=0, synch=(), tags=(), more=()):
    """Like `write_abf1`. The protocol is at byte 512 and the inputs at 1024, 128 bytes each."""
    width = samples.shape[1]
    strings = b"SSCH\1".ljust(44, b"\0") + b"Clampex\0mV\0"
    strings += b"".join(b"IN %d\0" % (3 + i) for i in range(width))

    def fields(synch_at, tags_at):
        yield 0, "4s4BIIII", b"ABF2", 0, 0, 6, 2, 512, episodes, 20050611, 3_600_000
        yield 30, "H", samples.dtype.kind == "f"
        for number, *section in [
            (0, 1, 512, 1),
            (1, 2, 128, width),
            (9, 3, len(strings), 1),
            (10, 4, samples.itemsize, samples.size),
            (11, tags_at, 64, len(tags)),
            (15, synch_at, 8, len(synch)),
        ]:
            yield 76 + 16 * number, "IIq", *section
        yield 512, "hf8xf4xi", mode, 100, tick, samples.size // episodes
        yield 622, "ffi", 10, 10, 32768
        for i in range(width):
            yield 1024 + 128 * i, "h26xf8x4f18xii", 3 + i, 1, 0.5, 0, 1, 0, 3 + i, 2
        yield 1536, f"{len(strings)}s", strings
        yield from more

    return _assemble(path, 2048, fields, samples, synch, tags)
