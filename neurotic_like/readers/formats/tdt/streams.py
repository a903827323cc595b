"""Reads stream stores as signals, whether their samples are in the .tev or in .sev files."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.cells import parse_number
from neurotic_like.base.errors import listing
from neurotic_like.base.job import Job
from neurotic_like.core.signal import ArraySource, OffsetSource, Signal
from neurotic_like.readers.binary import FileArray, cut_short
from neurotic_like.readers.formats.scattered import ScatteredArray
from neurotic_like.readers.formats.sidecars import damaged
from neurotic_like.readers.formats.tdt import index as tsq
from neurotic_like.readers.formats.tdt.index import SAMPLE_TYPES, Index, Records
from neurotic_like.readers.formats.tdt.sev import HEADER_BYTES, Joined, Sev, read_logs

MAX_STRETCHES = 10_000

_OLD_RATE = 24_414.0625  # Hz, which TDT takes for a .sev with an empty header
_JITTER = 1e-5  # s: two ticks of the hardware's clock

Runs = list[tuple[int, float]]  # the first sample and the time of each stretch with no gap


@dataclass
class Streams:
    """Reads all the stream stores of one block."""

    main: Path
    tev: Path | None
    index: Index
    settings: dict[str, dict[str, str]]
    sevs: list[Sev]
    given_rate: float | None
    notices: list[str]
    logs_used: list[Path] = field(default_factory=list)

    def read(self, job: Job) -> list[Signal]:
        """Every stretch of every channel."""
        listed = self.index.of_type(tsq.STREAM)
        self._logs = read_logs(self.main.parent) if self.sevs else {}
        files: dict[str, dict[int, list[Sev]]] = {}
        for sev in sorted(self.sevs, key=lambda sev: (sev.store, sev.hour)):
            files.setdefault(sev.store, {}).setdefault(sev.channel, []).append(sev)
        order = {name: i for i, name in enumerate(self.settings)}
        names = sorted({**listed, **files}, key=lambda name: order.get(name, len(order)))
        return [
            signal
            for name, _ in job.each(names)
            for signal in self._store(name, listed.get(name), files.get(name, {}))
        ]

    def _store(
        self, name: str, records: Records | None, sevs: dict[int, list[Sev]]
    ) -> list[Signal]:
        chunks = {}
        if records is not None:
            chunks = {n: records[at] for n, at in tsq.groups(records["channel"]).items()}
        format, rate = self._format_and_rate(name, records, [s[0] for s in sevs.values()])
        if format not in SAMPLE_TYPES or not 0 < rate < np.inf:
            self.notices.append(f'Store "{name}" is left out: its sample type or rate is unknown.')
            return []
        dtype, signals, missing = SAMPLE_TYPES[format], list[Signal](), []
        # A scale factor that is not stored turns volts into integers.
        unit = "V" if dtype.kind == "f" else ""
        if not unit:
            self.notices.append(f'Store "{name}" holds integers, whose scale and unit are unknown.')
        stated = chunks or range(1, (sevs[min(sevs)][0].channels or max(sevs)) + 1)
        for channel in sorted({*stated, *sevs}):
            own = chunks.get(channel)
            rows: Any
            if channel in sevs:
                rows, runs = self._from_sev(sevs[channel], own, dtype, rate)
            elif own is None or sevs or own["type"][0] & tsq.IN_SEV_FILES:
                stem = f"{self.main.stem}_" if chunks else "…"
                missing.append(f"{stem}{name}_Ch{channel}.sev")
                continue
            else:
                rows, runs = self._from_tev(own, dtype, rate)
            source, ends = ArraySource(rows), [*(first for first, _ in runs[1:]), len(rows)]
            signals += [
                Signal(f"{name} {channel}", unit, rate, time, length, OffsetSource(source, first))
                for (first, time), end in zip(runs, ends, strict=True)
                if (length := min(end, len(rows)) - first) > 0
            ]
        if missing:
            self.notices.append(
                f'Store "{name}" lacks {len(missing)} of its .sev files, so those channels are not '
                f"shown: {listing(missing, 16)}. Copy them into the block's folder."
            )
        return signals

    def _format_and_rate(
        self, name: str, records: Records | None, sevs: list[Sev]
    ) -> tuple[int, float]:
        """A .sev header cannot express every rate, so the block's own statement comes first."""
        settings, own = self.settings.get(name, {}), sevs[0] if sevs else None
        format = int(parse_number(settings.get("DataFormat", "")) or 0)
        rate = parse_number(settings.get("SampleFreq", ""))
        if records is not None:
            format, rate = int(records["format"][0]), float(records["rate"][0])
        if own and own.format is not None and format in SAMPLE_TYPES:
            format = own.format
        if own and own.rate and (not rate or abs(own.rate / rate - 1) < 1e-6):
            rate = own.rate  # the same, with more digits
        if own and not rate and not (rate := self.given_rate):
            rate = _OLD_RATE
            self.notices.append(
                f'The .sev files of "{name}" have empty headers, so they are taken as float32 at '
                f"{rate} Hz, as TDT does. For another rate, use io_args: {{sampling_rate: 1000}}."
            )
        return format, rate or 0.0

    def _from_tev(self, chunks: Records, dtype: np.dtype[Any], rate: float) -> tuple[Any, Runs]:
        counts, runs = self._timing(chunks, dtype, rate)
        if self.tev is None:
            self.notices.append(f"{self.main.stem}.tev is missing, so its streams are not shown.")
            return (), runs
        offsets, total = chunks["where"].copy(), int(counts.sum())
        room = (self.tev.stat().st_size - offsets) // dtype.itemsize
        if len(cut := np.flatnonzero((room < counts) | (offsets < 0))):
            counts = counts[: cut[0] + 1]
            counts[-1] = max(room[cut[0]], 0) if offsets[cut[0]] >= 0 else 0
            if not any(notice.startswith(self.tev.name) for notice in self.notices):
                self.notices.append(cut_short(self.tev, counts.sum() / rate, total / rate))
        return ScatteredArray(self.tev, dtype, 1, np.c_[offsets[: len(counts)], counts]), runs

    def _from_sev(
        self, hours: list[Sev], chunks: Records | None, dtype: np.dtype[Any], rate: float
    ) -> tuple[Any, Runs]:
        arrays: list[FileArray] = []
        logged: dict[int, int] = {}
        total, is_cut = 0, False
        for position, sev in enumerate(hours):
            log, marks = self._logs.get((sev.store, sev.hour), (None, []))
            if not log and (
                is_cut or sev.hour != (hours[position - 1].hour + 1 if position else 0)
            ):
                self.notices.append(
                    f"{sev.path.name} and any later hours are not shown: the hour before is "
                    "missing or truncated."
                )
                break
            array = FileArray(sev.path, dtype, 1, HEADER_BYTES)
            stated = ((sev.stated_bytes or 0) - HEADER_BYTES) // dtype.itemsize
            if is_cut := stated > len(array) or array.spare_bytes > 0:
                expected = stated / rate if stated > len(array) else None
                self.notices.append(cut_short(sev.path, len(array) / rate, expected))
            logged.update((total + at, sample) for at, sample in marks if 0 <= at < len(array))
            self.logs_used += filter(None, [log])
            arrays.append(array)
            total += len(array)
        if logged or chunks is None:
            firsts, samples = np.array(sorted({0: 0, **logged}.items())).T
            return Joined(arrays), self._runs(firsts, samples / rate, rate)
        counts, runs = self._timing(chunks, dtype, rate)
        if not is_cut and total < counts[:-1].sum():  # the last chunk need not be full
            self.notices.append(cut_short(hours[-1].path, total / rate, counts.sum() / rate))
        return Joined(arrays), runs

    def _timing(self, chunks: Records, dtype: np.dtype[Any], rate: float) -> tuple[Records, Runs]:
        """The number of samples in each chunk, and the stretches that they make."""
        counts = np.maximum(chunks["size"].astype(np.int64) - 10, 0) * 4 // dtype.itemsize
        return counts, self._runs(np.cumsum(counts) - counts, chunks["time"], rate)

    def _runs(self, firsts: Records, times: Records, rate: float) -> Runs:
        late = np.diff(times) - np.diff(firsts) / rate
        starts = np.append(0, np.flatnonzero(late > 0.5 / rate + _JITTER) + 1)
        if len(starts) > MAX_STRETCHES:
            raise damaged(self.main, f"a stream has over {MAX_STRETCHES:,} gaps")
        return list(zip(firsts[starts].tolist(), times[starts].tolist(), strict=True))
