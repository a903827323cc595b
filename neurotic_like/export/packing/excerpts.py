"""Cuts a span out of a dataset's recording and videos, as new files on the same clock."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import av
import numpy as np

from neurotic_like.base.errors import InputError, listing
from neurotic_like.base.files import safe_name
from neurotic_like.base.job import Job
from neurotic_like.core.recording import SeriesPart
from neurotic_like.dataset.sounds import CameraSound, Samples
from neurotic_like.dataset.state import DatasetState
from neurotic_like.export.packing.contents import Contents
from neurotic_like.export.signals.excerpt import Excerpt, Span
from neurotic_like.export.signals.mat import write_mat
from neurotic_like.video.camera import Camera
from neurotic_like.video.encoder import FINE, write_mp4
from neurotic_like.video.sound import RATE

_SOURCE_KEYS = (
    "data_file io_class io_args data_offset recordings tridesclous_file tridesclous_channels "
    "tridesclous_merge"
)
_VIDEO_KEYS = (
    "video_file video_offset video_rate_correction video_jumps frame_times_file frame_trigger "
    "video_frame_rate video_levels cameras"
)


def cut_recording(
    dataset: DatasetState, span: Span, contents: Contents, scratch: Path, job: Job
) -> None:
    """As recorded and without loss, with its events and sorted spikes."""
    settings = contents.settings
    for key in _SOURCE_KEYS.split():
        settings.pop(key, None)
    whole = Excerpt(dataset.entry.name, dataset.raw, dataset.given_trains, dataset.file_rows)
    _require_channels(dataset, whole.within(span), contents)
    sources: list[dict[str, Any]] = []
    for block, part in job.each(dataset.raw.series or [SeriesPart("", None, *span)]):
        excerpt = whole.within((max(block.start, span[0]), min(block.stop, span[1])))
        if dataset.raw.series:  # or an annotation would be in each recording that it touches
            excerpt = replace(excerpt, rows=[r for r in excerpt.rows if r.start >= block.start])
        if (
            excerpt.size
            or any(len(train.times) for train in excerpt.trains)
            or (excerpt.rows and not block.name)
        ):
            name = contents.free(f"{safe_name(block.name) if block.name else 'recording'}.mat")
            write_mat(excerpt, contents.files.setdefault(name, scratch / name), part)
            sources.append(
                {"data_file": name, "name": block.name, "value": block.value, "data_offset": 0}
            )
    if sources:
        settings |= (
            {"recordings": sources}
            if dataset.raw.series
            else {"data_file": sources[0]["data_file"]}
        )


def _require_channels(dataset: DatasetState, cut: Excerpt, contents: Contents) -> None:
    """Settings that name a channel which is not in the pack would keep it from opening."""
    absent = [name for name in dataset.raw.channels if name not in cut.recording.channels]
    if absent and not cut.size:
        raise InputError("The recording has no samples in that span. Choose one that it covers.")
    for key, value in contents.settings.items():
        if named := [name for name in absent if _mentions(value, name)]:
            raise InputError(
                f'"{key}" uses {listing(named, 4)}, of which the span has no samples. Choose '
                "another span, or pack all of it."
            )
    if absent:
        contents.remarks.append(f"The span has no samples of {listing(absent, 4)}.")


def _mentions(value: Any, name: str) -> bool:
    parts = [*value, *value.values()] if isinstance(value, dict) else value
    return (
        any(_mentions(p, name) for p in parts) if isinstance(parts, list | tuple) else parts == name
    )


def cut_cameras(
    dataset: DatasetState, span: Span, contents: Contents, scratch: Path, job: Job
) -> None:
    """Each frame takes its time along, so drift, pauses and an uneven frame rate stay right."""
    for key in _VIDEO_KEYS.split():
        contents.settings.pop(key, None)
    cameras = []
    for camera, part in job.each(list(dataset.cameras.values())):
        if not len(frames := _frames_in(camera, span)):
            contents.remarks.append(f'The camera "{camera.name}" has no frame in the span.')
            continue
        stem = safe_name(camera.name)
        film, times = (contents.free(name) for name in (f"{stem}.mp4", f"{stem} frames.csv"))
        _write_film(camera, frames, contents.files.setdefault(film, scratch / film), part)
        rows = "".join(f"{time:.9f}\n" for time in camera.starts[frames])
        contents.files.setdefault(times, scratch / times).write_text(f"Time (s)\n{rows}")
        cameras.append({"name": camera.name, "video_file": film, "frame_times_file": times})
    if cameras:
        contents.settings |= (
            {"cameras": cameras}
            if cameras[1:]
            else {k: v for k, v in cameras[0].items() if k != "name"}
        )


def _frames_in(camera: Camera, span: Span) -> Any:
    """Those that ever show: of the ones filmed during a pause, only the last does."""
    starts, showing = camera.starts, camera.frame_at(span[0])
    first, stop = np.searchsorted(starts, span)
    frames = np.arange(first if showing is None else showing, stop)
    return frames[np.diff(starts[frames], append=np.inf) > 1e-6]


def _write_film(camera: Camera, frames: Any, path: Path, job: Job) -> None:
    width, height = (side + side % 2 for side in camera.locate(int(frames[0]))[0].shown_size)
    starts = camera.starts[frames]
    rate = min(
        max(round(1 / (np.median(np.diff(starts)) if len(starts) > 1 else camera.interval)), 1),
        1000,
    )
    ends = np.minimum(np.append(starts[1:], np.inf), starts + 2 / rate)

    def pictures() -> Iterator[av.VideoFrame]:
        for k, index in enumerate(frames.tolist()):
            job.report(k / len(frames), "Cutting the video")
            video, number = camera.locate(index)
            picture = video.picture(number, (width, height), camera.levels)
            yield av.VideoFrame.from_ndarray(picture, "rgb24")

    with closing(CameraSound(lambda: camera)) as sound:

        def samples(first: int, last: int) -> Samples:
            k = min(round(first * rate / RATE), len(starts) - 1)
            return sound.read(
                starts[k], ends[k] if k < len(starts) - 1 else starts[k] + 1 / rate, last - first
            )

        try:
            write_mp4(
                path, pictures(), (width, height), rate, FINE, samples if sound.exists() else None
            )
        except av.FFmpegError as error:
            raise InputError(
                f'The video of "{camera.name}" cannot be cut: {error.strerror}. Check the '
                "free space, or pack the whole dataset."
            ) from error
