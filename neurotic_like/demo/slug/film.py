"""Makes the video's pictures, by posing the moving parts over the scenery."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from av import VideoFrame

from neurotic_like.base.job import Job
from neurotic_like.demo.canvas import Canvas
from neurotic_like.demo.slug import animal, rig, scenery
from neurotic_like.demo.slug.simulation import DURATION, Simulation

FRAME_RATE = 25
VIDEO_OFFSET = -1.5  # s, as in demo.yml: the camera started before the recording

_OVERRUN = 0.5  # s that the camera ran on afterwards

# Nothing moves outside these.
_STAGE = (206, scenery.STRIP_Y - 36, 568, scenery.STRIP_Y + 36)
_SECONDS, _HUNDREDTHS = (536, 18, 564, 44), (564, 18, 598, 44)  # apart, each repeats often


def pictures(truth: Simulation, job: Job) -> Iterator[VideoFrame]:
    count = round((DURATION + _OVERRUN - VIDEO_OFFSET) * FRAME_RATE)
    times = VIDEO_OFFSET + np.arange(count) / FRAME_RATE
    force, mouth, grip = (
        np.interp(times, truth.times, values) for values in (truth.force, truth.mouth, truth.grip)
    )
    still = scenery.tank()
    for part in (*animal.body(), *rig.stand(), scenery.captions()):
        part.onto(still)
    canvas = Canvas(still)

    # Drawing is the slow step. Poses are rounded to a pixel or less, and each is drawn once.
    strip, digit = cache(rig.strip_and_spring), cache(scenery.clock_digit)
    grasper, lips = cache(animal.grasper), cache(animal.lips)
    for i, time in enumerate(times):
        job.report(i / count)
        canvas.repaint(
            _STAGE,
            strip(2 * round(force[i] / 2)),
            grasper(round(mouth[i] * 30) / 30, round(grip[i] * 6) / 6),
            lips(round(mouth[i] * 10) / 10),
        )
        clock = [digit(character, place) for place, character in enumerate(f"{time:5.2f}")]
        canvas.repaint(_SECONDS, *clock[:2])
        canvas.repaint(_HUNDREDTHS, *clock[2:])
        yield canvas.frame()
