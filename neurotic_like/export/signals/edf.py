"""Writes EDF+, in which each sample has 16 bits over the range of its channel."""

import math
import unicodedata
from collections.abc import Sequence
from datetime import timedelta
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base import units
from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import distinct
from neurotic_like.core.signal import Floats, Signal
from neurotic_like.export.signals.excerpt import Excerpt
from neurotic_like.signals.groups import groups_of, map_chunks

MAX_VALUES = 10**9  # they are held in memory
MAX_ANNOTATIONS = 200_000

_MOST = 32767
_RECORD_BYTES = 2**20


def write_edf(excerpt: Excerpt, path: Path, job: Job) -> list[str]:
    import edfio

    sweep, *others = excerpt.recording.sweeps
    signals, zero = sweep.signals, sweep.span[0]
    if others:
        raise InputError(
            "An EDF file holds one stretch with no gap. Join the sweeps, or split by sweep."
        )
    if any((signal.t_start - zero) * signal.rate > 1 for signal in signals):
        raise InputError(
            "In an EDF file all channels start together, and these do not. Choose a span from "
            f"{max(signal.t_start for signal in signals):.6f} s on, or split by channel."
        )
    if excerpt.size > MAX_VALUES:
        raise InputError(
            f"That is more than {MAX_VALUES:,} samples. Choose a shorter span, fewer "
            "channels or NWB."
        )
    marks = [
        (
            row.start,
            row.end,
            " ".join(
                filter(
                    None,
                    [row.type, row.label and f"({row.label})", row.channel and f"on {row.channel}"],
                )
            ),
        )
        for row in excerpt.rows
    ]
    if len(marks) + sum(len(train.times) for train in excerpt.trains) > MAX_ANNOTATIONS:
        raise InputError(
            f"That is more than {MAX_ANNOTATIONS:,} spikes and annotations. Choose a "
            "shorter span, or NWB."
        )
    marks += [
        (t, t, f"Spike {train.name}") for train in excerpt.trains for t in train.times.tolist()
    ]
    record = record_duration([signal.rate for signal in signals])
    records = max(math.ceil(signal.length / signal.rate / record - 1e-9) for signal in signals)
    labels = distinct(_ascii(signal.name)[:16].strip() or "Channel" for signal in signals)
    labels = distinct(
        label if len(label) <= 16 else f"{label[:10]}~{i}" for i, label in enumerate(labels, 1)
    )
    said, made = [], dict[int, Any]()
    for places, part in job.each(groups_of(signals)):
        group = [signals[i] for i in places]
        for i, (counts, unit, limits, missing) in zip(
            places, _digitized(group, records * round(record * group[0].rate), part), strict=True
        ):
            made[i] = edfio.EdfSignal.from_digital(
                counts,
                round(record * group[0].rate) / record,
                label=labels[i],
                physical_dimension=unit,
                physical_range=limits,
                digital_range=(-_MOST, _MOST),
            )
            said += [
                f'"{signals[i].name}" has {missing:,} missing samples, which are written as '
                "its least value."
            ] * bool(missing)
    if records * record > sweep.span[1] - zero + 1e-6:
        marks.append((sweep.span[1], zero + records * record, "Padding"))
    annotations = [
        edfio.EdfAnnotation(
            round(start - zero, 6),
            round(end - start, 6) or None,
            "".join(c if c >= " " else " " for c in text),
        )
        for start, end, text in marks
    ]
    began = excerpt.recording.started and excerpt.recording.started + timedelta(seconds=zero)
    dates: dict[str, Any] = {}
    if began and 1985 <= began.year <= 2084:
        dates = {
            "starttime": began.time().replace(microsecond=0),
            "recording": edfio.Recording(startdate=began.date()),
        }
    edfio.Edf(
        [made[i] for i in sorted(made)],
        data_record_duration=record,
        annotations=annotations,
        **dates,
    ).write(path)
    _state_onsets_exactly(path, records, record)
    if moved := [s for s in signals if s.t_start - zero > 1e-6]:
        said.append(
            f"In EDF all channels start together, so {listing([s.name for s in moved], 4)} moved "
            f"by under one sample: up to {max(s.t_start - zero for s in moved):.2g} s earlier."
        )
    if renamed := [s.name for s, label in zip(signals, labels, strict=True) if s.name != label]:
        said.append(f"EDF names have 16 plain letters, so {listing(renamed, 4)} had to change.")
    return said + [f"Time 0 of the file is {zero:.6f} s on this dataset's clock."] * bool(zero)


