"""From a descriptor entry to a dataset."""

from dataclasses import replace

from neurotic_like.annotations.importing import recorded_rows
from neurotic_like.annotations.model import AnnotationSet
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.dataset import attachments, processing, spike_trains
from neurotic_like.dataset.cameras import attach_cameras
from neurotic_like.dataset.context import note
from neurotic_like.dataset.references import reference_problems
from neurotic_like.dataset.sources import read_recordings
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import DescriptorError, Entry, Problem, Settings
from neurotic_like.remote.checksums import changed_files

_WORTH_DEFERRING = 2**24  # samples


def load(
    entry: Entry,
    job: Job,
    recording: Recording | None = None,
    *,
    with_video: bool = True,
    defers: bool = False,
) -> DatasetState:
    """Open and analyse. `recording` takes the place of `data_file`.

    Raises only if the settings are wrong or the recording cannot be read. Any other fault is in
    `Dataset.problems`, and what depends on it is left out. With `defers`, the detectors of plug-ins
    are left to the window if the recording is long.
    """
    dataset = opened(entry, job.part(0, 0.3), recording, with_video=with_video)
    values = sum(signal.length for sweep in dataset.raw.sweeps for signal in sweep.signals)
    dataset.is_pending = defers and values > _WORTH_DEFERRING
    processing.detect(dataset, job.part(0.3, 0.95))
    dataset.activity = spike_trains.activity_of(dataset)
    _check_references(dataset)
    job.report(1.0, "Loaded")
    return dataset


def opened(
    entry: Entry, job: Job, recording: Recording | None = None, *, with_video: bool = True
) -> DatasetState:
    """With all its files, and nothing detected."""
    settings = entry.settings
    recording = recording or read_recordings(entry, job.part(0.0, 0.7, "Opening the recording"))
    dataset = _prepare(entry, settings, recording)
    if with_video:
        attach_cameras(dataset, job.part(0.7, 1, "Indexing the video"))
    return dataset


def check(entry: Entry) -> list[Problem]:
    """Every problem of an entry, in its keys and against its files. No analysis is run."""
    settings = entry.usable_settings
    try:
        recording, failures = read_recordings(entry, Job()), []
    except DescriptorError as error:
        recording, failures = None, error.problems
    dataset = _prepare(entry, settings, recording or Recording([]).tidied())
    attach_cameras(dataset, Job())
    dataset.close()
    _check_references(dataset)

    # What follows from an earlier fault is no news.
    faulty = {problem.key[0] for problem in entry.problems if problem.is_error and problem.key}
    found = [*failures, *dataset.problems]
    if recording is None or faulty & {"data_file", "recordings"}:
        files = (
            "data_file",
            "recordings",
            "video_file",
            "cameras",
            "annotations_file",
            "epoch_encoder_file",
        )
        found = [p for p in found if p in entry.problems or (p.key and p.key[0] in files)]
    elif "amplitude_discriminators" in faulty:
        users = ("burst_detectors", "firing_rates", "event_searches")
        found = [p for p in found if not (p.is_absence and p.key[0] in users)]
    found += [entry.problem(*item) for item in changed_files(entry, Job()).items()]
    if entry.remote_dir:  # a file that is still to be downloaded is no fault of the descriptor
        awaited = entry.missing_files()
        found = [replace(p, is_error=False) if p.key in awaited else p for p in found]
    return sorted(found, key=lambda problem: problem.line or 0)


def start(entry: Entry, settings: Settings, recording: Recording) -> DatasetState:
    """A dataset with its recording and its epoch table, and nothing processed."""
    recording = replace(recording, started=settings.rec_datetime or recording.started)
    dataset = DatasetState(entry, settings, recording, recording, recording, list(entry.problems))
    for notice in recording.notices:
        note(dataset, ("data_file",), notice)
    dataset.file_rows = recorded_rows(recording)
    dataset.given_trains = spike_trains.recorded_trains(recording)
    attachments.attach_store(dataset)
    return dataset


def _check_references(dataset: DatasetState) -> None:
    stored = dataset.store.rows if dataset.store else AnnotationSet()
    dataset.problems += reference_problems(dataset, stored)


def _prepare(entry: Entry, settings: Settings, recording: Recording) -> DatasetState:
    """All of loading that is quick."""
    dataset = start(entry, settings, recording)
    attachments.attach_table(dataset)
    attachments.attach_sorted_spikes(dataset)
    processing.set_up_signals(dataset)
    processing.set_up_detectors(dataset)
    return dataset
