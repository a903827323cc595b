"""Small files of the formats that libraries read for us, written from the formats' layouts."""

import struct

import numpy as np


def laid_out(size, *fields, order="<"):
    """Zeros, with each (offset, struct format, *values) in its place."""
    block = bytearray(size)
    for offset, format, *values in fields:
        struct.pack_into(order + format, block, offset, *values)
    return bytes(block)


def write_acq(path, counts, markers=()):
    """AcqKnowledge 3.7 at 500 Hz, in steps of 0.5 from 1; markers are (sample, text)."""
    length, width = counts.shape
    parts = [laid_out(2976, (2, "iih", 38, 2976, width), (16, "d", 2.0))]
    for i, unit in enumerate([b"Volts", b"microsiemens"][:width]):
        scale = (68, "20sidd", unit, length, 0.5, 1.0)
        parts.append(laid_out(256, (0, "ih40s", 256, i, b"Input %d" % i), scale, (108, "h", i)))
    parts += [struct.pack("<hh", 4, 0), struct.pack("<hh", 2, 2) * width]
    items = b"".join(struct.pack("<i4h", at, 0, 0, 0, len(t)) + t + b"\0" for at, t in markers)
    parts += [counts.astype("<i2").tobytes(), struct.pack("<ii", len(items), len(markers)), items]
    path.write_bytes(b"".join([*parts, struct.pack("<I", 0x11223344), bytes(100)]))
    return path


def wave(values, step=0.5, start=10.0, x_unit=b"ms", unit=b"pA", name=b"Im", order="<"):
    """Version 5 of Igor's binary wave, as in WaveMetrics' Technical Note 003."""
    data = np.asarray(values, order + "f4").tobytes("F")
    long = unit if len(unit) > 3 else b""
    sizes = laid_out(64, (0, "hhiiii", 5, 0, 320 + len(data), 0, 0, len(long)), order=order)
    header = laid_out(
        320,
        (12, "ih", np.size(values), 2),
        (28, "32s", name),
        (68, "4i", *[*np.shape(values), 0, 0, 0][:4]),
        (84, "d", step),
        (116, "d", start),
        (148, "4s4s", b"" if long else unit, x_unit),
        order=order,
    )
    return sizes + header + data + long


def write_ibw(path, values, **scaling):
    path.write_bytes(wave(values, **scaling))
    return path


def write_xdf(path, *streams):
    """Each stream has `values`, and may have name, rate, times, offset and channels' XML."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    parts = [b"XDF:", chunk(1, b"<info><version>1.0</version></info>")]
    for number, stream in enumerate(streams, 1):
        values, rate, id = stream["values"], stream.get("rate", 100), struct.pack("<I", number)
        is_text = isinstance(values, list)
        times = stream["times"] if "times" in stream else 50 + np.arange(len(values)) / rate
        info = (
            f"<info><name>{stream.get('name', 'Amp')}</name><type>{stream.get('type', '')}</type>"
            f"<channel_count>{1 if is_text else values.shape[1]}</channel_count>"
            f"<nominal_srate>{rate}</nominal_srate>"
            f"<channel_format>{'string' if is_text else 'double64'}</channel_format>"
            f"<desc><channels>{stream.get('channels', '')}</channels></desc></info>"
        )
        rows = [
            struct.pack("<Bd", 8, time)
            + (bytes([1, len(row)]) + row.encode() if is_text else row.astype("<f8").tobytes())
            for time, row in zip(times, values, strict=True)
        ]
        parts += [chunk(2, id + info.encode())]
        parts += [chunk(3, id + struct.pack("<BI", 4, len(rows)) + b"".join(rows))]
        parts += [chunk(4, id + struct.pack("<dd", t, stream.get("offset", 0))) for t in (50, 55)]
    path.write_bytes(b"".join(parts))
    return path


# The rest have two channels at 200 Hz, in steps of 0.5 µV unless the format fixes the step.


def write_persyst(path, counts, stamps="0=100.0"):
    path.write_text(
        f"[FileInfo]\nFile={path.stem}.dat\nFileType=Interleaved\nSamplingRate=200\n"
        "HeaderLength=0\nCalibration=0.5\nWaveformCount=2\nDataType=0\n"
        "[Patient]\nBirthDate=\nTestDate=2014.12.19\nTestTime=02:37:48\n"
        "[ChannelMap]\nC3=1\nC4=2\n[Comments]\n0.05,0.1,0,65543,seizure\n"
        f"[SampleTimes]\n{stamps}\n"
    )
    counts.astype("<i2").tofile(path.with_suffix(".dat"))
    return path


def write_nicolet(path, counts):
    path.with_suffix(".head").write_text(
        f"start_ts=2015-05-06 07:08:09.000\nnum_samples={len(counts)}\nsample_freq=200\n"
        "conversion_factor=0.5\nnum_channels=2\nelec_names=[C3,C4]\n"
    )
    counts.astype("<i2").tofile(path)
    return path


def write_egi(path, counts):
    """Net Station's simple binary, whose step is its range of 2048 µV over 2¹² counts."""
    date = struct.pack(">i6hi", 2, 2015, 5, 6, 7, 8, 9, 0)
    header = struct.pack(">5hih", 200, 2, 1, 12, 2048, len(counts), 0)
    path.write_bytes(date + header + counts.astype(">i2").tobytes())
    return path


