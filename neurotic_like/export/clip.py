"""Exports a span of the dataset as an MP4 with video, scrolling traces and labels."""

import math
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

import av
from PIL import Image, ImageDraw

from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.job import Job
from neurotic_like.dataset.sounds import CameraSound, Samples
from neurotic_like.export.clip_plot import Plot, font
from neurotic_like.export.scene import Scene
from neurotic_like.video.camera import Camera
from neurotic_like.video.encoder import FINE, write_mp4
from neurotic_like.video.sound import RATE

FRAMES_A_SECOND = 30
MAX_SECONDS = 3600  # of the clip


def export_clip(
    path: Path,
    scene: Scene,
    span: tuple[float, float],
    speed: float,
    size: tuple[int, int],
    job: Job,
) -> None:
    """Frame k shows the time `span[0] + k × speed / 30`. Speed 1 has the first camera's sound."""
    seconds = (span[1] - span[0]) / speed if speed > 0 else 0
    if not 0 < seconds <= MAX_SECONDS:
        raise InputError(
            f"A clip lasts from a frame to {MAX_SECONDS // 60} minutes. Check its start, "
            "end and speed."
        )
    count = math.ceil(seconds * FRAMES_A_SECOND - 1e-9)
    times = [span[0] + k * speed / FRAMES_A_SECOND for k in range(count)]
    with closing(CameraSound(lambda: scene.cameras[0])) as sound:

        def samples(first: int, last: int) -> Samples:
            return sound.read(span[0] + first / RATE, span[0] + last / RATE, last - first)

        has_sound = speed == 1 and bool(scene.cameras) and sound.exists()
        try:
            write_mp4(
                path,
                _frames(scene, times, size, job),
                size,
                FRAMES_A_SECOND,
                FINE,
                samples if has_sound else None,
            )
        except av.FFmpegError as error:
            raise InputError(
                f"{path} cannot be written: {cause(error)}. Check its folder and the free space."
            ) from error


def _frames(
    scene: Scene, times: list[float], size: tuple[int, int], job: Job
) -> Iterator[av.VideoFrame]:
    width, height = size
    text = round(height / 45)
    lanes = 2.5 * len(scene.traces) + 1.4 * len(scene.labels) + 2
    below = min(round(height * (0.55 if scene.traces else 0.3)), round(lanes * text * 1.6))
    above = height - below if scene.cameras else 0
    plot = Plot(scene, (width, height - above), text)
    for k, time in enumerate(times):
        job.report(k / len(times))
        picture = Image.new("RGB", size, scene.background)
        for i, camera in enumerate(scene.cameras):
            cell = width // len(scene.cameras)
            _paste_camera(
                picture, camera, time, (i * cell, 0, cell, above - text // 2), text, scene
            )
        picture.paste(plot.at(time), (0, above))
        yield av.VideoFrame.from_image(picture)


def _paste_camera(
    picture: Image.Image,
    camera: Camera,
    time: float,
    box: tuple[int, int, int, int],
    text: int,
    scene: Scene,
) -> None:
    left, top, width, height = box
    if (index := camera.frame_at(time)) is None:
        centre = left + width / 2, top + height / 2
        ImageDraw.Draw(picture).text(centre, "No video at this time", scene.ink, font(text), "mm")
        return
    video, number = camera.locate(index)
    across, down = video.shown_size
    scale = min(width / across, height / down)
    fitted = max(round(across * scale), 1), max(round(down * scale), 1)
    place = left + (width - fitted[0]) // 2, top + (height - fitted[1]) // 2
    picture.paste(Image.fromarray(video.picture(number, fitted, camera.levels)), place)
