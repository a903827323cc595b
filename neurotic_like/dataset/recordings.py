"""Opens the recordings that an entry names, and puts them on one clock."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from neurotic_like.base.errors import InputError
from neurotic_like.base.file_state import states_of
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording, SeriesPart, Sweep
from neurotic_like.dataset.input_files import attached_files, frame_time_files
from neurotic_like.dataset.inputs import missing_message
from neurotic_like.descriptor import DescriptorError, Entry, Key
from neurotic_like.descriptor.settings import RecordingSettings
from neurotic_like.readers.combining import Part, combine
from neurotic_like.readers.opening import open_recording
from neurotic_like.readers.questions import NeedsOptions


class UnansweredQuestions(DescriptorError):
    """A reader has questions. The answers belong in the `io_args` of the group at `key`."""

    def __init__(self, entry: Entry, key: Key, asked: NeedsOptions) -> None:
        super().__init__([entry.problem((*key, "data_file"), str(asked))])
        self.entry, self.key, self.asked = entry, key, asked


def read_recordings(entry: Entry, job: Job) -> Recording:
    """It also has the states of the entry's other input files, which are read after it."""
    recording = _on_one_clock(entry, job)
    others = states_of([*attached_files(entry), *frame_time_files(entry)])
    return replace(recording, states={**others, **recording.states})


def _on_one_clock(entry: Entry, job: Job) -> Recording:
    parts = [_open(entry, *source, part) for source, part in job.each([*entry.sources().items()])]
    if any(source.value is not None for source in entry.sources().values()):
        return _series(entry, parts)
    if len(parts) == 1 and not parts[0].offset and not parts[0].prefix:
        return parts[0].recording
    if not parts:
        return Recording([]).tidied()
    recording = combine(_on_sorted_samples(entry, _by_stamps(entry, parts)))
    own = [part.recording for part in parts if not part.recording.sorted_rate]
    clocks = sum(not one.is_stamped for one in own) + any(one.is_stamped for one in own)
    if clocks > 1 and all(source.data_offset is None for source in entry.sources().values()):
        notice = 'No recording has a "data_offset", so each keeps its own times.'
        return replace(recording, notices=[*recording.notices, notice])
    return recording


def _by_stamps(entry: Entry, parts: list[Part]) -> list[Part]:
    """Files whose samples are stamped with dates go by those, on the clock of the first of them.

    A `data_offset` on any of them shows that the user has aligned them already.
    """
    sources = list(entry.sources().values())
    dates = {
        i: started
        for i, part in enumerate(parts)
        if part.recording.is_stamped and (started := part.recording.started)
    }
    if any(sources[i].data_offset is not None for i in dates):
        return parts
    placed = list(parts)
    for i, date in list(dates.items())[1:]:
        (first, zero), recording = next(iter(dates.items())), parts[i].recording
        own, other = (Path(sources[k].data_file).name for k in (i, first))
        if bool(date.tzinfo) != bool(zero.tzinfo):
            offset, text = (
                0.0,
                f"Only one of {own} and {other} states a time zone, so both start at 0 s.",
            )
        elif offset := (date - zero).total_seconds():
            text = f"By its time stamps, {own} starts at {offset:g} s on the clock of {other}."
        else:
            continue
        notices = [*recording.notices, f'{text} Its "data_offset" sets another start.']
        placed[i] = Part(replace(recording, notices=notices), offset, parts[i].prefix)
    return placed


def _on_sorted_samples(entry: Entry, parts: list[Part]) -> list[Part]:
    """A sorter counts a recording's samples, through its gaps and at whatever its true rate is.

    A sorting that has a `data_offset` of its own keeps its own times.
    """
    placed = list(parts)
    clocks = [(c, part.offset) for part in parts for c in part.recording.channels.values()]
    for i, source in enumerate(entry.sources().values()):
        sorting = parts[i].recording
        if not (rate := sorting.sorted_rate) or not clocks or source.data_offset is not None:
            continue
        alike = [own for own in clocks if abs(own[0].pieces[0].rate / rate - 1) < 0.01]
        (clock, offset), (sweep,), notices = (alike or clocks)[0], sorting.sweeps, []
        if alike:
            trains = [
                replace(train, times=clock.times_of(np.rint(train.times * rate).astype(np.int64)))
                for train in sweep.trains
            ]
            sweep = Sweep(trains=trains)
        else:
            sweep = Sweep(trains=sweep.shifted(clock.pieces[0].t_start).trains)
            notices += [
                f"No channel has the {rate:g} Hz of the sorted spikes, so they count from the "
                f'first sample of "{clock.name}". A "data_offset" sets another start.'
            ]
        if sweep.span[1] > clock.pieces[-1].t_stop:
            notices += [
                "Sorted spikes go on after the signals. Check that the two belong together."
            ]
        placed[i] = Part(replace(sorting, sweeps=[sweep], notices=notices), offset)
    return placed


def _series(entry: Entry, parts: list[Part]) -> Recording:
    """Each recording follows the one before, from a whole second, and has the same channels."""
    laid, blocks = [], list[SeriesPart]()
    for part, (key, source) in zip(parts, entry.sources().items(), strict=True):
        start, stop = part.recording.sweeps[0].span[0], part.recording.sweeps[-1].span[1]
        offset = source.data_offset or 0.0
        if blocks and source.data_offset is None:
            offset = math.ceil(blocks[-1].stop - start) + 1.0
        elif blocks and start + offset < blocks[-1].stop - 1e-6:
            text = 'makes the recordings of a series overlap. Remove "data_offset".'
            raise DescriptorError([entry.problem((*key, "data_offset"), text)])
        laid.append(Part(part.recording, offset))
        name = source.name or Path(source.data_file).name
        blocks.append(SeriesPart(name, source.value, start + offset, stop + offset))
    return replace(combine(laid), series=blocks)


def _open(entry: Entry, key: Key, source: RecordingSettings, job: Job) -> Part:
    file_key = (*key, "data_file")
    path = entry.paths()[file_key]
    try:
        if file_key in entry.missing_files():
            raise InputError(missing_message(entry, path))
        recording = open_recording(path, source.io_class, source.io_args, job)
    except NeedsOptions as asked:
        raise UnansweredQuestions(entry, key, asked) from asked
    except InputError as error:
        raise DescriptorError([entry.problem(file_key, str(error))]) from error
    return Part(recording, source.data_offset or 0.0, source.name)


def with_answers(entry: Entry, key: Key, answers: dict[str, object]) -> dict[str, object]:
    """The change of settings that adds `answers` to the `io_args` at `key`."""
    return entry.changes_at(key, {"io_args": {**(entry.sources()[key].io_args or {}), **answers}})