def _state_onsets_exactly(path: Path, records: int, duration: float) -> None:
    """edfio writes 3 × 0.3 as +0.8999999999999999, for which EDFlib refuses the file."""
    with path.open("rb+") as file:
        count = int(file.read(256)[252:])
        file.seek(256 + 216 * count)
        sizes = [2 * int(file.read(8)) for _ in range(count)]  # the annotations come last
        for k in range(records):
            file.seek(at := 256 * (count + 1) + (k + 1) * sum(sizes) - sizes[-1])
            onset, mark, rest = file.read(sizes[-1]).partition(b"\x14")
            exact = f"+{(Decimal(repr(duration)) * k).normalize():f}".encode()
            if len(exact) < len(onset):
                file.seek(at)
                file.write((exact + mark + rest).ljust(sizes[-1], b"\0"))


def record_duration(rates: Sequence[float]) -> float:
    """One that eight characters state exactly, and in which each rate has whole samples."""
    exact = [Fraction(rate).limit_denominator(10**6) for rate in rates]
    least = Fraction(
        math.lcm(*(r.denominator for r in exact), 1), math.gcd(*(r.numerator for r in exact))
    )
    least *= (least * 10**6).denominator
    for places in range(7):
        duration = least * (least * 10**places).denominator
        is_short = len(f"{float(duration):.6f}".rstrip("0").rstrip(".")) <= 8
        if (
            is_short
            and (
                duration == least or (duration <= 2 and 2 * duration * sum(exact) <= _RECORD_BYTES)
            )
            and duration <= 60
        ):
            return float(duration)
    raise InputError(
        f"EDF cannot state {' and '.join(f'{r:.12g}' for r in set(rates))} Hz exactly. Give "
        "a round sampling rate."
    )


def _ascii(text: str) -> str:
    plain = unicodedata.normalize("NFKD", text.replace("µ", "u"))
    return "".join(c for c in plain if " " <= c <= "~")


def _range(low: float, high: float, unit: str) -> tuple[str, float, tuple[float, float]]:
    """A unit, the factor to it, and limits that each fit eight characters."""
    low, high = (0, 0) if math.isnan(low) else (low, high)
    scale = 1.0
    if units.factor(unit, "V"):
        reach = max(abs(low), abs(high)) * (units.factor(unit, "uV") or 1)
        scale = units.factor(unit, target := "uV" if reach < 1e6 else "mV") or 1
        unit = target
    for digits in range(7, 0, -1):
        ends = [
            Context(digits, way).create_decimal(repr(float(x * scale)))
            for x, way in [(low, ROUND_FLOOR), (high, ROUND_CEILING)]
        ]
        limits = float(ends[0]), float(ends[1] if ends[1] > ends[0] else ends[1] + abs(ends[1]) + 1)
        if all(len(f"{x:.7g}") <= 8 and "e" not in f"{x:.7g}" for x in limits):
            return _ascii(unit)[:8], scale, limits
        if digits == 1 and 1e-4 < high - low < 1e6:  # an end that is nearly 0
            return (
                _ascii(unit)[:8],
                scale,
                (math.floor(low * scale * 1e3) / 1e3, math.ceil(high * scale * 1e3) / 1e3),
            )
    raise InputError(
        f"EDF cannot state a range of {low:g} to {high:g} {unit}. Leave that channel out, "
        "or use NWB."
    )


def _digitized(
    signals: Sequence[Signal], length: int, job: Job
) -> list[tuple[Any, str, tuple[float, float], int]]:
    def extremes(_: int, samples: Floats) -> Floats:
        samples = np.where(np.isfinite(samples), samples, np.nan)
        return np.array(
            [np.fmin.reduce(samples), np.fmax.reduce(samples), np.isnan(samples).sum(axis=0)]
        )

    lows, highs, missing = np.array(
        list(map_chunks(signals, extremes, job.part(0, 0.5)))
    ).transpose(1, 0, 2)
    ranges = [
        _range(a, b, s.units)
        for a, b, s in zip(np.fmin.reduce(lows), np.fmax.reduce(highs), signals, strict=True)
    ]
    scales, (low, high) = np.array([r[1] for r in ranges]), np.array([r[2] for r in ranges]).T
    counts = np.empty((len(signals), length), np.int16)

    def convert(first: int, samples: Floats) -> None:
        shares = np.nan_to_num((samples * scales - low) / (high - low)).clip(0, 1)
        counts[:, first : first + len(samples)] = np.rint((2 * shares - 1) * _MOST).T

    for _ in map_chunks(signals, convert, job.part(0.5, 1)):
        pass
    counts[:, signals[0].length :] = counts[:, [signals[0].length - 1]]
    return [
        (own, unit, limits, int(n))
        for own, (unit, _, limits), n in zip(counts, ranges, missing.sum(axis=0), strict=True)
    ]
