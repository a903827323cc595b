"""Opens the cameras that an entry names, and puts each on the recording's clock."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from neurotic_like.annotations.model import Annotation
from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.job import Job
from neurotic_like.core.recording import distinct
from neurotic_like.core.signal import Floats
from neurotic_like.dataset.attachments import Attachments
from neurotic_like.dataset.inputs import Inputs, raw, recorded_marks
from neurotic_like.dataset.preprocessing import uncleaned
from neurotic_like.descriptor import Key
from neurotic_like.descriptor.settings import CameraSettings
from neurotic_like.pipeline import Context, Note, Results, source, step
from neurotic_like.video import VideoClock
from neurotic_like.video.alignment import suggested_jumps
from neurotic_like.video.camera import Camera
from neurotic_like.video.frame_dates import on_clock
from neurotic_like.video.frame_times import paired, read_frame_times
from neurotic_like.video.opening import index_video, lacks_rate
from neurotic_like.video.parts import gap_in
from neurotic_like.video.pulses import channel_edges


def open_cameras(files: Attachments, results: Results, job: Job) -> dict[Key, Camera]:
    """A camera that lacks any of its files is left out: its later frames would be out of step."""
    wanted, found = files.entry.cameras(), {}
    names = distinct(s.name or files.entry.video_paths(key)[0].stem for key, s in wanted.items())
    for (key, name), part in job.each([*zip(wanted, names, strict=True)]):
        videos, file_keys = [], files.entry.video_keys(key)
        for file_key, share in part.part(0, 0.8).each(file_keys):
            with files.noting(file_key):
                videos.append(video := index_video(files.path(file_key) or "", share))
                files.notes += [Note(file_key, video.doubt)] if video.doubt else []
        if len(videos) == len(file_keys):
            if gap := gap_in([video.path for video in videos]):
                files.notes.append(Note((*key, "video_file"), gap))
            camera = _as_set(Camera(name, videos, clock_of(wanted[key])), wanted[key])
            if stamped := _stamped(files, results, key, camera, part.part(0.8, 1)):
                found[key] = stamped
    return found


@source()
def _opened(inputs: Inputs) -> dict[Key, tuple[Camera, CameraSettings]]:
    wanted = inputs.entry.cameras() if inputs.opened_cameras else {}
    return {key: (camera, wanted[key]) for key, camera in inputs.opened_cameras.items()}


@step()
def cameras(context: Context) -> dict[Key, Camera]:
    """The cameras that could be opened, each on the clock that its settings now give it."""
    found = {}
    for key, (camera, settings) in context.get(_opened).items():
        has_stamps = settings.frame_times_file or settings.frame_trigger
        camera = _as_set(camera, settings)
        found[key] = (
            camera if has_stamps else replace(camera, clock=clock_of(settings), stamps=None)
        )
        _check(context, key, found[key])
        if settings.video_frame_rate and not found[key].takes_rate and not has_stamps:
            text = (
                "a video file has its own timestamps, so this is not used. If it plays at the "
                'wrong speed, set "video_rate_correction".'
            )
            context.note((*key, "video_frame_rate"), text)
    return found


def _as_set(camera: Camera, settings: CameraSettings) -> Camera:
    videos = [video.at_rate(settings.video_frame_rate) for video in camera.videos]
    levels = settings.video_levels
    return replace(camera, videos=videos, levels=(levels[0], levels[1]) if levels else None)


def clock_of(settings: CameraSettings) -> VideoClock:
    jumps = [(at, pause) for at, pause in settings.video_jumps or ()]
    return VideoClock(settings.video_offset or 0.0, settings.video_rate_correction or 1.0, jumps)


def _stamped(
    files: Attachments, results: Results, key: Key, camera: Camera, job: Job
) -> Camera | None:
    settings = files.entry.cameras()[key]
    if not settings.frame_times_file and not settings.frame_trigger:
        return camera
    at = (*key, "frame_times_file" if settings.frame_times_file else "frame_trigger")
    with files.noting(at):
        offset = settings.video_offset or 0.0
        if path := files.path((*key, "frame_times_file")):
            frames = read_frame_times(path, camera)
            times, placing = on_clock(frames, results.get(raw), offset)
            stamps, doubt = paired(times, camera, "times")
            files.notes += [Note(at, text) for text in (*frames.notices, placing) if text]
        else:
            pulses = _triggers(results, settings.frame_trigger or "", job)
            stamps, doubt = paired(pulses + offset, camera, "pulses")
        files.notes += [Note(at, doubt)] if doubt else []
        return replace(camera, stamps=stamps)
    return None


def pulse_sources(results: Results) -> list[str]:
    """The channels, and the kinds of event in the recording."""
    types = (row.type for row in results.get(recorded_marks))
    return list(dict.fromkeys([*results.get(uncleaned).channels, *types]))


def pulse_trains(results: Results, name: str, job: Job, kinds: tuple[str, ...]) -> list[Floats]:
    if channel := results.get(uncleaned).channels.get(name):
        return channel_edges(channel, job, kinds)
    if name not in (known := pulse_sources(results)):
        raise InputError(
            f'"{name}" is no channel and no event of the recording. {suggest(name, known)}'
        )
    return [np.unique([row.start for row in results.get(recorded_marks) if row.type == name])]


def _triggers(results: Results, name: str, job: Job) -> Floats:
    times = pulse_trains(results, name, job, ("rising",))[0]
    if not times.size:
        raise InputError(f'"{name}" has no pulses. Choose the channel that triggered the camera.')
    return times


def _check(context: Context, key: Key, camera: Camera) -> None:
    if camera.stamps is None and not camera.has_rate:
        untimed = next(video for video in camera.videos if not video.has_rate)
        text = f'{lacks_rate(untimed)} Use Video > Frame rate, or give "video_frame_rate".'
        context.note((*key, "video_frame_rate"), text)
    video, signals = camera.span, context.get(raw).span
    if signals and (video[1] <= signals[0] or signals[1] <= video[0]):
        text = (
            f"the video covers {video[0]:g} to {video[1]:g} s and the recording {signals[0]:g} to "
            f"{signals[1]:g} s, so they never show together. Use Video > Synchronize."
        )
        context.note((*key, "video_offset"), text)
    if (
        camera.stamps is None
        and not camera.clock.jumps
        and (jumps := suggested_jumps(context.get(raw)))
    ):
        text = (
            "AxoGraph's notes say that the acquisition was paused. If the camera ran on, use "
            f"video_jumps: {[list(jump) for jump in jumps]}, or Video > Synchronize."
        )
        context.note((*key, "video_jumps"), text)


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