def write_neuroscan(path, counts):
    end = 900 + 2 * 75 + counts.size * 2
    setup = [(0, "12s", b"Version 3.0"), (225, "10s12s", b"05/06/15", b"07:08:09")]
    setup += [(370, "H", 2), (376, "H", 200), (864, "i", len(counts)), (886, "i", end)]
    electrodes = [
        laid_out(75, (0, "10s", name), (19, "ff", i, 1), (59, "f", 1.0), (71, "f", 0.5 * 204.8))
        for i, name in enumerate([b"C3", b"C4"])
    ]
    parts = [laid_out(900, *setup), *electrodes, counts.astype("<i2").tobytes()]
    event = struct.pack("<HBBi", 7, 0, 0, 900 + 2 * 75 + 4 * 11)
    path.write_bytes(b"".join([*parts, struct.pack("<Bii", 1, 8, 0), event]))
    return path


def write_nihon_kohden(path, counts):
    """Electrodes 4 (C3) and 42 (a DC input). Each sample ends with a word of marks."""
    version, block = b"EEG-1100A V01.00", 0x17FE
    fields = [(0, "16s", version), (0x81, "16sBI", version, 1, 0x400), (0x411, "BI", 1, block)]
    fields += [(block, "B", 1), (block + 0x1A, "HI", 200, len(counts) // 20)]
    fields += [(block + 0x26, "BB", 2, 4), (block + 0x31, "B", 42)]
    words = np.column_stack([counts + 0x8000, np.zeros(len(counts))]).astype("<u2")
    path.write_bytes(laid_out(block + 0x27 + 20, *fields) + words.tobytes())
    return path


def write_curry(path, counts, unit="uV", order="SAMP"):
    def listed(name, rows):
        return f"\n{name} START\n{name} END\n{name} START_LIST\n{rows}\n{name} END_LIST\n"

    date = ("Year", "Month", "Day", "Hour", "Min", "Sec", "Millisec")
    path.with_suffix(".cdt.dpa").write_text(
        f"NumSamples = {len(counts)}\nNumChannels = 2\nNumTrials = 1\nSampleFreqHz = 200\n"
        f"SampleTimeUsec = 5000\nDataSampOrder = {order}\nDataByteOrder = INTEL\nAmplifierInfo = \n"
        + "".join(f"Start{part} = 0\n" for part in date)
        + f"DEVICE_PARAMETERS START\nDataUnit = {unit}\nNumChanThisGroup = 2\n"
        + "DEVICE_PARAMETERS END\n"
        + listed("LABELS", "C3\nC4")
        + listed("SENSORS", "50 0 50\n-50 0 50")
        + listed("IMPEDANCE_VALUES", "1 1")
    )
    (counts * 0.5).astype("<f4").tofile(path)
    return path


def write_mff(path, counts):
    """With EGI's own library. Its smallest net has 32 electrodes and a reference."""
    from datetime import UTC, datetime

    from mffpy.bin_writer import BinWriter
    from mffpy.writer import Writer

    samples, net = BinWriter(sampling_rate=200), "HydroCel GSN 32 1.0"
    samples.add_block(np.pad(counts.T * 0.5, [(0, 31), (0, 0)]).astype(np.float32))
    writer = Writer(str(path))
    writer.addxml("fileInfo", recordTime=datetime(2015, 5, 6, 7, 8, 9, 1000, UTC))
    writer.add_coordinates_and_sensor_layout(net)
    writer.addbin(samples)
    writer.write()
    return path
