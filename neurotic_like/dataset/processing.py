"""From the raw recording to filtered channels, spikes and events, by the dataset's settings.

The window runs this again, on a copy, whenever the user tunes a setting.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from neurotic_like import plugins
from neurotic_like.base.job import Job
from neurotic_like.core.recording import SpikeTrain
from neurotic_like.dataset import event_searches, preprocessing, spike_trains
from neurotic_like.dataset.context import note, noting
from neurotic_like.dataset.discriminators import discriminate
from neurotic_like.dataset.holes import holes_notice
from neurotic_like.dataset.input_files import note_plugin_files
from neurotic_like.dataset.state import DatasetState
from neurotic_like.dataset.traces import choose_traces
from neurotic_like.descriptor.searches import DENSITY

HOLES = ("filters",)  # the key of the notice of long holes


def set_up_signals(dataset: DatasetState) -> None:
    """Quick, since every step is lazy."""
    dataset.recording = dataset.uncleaned = preprocessing.after_filters(dataset, dataset.raw)
    dataset.found = {}
    _follow_recording(dataset)


def _follow_recording(dataset: DatasetState) -> None:
    dataset.rauc = preprocessing.rauc_channels(dataset)
    dataset.traces = choose_traces(dataset)
    dataset.detected = []


def set_up_detectors(dataset: DatasetState) -> None:
    for prepare in plugins.hooks("prepare"):
        prepare(dataset)
    spike_trains.check_train_names(dataset)
    dataset.searches = event_searches.usable_searches(dataset, spike_trains.train_names(dataset))
    dataset.windows = spike_trains.usable_discriminators(dataset)
    for check in plugins.hooks("check"):
        check(dataset)


def detect(dataset: DatasetState, job: Job) -> None:
    """What has been found already, with the same signals and settings, is not looked for again."""
    _search(dataset, job.part(0, 0.1, "Searching for events"))
    _clean(dataset, job.part(0.1, 0.3))
    new = [w for w in dataset.windows if not any(w == known for known, _ in dataset.detected)]
    trains = discriminate(dataset.recording, new, job.part(0.3, 0.7, "Detecting spikes"))
    for window, train in zip(new, trains, strict=True):
        if not train.times.size:
            bounds = "{:g} and {:g}".format(*window.amplitude)
            text = f'"{window.name}" finds no spikes between {bounds} {window.units}.'
            note(dataset, ("amplitude_discriminators",), text)
    every = [*dataset.detected, *zip(new, trains, strict=True)]
    dataset.detected = [next(item for item in every if item[0] == w) for w in dataset.windows]
    spike_trains.note_doubles(dataset)
    hooks = [] if dataset.is_pending else list(plugins.hooks("detect"))
    for hook, part in job.part(0.7, 0.95).each(hooks):
        hook(dataset, part)
    channels = [] if dataset.is_pending else preprocessing.filtered_channels(dataset)
    if notice := holes_notice(channels, job.part(0.95, 1)):
        note(dataset, HOLES, notice)


def _search(dataset: DatasetState, job: Job) -> None:
    """Before cleaning, which may remove the very artifacts that mark the stimuli."""
    found = dict(dataset.found)
    searches = [s for s in dataset.searches if s.method != DENSITY and s.name not in found]
    for search, part in job.each(searches):
        with noting(dataset, key := ("event_searches",)):
            tell = partial(note, dataset, key)
            rows = event_searches.search_signal(dataset.uncleaned, search, part, tell)
            found[search.name] = [*found.get(search.name, ()), *rows]
    dataset.found = found


def _clean(dataset: DatasetState, job: Job) -> None:
    recording, exclusions = dataset.recording, dataset.exclusions
    if not dataset.is_pending:
        note_plugin_files(dataset)
    for hook, part in job.each([] if dataset.is_pending else list(plugins.hooks("clean"))):
        hook(dataset, part)
    if dataset.recording is not recording:
        _follow_recording(dataset)
    if dataset.recording is not recording or dataset.exclusions is not exclusions:
        set_up_detectors(dataset)
        dataset.problems = list(dict.fromkeys(dataset.problems))


def preview(dataset: DatasetState, span: tuple[float, float], job: Job) -> None:
    """Bring the spikes in `span` up to date with changed discriminators, and leave the others."""
    before = {window.name: (window, train) for window, train in dataset.detected}
    detected = []
    for window in dataset.windows:
        known, old = before.get(window.name, (None, None))
        if known == window and old:
            detected.append((window, old))
        else:
            (new,) = discriminate(dataset.recording, [window], job, span)
            detected.append((window, _patched(old, new, span) if old else new))
    dataset.detected = detected


def no_spikes(train: SpikeTrain) -> SpikeTrain:
    return replace(train, times=np.empty(0), values=np.empty(0))


def _patched(old: SpikeTrain, new: SpikeTrain, span: tuple[float, float]) -> SpikeTrain:
    first, last = np.searchsorted(old.times, span)
    assert old.values is not None and new.values is not None
    times, values = (
        np.r_[a[:first], b, a[last:]] for a, b in [(old.times, new.times), (old.values, new.values)]
    )
    return replace(new, times=times, values=values)
