"""Opens the cameras that an entry names, and puts each on the recording's clock."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.job import Job
from neurotic_like.core.recording import distinct
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.attachments import existing
from neurotic_like.dataset.context import note, noting
from neurotic_like.dataset.state import DatasetState
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.settings import CameraSettings
from neurotic_like.video import VideoClock, open_video
from neurotic_like.video.alignment import suggested_jumps
from neurotic_like.video.camera import Camera
from neurotic_like.video.frame_times import paired, read_frame_times
from neurotic_like.video.pulses import channel_edges


def attach_cameras(dataset: DatasetState, job: Job) -> None:
    """A camera that lacks any of its files is left out: its later frames would be out of step."""
    wanted = dataset.entry.cameras()
    names = distinct(s.name or dataset.entry.video_paths(key)[0].stem for key, s in wanted.items())
    for (key, name), part in job.each([*zip(wanted, names, strict=True)]):
        videos, file_keys = [], dataset.entry.video_keys(key)
        for file_key, share in part.part(0, 0.8).each(file_keys):
            with noting(dataset, file_key):
                videos.append(video := open_video(existing(dataset, file_key) or "", share))
                if video.doubt:
                    note(dataset, file_key, video.doubt)
        if len(videos) == len(file_keys):
            camera = Camera(name, videos, clock_of(wanted[key]))
            if stamped := _stamped(dataset, key, wanted[key], camera, part.part(0.8, 1)):
                dataset.cameras[key] = stamped
                _check(dataset, key, stamped)


def clock_of(settings: CameraSettings) -> VideoClock:
    jumps = [(at, pause) for at, pause in settings.video_jumps or ()]
    return VideoClock(settings.video_offset or 0.0, settings.video_rate_correction or 1.0, jumps)


def _stamped(
    dataset: DatasetState, key: Key, settings: CameraSettings, camera: Camera, job: Job
) -> Camera | None:
    if not settings.frame_times_file and not settings.frame_trigger:
        return camera
    at = (*key, "frame_times_file" if settings.frame_times_file else "frame_trigger")
    with noting(dataset, at):
        if path := existing(dataset, (*key, "frame_times_file")):
            stamps, doubt = paired(read_frame_times(path, camera), camera, "times")
        else:
            stamps, doubt = paired(
                _triggers(dataset, settings.frame_trigger or "", job), camera, "pulses"
            )
        if doubt:
            note(dataset, at, doubt)
        return replace(camera, stamps=stamps + (settings.video_offset or 0.0))
    return None


def pulse_sources(dataset: DatasetState) -> list[str]:
    """The channels, and the kinds of event in the recording."""
    return list(
        dict.fromkeys([*dataset.recording.channels, *(row.type for row in dataset.file_rows)])
    )


def pulse_trains(
    dataset: DatasetState, name: str, job: Job, kinds: tuple[str, ...]
) -> list[Floats]:
    if channel := dataset.recording.channels.get(name):
        return channel_edges(channel, job, kinds)
    if name not in pulse_sources(dataset):
        raise InputError(
            f'"{name}" is no channel and no event of the recording. '
            f"{suggest(name, pulse_sources(dataset))}"
        )
    return [np.unique([row.start for row in dataset.file_rows if row.type == name])]


def _triggers(dataset: DatasetState, name: str, job: Job) -> Floats:
    times = pulse_trains(dataset, name, job, ("rising",))[0]
    if not times.size:
        raise InputError(f'"{name}" has no pulses. Choose the channel that triggered the camera.')
    return times


def _check(dataset: DatasetState, key: Key, camera: Camera) -> None:
    video, signals = camera.span, dataset.signal_span
    if signals and (video[1] <= signals[0] or signals[1] <= video[0]):
        text = (
            f"the video covers {video[0]:g} to {video[1]:g} s and the recording {signals[0]:g} to "
            f"{signals[1]:g} s, so they never show together. Use Video > Synchronize."
        )
        note(dataset, (*key, "video_offset"), text)
    if (
        camera.stamps is None
        and not camera.clock.jumps
        and (jumps := suggested_jumps(dataset.recording))
    ):
        text = (
            "AxoGraph's notes say that the acquisition was paused. If the camera ran on, use "
            f"video_jumps: {[list(jump) for jump in jumps]}, or Video > Synchronize."
        )
        note(dataset, (*key, "video_jumps"), text)


def with_frames(rows: Iterable[Annotation], cameras: Iterable[Camera]) -> list[Annotation]:
    """Each row with the file and the frame (from 0, in that file) at its start and at its end."""
    cameras = list(cameras)

    def cells(row: Annotation) -> dict[str, str]:
        found: dict[str, str] = {}
        for camera in cameras:
            for edge, time in (("start", row.start), ("end", row.end)):
                if (index := camera.frame_at(time)) is not None:
                    video, number = camera.locate(index)
                    title = f"{camera.name if len(cameras) > 1 else 'Video'} {edge}"
                    found |= {f"{title} file": video.path.name, f"{title} frame": str(number)}
        return found

    return [row.with_extra(cells(row)) for row in rows]
