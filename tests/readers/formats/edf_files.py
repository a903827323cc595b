"""EDF and BDF files, including ones that no careful writer would make."""

import numpy as np


def channel(name, counts, physical=(-100, 100), digital=(-1000, 1000), unit="uV"):
    """`counts` is records × samples. By default a count is 0.1 µV."""
    return name, unit, physical, digital, np.asarray(counts)


def ramp(records, size, name="EEG"):
    return channel(name, np.arange(records * size).reshape(records, size) - 50)


def write_edf(path, channels, *, texts=None, kind="", duration=1, stated=None, date="02.03.04"):
    """`texts` has the annotation bytes of each record. The suffix .bdf gives 24 bits."""
    width = 3 if path.suffix == ".bdf" else 2
    rows = [
        [row.astype("<i4").view("u1").reshape(-1, 4)[:, :width].tobytes() for row in counts]
        for *_, counts in channels
    ]
    about = [(name, unit, *p, *d, counts.shape[1]) for name, unit, p, d, counts in channels]
    if texts:
        rows.append([text.ljust(60 * width, b"\0") for text in texts])
        about.append((f"{path.suffix[1:].upper()} Annotations", "", -1, 1, -32768, 32767, 60))

    def field(value, size):
        return str(value).encode("latin-1").ljust(size)

    head = (b"\xffBIOSEMI" if width == 3 else field(0, 8)) + field("X X X X", 80) + field("", 80)
    head += field(date, 8) + b"05.06.07" + field(256 * (len(about) + 1), 8) + field(kind, 44)
    head += field(len(rows[0]) if stated is None else stated, 8) + field(duration, 8)
    head += field(len(about), 4)
    for index, size in zip(
        [0, None, 1, 2, 3, 4, 5, None, 6, None], [16, 80, 8, 8, 8, 8, 8, 80, 8, 32], strict=True
    ):
        head += b"".join(field("" if index is None else entry[index], size) for entry in about)
    path.write_bytes(head + b"".join(b"".join(record) for record in zip(*rows, strict=True)))
    return path


def stamps(*onsets):
    return [b"%+g\x14\x14\0" % onset for onset in onsets]
