"""The files that a dataset's numbers come from, and whether they are still those that were read."""

from collections.abc import Mapping
from pathlib import Path

from neurotic_like.base.file_state import FileState, states_of
from neurotic_like.dataset.inputs import Inputs
from neurotic_like.descriptor import Entry, Settings

_NOT_ATTACHED = {"data_file", "epoch_encoder_file", "video_file", "frame_times_file", "checksums"}


def attached_files(entry: Entry, *, of_plugins: bool = False) -> list[Path]:
    """The annotations, sorted spikes, models and controls that go with the recordings."""
    return [
        file
        for key, path in entry.paths().items()
        if _NOT_ATTACHED.isdisjoint(key) and not (of_plugins and key[0] in Settings.model_fields)
        for file in _files_at(path)
    ]


def frame_time_files(entry: Entry) -> list[Path]:
    return [path for key, path in entry.paths().items() if key[-1] == "frame_times_file"]


def input_files(dataset: Inputs) -> list[Path]:
    """All that the numbers depend on, which the video is not, but the descriptor and the marks."""
    states, entry = dataset.raw.states, dataset.entry
    recorded = [
        file
        for path in dataset.raw.files
        for file in _files_at(path)
        if file == path or file in states  # what came into a folder later was not read
    ]
    paths = dict.fromkeys([*recorded, *attached_files(entry)])
    return [path for path in paths if path not in _edited_files(dataset) and path.is_file()]


def plugin_file_states(entry: Entry, known: Mapping[Path, FileState]) -> dict[Path, FileState]:
    """The files that plug-ins' keys name, as they are now: a model may have been trained again."""
    paths = attached_files(entry, of_plugins=True)
    kept = {path: known[path] for path in paths if path in known and known[path].is_untouched}
    return kept | states_of(path for path in paths if path not in kept)


def require_same_inputs(dataset: Inputs, *, with_video: bool = False) -> None:
    """Raise if an input is not the file that was read, so that no export names or holds another."""
    named = [*dataset.raw.files, *dataset.entry.paths().values()]
    in_use, edited = set(named), _edited_files(dataset)
    if with_video:
        for video in (
            video for camera in dataset.opened_cameras.values() for video in camera.videos
        ):
            video.state.require_same()
    else:
        in_use -= set(frame_time_files(dataset.entry))
    for path, state in {**dataset.raw.states, **dataset.plugin_files}.items():
        if path not in edited and not in_use.isdisjoint([path, *path.parents]):
            state.require_same()


def _edited_files(dataset: Inputs) -> tuple[Path | None, ...]:
    """These change in ordinary use, and may lie in the recording's folder."""
    return dataset.entry.home, dataset.store.path if dataset.store else None


def _files_at(path: Path) -> list[Path]:
    return sorted(path.rglob("*")) if path.is_dir() else [path]
