"""What moves in the decoded pictures keeps time with the recording."""

from types import SimpleNamespace

import av
import numpy as np
import pytest


def centre(mask):
    """The mean column of the true pixels."""
    return mask.nonzero()[1].mean()


@pytest.fixture(scope="module")
def seen(slug):
    times, clip, grasper = [], [], []
    with av.open(slug.path("video_file")) as container:
        container.streams.video[0].thread_type = "AUTO"
        for frame in container.decode(video=0):
            times.append(frame.time)
            luma, _, redness = (
                np.frombuffer(plane, np.uint8).reshape(plane.height, -1) for plane in frame.planes
            )
            clip.append(centre(redness[104:114, 180:280] > 190) * 2)  # chroma is half the size
            grasper.append(centre(luma[201:208, 218:306] > 150))
    return SimpleNamespace(times=np.array(times), clip=np.array(clip), grasper=np.array(grasper))


def test_the_video_starts_early_and_covers_the_recording(slug, seen):
    assert np.diff(seen.times) == pytest.approx(1 / 25)
    assert seen.times[0] == 0
    assert slug.settings.video_offset < -1
    assert seen.times[-1] + slug.settings.video_offset > 60


def test_the_clip_follows_the_force_at_the_stated_offset_only(slug, seen, truth):
    def misfit(offset):
        """In pixels, from the best straight line through position against force."""
        force = np.interp(seen.times + offset, truth.times, truth.force)
        return np.std(seen.clip - np.polyval(np.polyfit(force, seen.clip, 1), force))

    stated = slug.settings.video_offset
    assert seen.clip[0] - seen.clip.min() > 60  # towards the animal
    assert misfit(stated) < 0.6
    for wrong in (stated - 0.04, stated + 0.04, 0, -stated):  # even one frame out shows
        assert misfit(wrong) > 2 * misfit(stated)


def test_the_grasper_follows_the_simulated_mouth(slug, seen, truth):
    def agreement(offset):
        mouth = np.interp(seen.times + offset, truth.times, truth.mouth)
        return np.corrcoef(mouth, seen.grasper)[0, 1]

    assert agreement(slug.settings.video_offset) > 0.98
    assert agreement(0) < 0.5
