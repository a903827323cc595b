from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import pairwise

import av
import numpy as np
import pytest
from scipy.signal import resample_poly

from neurotic_like.base.errors import InputError
from neurotic_like.video import open_video
from neurotic_like.video.sound import RATE, open_sound
from neurotic_like.video.track import AudioTrack
from tests.video_files import numbered_picture, write_numbered_video

CLICKS = [0.6, 2.345, 4.0, 5.5, 7.25]  # s from the first frame
KINDS = [
    ("mp4", "aac", 44100),
    ("mov", "pcm_s16le", 8000),
    ("mkv", "aac", 44100),
    ("mkv", "libopus", 48000),
    ("mts", "ac3", 48000),
    ("mts", "aac", 44100),
]


def write_clicks(path, codec, rate, film_start=0, sound_start=0, gap=(0, 0)):
    """Eight seconds of each. Starts are on the file's clock; `gap` is in video time."""
    t = np.arange(8 * rate) / rate + sound_start - film_start
    wave = sum(0.8 * np.exp(-(((t - click) / 4e-4) ** 2)) for click in CLICKS).astype(np.float32)
    with av.open(str(path), "w") as container:
        film = container.add_stream("libx264", rate=10, width=128, height=64)
        film.codec_context.gop_size = 10
        sound = container.add_stream(codec, rate=rate, layout="stereo")
        for i in range(80):
            picture = av.VideoFrame.from_ndarray(numbered_picture(i), format="rgb24")
            picture.pts, picture.time_base = round(film_start * 10) + i, Fraction(1, 10)
            container.mux(film.encode(picture))
            at = i * rate // 10
            if not gap[0] <= t[at] < gap[1]:
                both = np.tile(wave[at : at + rate // 10], (2, 1))
                frame = av.AudioFrame.from_ndarray(both, format="fltp", layout="stereo")
                frame.sample_rate, frame.time_base = rate, Fraction(1, rate)
                frame.pts = round(sound_start * rate) + at
                container.mux(sound.encode(frame))
        container.mux([*film.encode(None), *sound.encode(None)])
    return path


def click_near(sound, t):
    samples = sound.read(t - 0.3, t + 0.3)
    assert samples.max() == pytest.approx(0.8, abs=0.15)
    return t - 0.3 + samples.argmax() / RATE


@pytest.mark.parametrize(("film_start", "sound_start"), [(0, 0), (0, 0.4), (0.5, 0), (30.2, 30)])
@pytest.mark.parametrize(("suffix", "codec", "rate"), KINDS)
def test_clicks_come_at_their_times(suffix, codec, rate, film_start, sound_start, tmp_path):
    path = write_clicks(tmp_path / f"a.{suffix}", codec, rate, film_start, sound_start)
    error = 2e-4 if suffix == "mts" else 1.5e-3  # Matroska and edit lists count in ms
    with open_sound(open_video(path)) as sound:
        for click in [*CLICKS[::-1], *CLICKS]:
            assert click_near(sound, click) == pytest.approx(click, abs=error)
        whole = sound.read(-2, 10)
        assert (whole.dtype, whole.shape) == (np.float32, (12 * RATE,))
        assert not whole[:RATE].any()
        assert not whole[-RATE:].any()
        assert not sound.read(100, 101).any()


def test_a_gap_is_silent_and_shifts_nothing(tmp_path):
    path = write_clicks(tmp_path / "a.mkv", "pcm_s16le", 48000, gap=(3, 5))
    with open_sound(open_video(path)) as sound:
        loud = np.flatnonzero(sound.read(0, 8) > 0.79) / RATE
        assert set(loud.round(3)) == {0.6, 2.345, 5.5, 7.25}
        assert not sound.read(3.5, 4.5).any()


def test_joined_clips(tmp_path):
    path = write_clicks(tmp_path / "a.mts", "ac3", 48000)
    path.write_bytes(path.read_bytes() * 2)
    with open_sound(open_video(path)) as sound:
        for click in (13.5, 4.0, 8.6, 7.25, 15.25):
            assert click_near(sound, click) == pytest.approx(click, abs=2e-4)


def test_consecutive_reads_join_up_without_seeking(data, monkeypatch):
    video = open_video(data / "neurotic/aplysia/example-data/video.mp4")
    with open_sound(video) as sound:
        whole = sound.read(20, 22)
        edges = 20 + np.cumsum([0, *np.random.default_rng(0).uniform(0, 0.03, 100)])
        sound.read(20, 20)
        monkeypatch.delattr(AudioTrack, "pieces")
        for start, stop in pairwise(edges):
            at = round(start * RATE) - 20 * RATE
            expected = whole[at : at + round((stop - start) * RATE)]
            assert sound.read(start, stop) == pytest.approx(expected, abs=1e-9)


def test_real_sound_is_that_of_a_plain_decode(data):
    path = data / "neurotic/aplysia/example-data/video.mp4"
    with av.open(str(path)) as container:
        film, frames = container.streams.video[0], list(container.decode(audio=0))
        lead = float(film.start_time * film.time_base) - frames[0].time
    stereo = np.hstack([frame.to_ndarray() for frame in frames])
    expected = resample_poly(stereo.mean(axis=0), 160, 147)[round(lead * RATE) :]
    with open_sound(open_video(path)) as sound:
        for start in (41, 0, 58, 7):
            part = expected[start * RATE : (start + 1) * RATE]
            samples = sound.read(start, start + 1)
            # Below 3 kHz, where rounding the start to a whole sample matters little.
            assert np.corrcoef(resample_poly([samples, part], 1, 8, axis=1))[0, 1] > 0.95
            assert samples.std() == pytest.approx(part.std(), rel=0.05)


def test_threads_and_closing(tmp_path):
    def read(click):
        if click == 4.0:
            sound.close()
        return click_near(sound, click)

    video = open_video(write_clicks(tmp_path / "a.mp4", "aac", 48000))
    with open_sound(video) as sound, ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read, CLICKS * 8)) == pytest.approx(CLICKS * 8, abs=2e-4)


def test_no_sound_or_none_that_can_be_decoded(tmp_path):
    assert open_sound(open_video(write_numbered_video(tmp_path / "a.mp4", 5))) is None
    path = write_clicks(tmp_path / "a.mkv", "ac3", 48000)
    path.write_bytes(path.read_bytes().replace(b"A_AC3", b"A_XYZ"))
    assert open_sound(open_video(path)) is None


def test_a_bad_range_and_a_missing_file(tmp_path):
    path = write_clicks(tmp_path / "a.mp4", "aac", 48000)
    with open_sound(open_video(path)) as sound:
        with pytest.raises(ValueError, match="from 2 s to 1 s"):
            sound.read(2, 1)
        kept = path.rename(tmp_path / "kept")
        with pytest.raises(InputError, match="missing"):
            sound.read(0, 1)
        kept.rename(path)
        assert click_near(sound, 4.0) == pytest.approx(4.0, abs=2e-4)
