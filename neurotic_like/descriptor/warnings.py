"""Warns of keys that are each valid, but doubtful together."""

import re
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from neurotic_like.descriptor.problems import Key
from neurotic_like.descriptor.settings import CameraSettings, RecordingSettings, Settings


def key_warnings(
    settings: Settings,
    sources: Mapping[Key, RecordingSettings],
    cameras: Mapping[Key, CameraSettings],
    remote_dir: str | None,
    path_of: Callable[[str], Path | None],
    is_faulty: Callable[[Key], bool],
) -> Iterator[tuple[Key, str]]:
    if settings.remote_data_dir and not remote_dir:
        yield (
            ("remote_data_dir",),
            (
                'is not a URL, and "neurotic_config" has no "remote_data_root" to put '
                "before it, so nothing can be downloaded. Give a full URL."
            ),
        )
    if remote_dir and re.match(r"\w+://[^/]*:[^/]*@", remote_dir):
        yield (
            ("remote_data_dir",),
            "has a password in it, for all who get this file. Remove it: it is asked for "
            "when needed.",
        )
    if settings.annotations_file and path_of("annotations_file") == path_of("epoch_encoder_file"):
        yield (
            ("epoch_encoder_file",),
            'is also the "annotations_file", so each mark shows twice. Remove one of the keys.',
        )
    for i, detector in enumerate(settings.burst_detectors or ()):
        if detector.thresholds[0] < detector.thresholds[1]:
            yield (
                ("burst_detectors", i, "thresholds"),
                "the start frequency is below the stop frequency. The order is [start, stop].",
            )
    taken = [detector.burst_name for detector in settings.burst_detectors or ()]
    for i, search in enumerate(settings.event_searches or ()):
        if search.name in taken:
            yield (
                ("event_searches", i, "name"),
                f'"{search.name}" names another detector too, so they share decisions. Rename one.',
            )
        taken.append(search.name)
    for key, camera in cameras.items():
        if camera.frame_times_file or camera.frame_trigger:
            if (
                camera.video_jumps
                or camera.video_rate_correction
                or (camera.frame_times_file and camera.frame_trigger)
            ):
                yield (
                    (*key, "video_file"),
                    "each frame has its own time, so the other keys for its clock are not "
                    "used. Remove them.",
                )
        elif sources and camera.video_offset is None and not is_faulty((*key, "video_offset")):
            yield (
                (*key, "video_file"),
                (
                    "the video is not synchronized yet, and is taken to start at 0 s. Use Video > "
                    'Synchronize, or give the recording time of its first frame as "video_offset".'
                ),
            )
