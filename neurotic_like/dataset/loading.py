"""From a descriptor entry to a dataset."""

from dataclasses import replace

from neurotic_like.annotations.importing import recorded_rows
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.dataset import (
    channels,
    discriminators,
    event_searches,
    holes,
    references,
    spike_trains,
    tables,
)
from neurotic_like.dataset.attachments import Attachments
from neurotic_like.dataset.cameras import open_cameras
from neurotic_like.dataset.input_files import plugin_file_states
from neurotic_like.dataset.plugin_steps import plugin_outputs
from neurotic_like.dataset.recordings import read_recordings
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import DescriptorError, Entry, Problem, Settings
from neurotic_like.pipeline import Effort, Note
from neurotic_like.remote.checksums import changed_files

_WORTH_DEFERRING = 2**24  # samples
_CORE = (spike_trains, discriminators, event_searches, channels, tables, holes, references)
_FILES = (
    "data_file",
    "recordings",
    "video_file",
    "cameras",
    "annotations_file",
    "epoch_encoder_file",
)


def load(
    entry: Entry,
    job: Job,
    recording: Recording | None = None,
    *,
    with_video: bool = True,
    defers: bool = False,
) -> DatasetState:
    """Open and analyse. `recording` takes the place of `data_file`.

    Raises only if the settings are wrong or the recording cannot be read. Any other fault is among
    the dataset's problems, and what depends on it is left out. With `defers`, a long recording is
    left for the window to analyse.
    """
    dataset = opened(entry, job.part(0, 0.3), recording, with_video=with_video)
    values = sum(signal.length for sweep in dataset.raw.sweeps for signal in sweep.signals)
    effort = Effort.COMPUTES if defers and values > _WORTH_DEFERRING else Effort.READS
    (dataset := dataset.with_effort(effort)).compute(job.part(0.3, 1))
    job.report(1.0, "Loaded")
    return dataset


def opened(
    entry: Entry,
    job: Job,
    recording: Recording | None = None,
    *,
    with_video: bool = True,
    settings: Settings | None = None,
) -> DatasetState:
    """Open the files, and run no analysis. `settings` are for an entry with wrong keys."""
    settings = settings or entry.settings
    recording = recording or read_recordings(entry, job.part(0.0, 0.7, "Opening the recording"))
    recording = replace(recording, started=settings.rec_datetime or recording.started)
    files = Attachments(entry, recording)
    dataset = DatasetState(
        entry,
        settings,
        recording,
        outputs=[*(output for module in _CORE for output in module.OUTPUTS), *plugin_outputs()],
        store=files.store(),
        file_rows=recorded_rows(recording),
        table_rows=files.annotations(),
        given_trains=[*spike_trains.recorded_trains(recording), *files.sorted_spikes()],
        plugin_files=plugin_file_states(entry, recording.states),
        notes=[*(Note(("data_file",), notice) for notice in recording.notices), *files.notes],
        effort=Effort.COMPUTES,
    ).with_current_marks()
    return with_cameras(dataset, job.part(0.7, 1, "Indexing the video")) if with_video else dataset


def with_cameras(dataset: DatasetState, job: Job) -> DatasetState:
    """The dataset with its videos, which the caller must close."""
    found = open_cameras(files := Attachments(dataset.entry, dataset.raw), dataset, job)
    return replace(dataset, opened_cameras=found, notes=[*dataset.notes, *files.notes])


def check(entry: Entry) -> list[Problem]:
    """Every problem of an entry, in its keys and against its files. No analysis is run."""
    try:
        recording, failures = read_recordings(entry, Job()), []
    except DescriptorError as error:
        recording, failures = None, error.problems
    stand_in = recording or Recording([]).tidied()
    dataset = opened(entry, Job(), stand_in, settings=entry.usable_settings)
    dataset.close()

    # What follows from an earlier fault is no news.
    faulty = {problem.key[0] for problem in entry.problems if problem.is_error and problem.key}
    found = [*failures, *dataset.problems]
    if recording is None or faulty & {"data_file", "recordings"}:
        found = [p for p in found if p in entry.problems or (p.key and p.key[0] in _FILES)]
    elif "amplitude_discriminators" in faulty:
        users = ("burst_detectors", "firing_rates", "event_searches")
        found = [p for p in found if not (p.is_absence and p.key[0] in users)]
    found += [entry.problem(*item) for item in changed_files(entry, Job()).items()]
    if entry.remote_dir:  # a file that is still to be downloaded is no fault of the descriptor
        awaited = entry.missing_files()
        found = [replace(p, is_error=False) if p.key in awaited else p for p in found]
    return sorted(found, key=lambda problem: problem.line or 0)
