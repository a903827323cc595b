"""Reads, with MNE-Python, the EEG, MEG, fNIRS and eye-tracking formats that we do not read."""

import logging
import re
import threading
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.errors import InputError, cause, listing
from neurotic_like.base.job import Job
from neurotic_like.core.recording import RecordedEvents, Recording, Sweep
from neurotic_like.core.signal import ArraySource
from neurotic_like.readers.formats.folders import contents
from neurotic_like.readers.formats.mne.channels import RawSource, signals_of, trigger_events
from neurotic_like.readers.formats.mne.corrections import corrected, mended
from neurotic_like.readers.formats.mne.systems import System, identify
from neurotic_like.readers.questions import NeedsOptions, Question

_SAMPLE_TYPE = Question("data_format", "Sample type", "int16", ("int16", "int32"))

OPTIONS = (_SAMPLE_TYPE.key,)
LIBRARIES = ("mne.io.fiff", "antio", "curryreader", "defusedxml", "mffpy", "pymef")

_log = logging.getLogger(__name__)
_opening = threading.Lock()  # the filters of warnings are shared by all threads
# Most of MNE's warnings are about sensor positions and file names. These are about the data.
_MATTERS = re.compile(
    r"(?i)truncat|corrupt|omitted|split|file size|invalid tag|incomplete|discontinu"
)


def locate(path: Path) -> Path | None:
    with suppress(OSError):
        if found := identify(path):
            return found[1]
    return None


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    if (found := identify(path)) is None:
        raise InputError(f"{path} is of no format that MNE reads. Choose the main file.")
    system, path = found
    with _opening, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        # curryreader would set up logging for the whole program if the root had no handler.
        logging.root.addHandler(placeholder := logging.NullHandler())
        try:
            opened = _open(system, path, options)
        except (InputError, MemoryError):
            raise
        except Exception as error:  # a damaged file can trip a parser anywhere
            _log.info("Reading %s failed", path, exc_info=True)
            raise InputError(
                f"{path} cannot be read as {system.name}: {cause(error)}. Check that it is "
                "complete, and that the files that were recorded with it are beside it."
            ) from error
        finally:
            logging.root.removeHandler(placeholder)
    recording = opened if isinstance(opened, Recording) else _from_raw(system, path, opened, job)
    said = dict.fromkeys(" ".join(str(warning.message).split()).rstrip(".") for warning in caught)
    notices = [f"MNE says of {path.name}: {text}." for text in said if _MATTERS.search(text)]
    return replace(
        recording,
        format=f"{system.name} (MNE)",
        notices=[*recording.notices, *notices],
        files=list(dict.fromkeys([*_files(system, path), *recording.files])),
    )


def _open(system: System, path: Path, options: Mapping[str, Any]) -> Any:
    """An `mne.io.Raw`, or the recording itself for epochs and averages."""
    import mne

    arguments = dict(system.arguments)
    if system.reader == "fif":
        with suppress(ValueError):  # which says that it has no continuous data
            return mne.io.read_raw_fif(path, **arguments, verbose="warning")
        if (kind := mne.what(path)) in ("epochs", "evoked"):
            return _from_trials(path, kind)
    if system.reader == "cnt":
        arguments[_SAMPLE_TYPE.key] = options.get(_SAMPLE_TYPE.key, "auto")
    try:
        with mended(system.reader):
            read_raw = getattr(mne.io, f"read_raw_{system.reader}")
            return read_raw(path, **arguments, verbose="warning")
    except RuntimeError as error:
        if arguments.get(_SAMPLE_TYPE.key) == "auto" and _SAMPLE_TYPE.key in str(error):
            reason = "does not state whether its samples have 16 or 32 bits"
            raise NeedsOptions(path, reason, [_SAMPLE_TYPE]) from error
        raise


def _from_raw(system: System, path: Path, raw: Any, job: Job) -> Recording:
    if not (length := int(raw.n_times)):
        raise InputError(f"{path} has no samples in it. Check that it is the right file.")
    notices: list[str] = []
    source = RawSource(path, raw)
    source.read(length - 1, length, [0])  # a truncated file fails now, not in mid-analysis
    signals = signals_of(raw.info, source, 0.0, length)
    signals = corrected(system.reader, path, raw, signals, notices)
    events = _annotations(raw)
    if not (events and system.reader == "egi"):  # whose trigger channels repeat its annotations
        events += trigger_events(raw, source, job)
    if raw.info["bads"]:
        notices.append(f"{path.name} marks these channels as bad: {listing(raw.info['bads'])}.")
    return Recording(
        [Sweep(signals)],
        events=events,
        started=_started(system, raw),
        notices=notices,
        files=[Path(file) for file in raw.filenames if file and Path(file).is_file()],
    )


def _annotations(raw: Any) -> list[RecordedEvents]:
    """MNE counts onsets from the start of acquisition, which may be before the first sample."""
    marks = raw.annotations
    starts, labels = marks.onset - raw.first_time, [str(text) for text in marks.description]
    ends = starts + marks.duration if marks.duration.any() else None
    return [RecordedEvents("Annotations", starts, labels, ends)] if labels else []


def _started(system: System, raw: Any) -> datetime | None:
    """Neuroscan's dates do not tell the day from the month. Only FIF's are truly in UTC."""
    if (date := raw.info["meas_date"]) is None or system.reader == "cnt":
        return None
    date += timedelta(seconds=raw.first_time)
    return date if system.reader == "fif" else date.replace(tzinfo=None)


def _from_trials(path: Path, kind: str) -> Recording:
    """Each epoch or average is a sweep, with an event at its time zero. They go end to end."""
    import mne

    if kind == "evoked":
        averages = mne.read_evokeds(path, proj=False, allow_maxshield="yes", verbose="warning")
        trials = [(average, average.data, average.comment) for average in averages]
    else:
        epochs = mne.read_epochs(path, proj=False, verbose="warning")
        names = {code: name for name, code in epochs.event_id.items()}
        rows = zip(epochs.get_data(copy=False), epochs.events[:, 2], strict=True)
        trials = [(epochs, samples, names[code]) for samples, code in rows]
    sweeps = [
        Sweep(
            signals_of(owner.info, ArraySource(samples.T), float(owner.tmin), samples.shape[1]),
            [RecordedEvents("Time zero", np.zeros(1), [label])] if owner.tmin <= 0 else [],
            name=label,
        )
        for owner, samples, label in trials
    ]
    return Recording(sweeps)


def _files(system: System, path: Path) -> list[Path]:
    if path.is_dir():
        return [file for file in sorted(path.rglob("[!.]*")) if file.is_file()]
    there = contents(path.parent)
    names = [f"{stem}.{s}" for stem in (path.stem, path.name) for s in system.suffixes.split()]
    return [path, *(there[name] for name in map(str.lower, names) if name in there)]
