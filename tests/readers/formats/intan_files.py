"""Intan files in each layout, with two channels of most kinds."""

import struct

import numpy as np

RATE = 20_000


def _text(text):
    return struct.pack("<I", 2 * len(text) if text else 0xFFFFFFFF) + text.encode("utf-16-le")


def _channels(rhs):
    """Name, signal type and native order."""
    amplifiers = [("A-000", 0, 0), ("A-001", 0, 1)]
    if rhs:
        return [*amplifiers, ("ADC-00", 3, 0), ("DAC-00", 4, 0), ("DIN-03", 5, 3)]
    return [*amplifiers, ("A-AUX1", 1, 0), ("A-VDD1", 2, 0), ("ADC-00", 3, 0), ("DIN-03", 4, 3)]


def header(rhs, version, mode=0, sensors=0):
    content = struct.pack("<Ihhf", 0xD69127AC if rhs else 0xC6912702, *version, RATE)
    if rhs:
        content += struct.pack("<h8fh2f2h3f", 1, *[1] * 8, 0, 1, 1, 0, 0, 2e-6, 0, 0)
    else:
        content += struct.pack("<h6fh2f", 1, *[1] * 6, 0, 1, 1)
    content += _text("5 µl") + _text("") * 2
    if rhs:
        content += struct.pack("<hh", 1, 14) + _text("n/a")
    else:
        content += struct.pack("<h", sensors) * (version >= (1, 1))
        content += struct.pack("<h", mode) * (version >= (1, 3)) + _text("n/a") * (version[0] > 1)
    content += struct.pack("<h", 2) + _text("Port B") + _text("B") + struct.pack("<3h", 0, 32, 32)
    listed = [("A-off", 0, 9), *_channels(rhs)]
    content += _text("Port A") + _text("A") + struct.pack("<3h", 1, len(listed), 2)
    for name, kind, order in listed:
        content += _text(name) * 2 + struct.pack("<4h", order, order, kind, name != "A-off")
        content += bytes(22 if rhs else 20)
    return content


def stored(rhs, length, block):
    """The raw values, channels × samples, by the name of their file and in the order of a block."""
    draw = np.random.default_rng(1).integers
    digital = np.ones((1, length), int)  # bit 0 is not a listed channel
    digital[0, 10:30] += 8
    values = {"amplifier": draw(0, 2**16, (2, length))}
    if rhs:
        values["dcamplifier"] = draw(0, 1024, (2, length))
        values["stim"] = np.resize([5, 256 + 7, 2**15 + 3, 2**13], (2, length))
    else:
        values["auxiliary"] = draw(0, 2**16, (1, length // 4))
        values["supply"] = draw(0, 2**16, (1, length // block))
    values["analogin"] = draw(0, 2**16, (1, length))
    values |= {"analogout": draw(0, 2**16, (1, length))} if rhs else {}
    return values | {"digitalin": digital}


def write_traditional(path, version=(3, 0), times=None, mode=0, sensors=0):
    rhs = path.suffix.lower() == ".rhs"
    block = 128 if rhs or version[0] > 1 else 60
    times = np.arange(4 * block) if times is None else times
    count, values = len(times) // block, stored(rhs, len(times), block)
    content = [header(rhs, version, mode, sensors)]
    for i in range(count):
        content.append(times[i * block : (i + 1) * block].astype("<i4").tobytes())
        for name, array in values.items():
            size = array.shape[1] // count
            content.append(array[:, i * size : (i + 1) * size].astype("<u2").tobytes())
            content.append(struct.pack("<h", 3650) * sensors * (name == "supply"))
    path.write_bytes(b"".join(content))
    return values


def write_folder(folder, suffix, per_channel=False, merged=False, length=512):
    folder.mkdir(exist_ok=True)
    (folder / f"info.{suffix}").write_bytes(header(suffix == "rhs", (3, 0)))
    np.arange(length, dtype="<i4").tofile(folder / "time.dat")
    values = stored(suffix == "rhs", length, 128)
    values = {name: np.repeat(a, length // a.shape[1], axis=1) for name, a in values.items()}
    if merged:
        values["amplifier"] = np.vstack([values["amplifier"], values.pop("auxiliary")])
    values["amplifier"] = values["amplifier"] - 32768
    if per_channel:
        values["digitalin"] = values["digitalin"] >> 3
        rows = [row for array in values.values() for row in array]
        names = "amp-A-000 amp-A-001 aux-A-AUX1 vdd-A-VDD1 board-ADC-00 board-DIN-03"
        if suffix == "rhs":
            names = "amp-A-000 amp-A-001 dc-A-000 dc-A-001 stim-A-000 stim-A-001 "
            names += "board-ADC-00 board-DAC-00 board-DIN-03"
        values = dict(zip(names.split(), rows, strict=True))
    for name, array in values.items():
        array.T.astype("<u2").tofile(folder / f"{name}.dat")
    return folder / f"info.{suffix}"
