"""What reading costs, and sharing a video between threads."""

import random
from concurrent.futures import ThreadPoolExecutor

import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Cancelled, Job
from neurotic_like.video import cache, decoder, open_video
from tests.video_files import number_in, write_numbered_video


@pytest.fixture(scope="module", params=["mp4", "avi", "mts", "mkv", "wmv"])
def path(request, tmp_path_factory):
    target = tmp_path_factory.mktemp("video") / f"a.{request.param}"
    return write_numbered_video(target, 240, options={"x264-params": "open-gop=1"})


def test_opening_decodes_little(path, decoding):
    assert len(open_video(path)) == 240
    assert 0 < len(decoding.pictures) < 80


def test_stepping_forward_never_seeks(path, decoding, no_cache):
    with open_video(path) as video:
        video.frame(30)
        decoding.starts.clear()
        assert [number_in(video.frame(i)) for i in range(31, 240)] == list(range(31, 240))
    assert decoding.starts == []


def test_a_jump_seeks_and_decodes_from_a_near_key(path, decoding, no_cache, monkeypatch):
    with open_video(path) as video:
        video.frame(0)
        monkeypatch.delattr(decoder, "open_stream")  # reading from the start needs it
        for i in (200, 100, 239, 60):
            decoding.pictures.clear()
            assert number_in(video.frame(i)) == i
            assert min(decoding.pictures) >= i - 26


def test_stepping_back_decodes_nothing_within_the_cap(path, decoding, monkeypatch):
    monkeypatch.setattr(cache, "MAX_BYTES", 20 * 128 * 64 * 3 // 2)
    with open_video(path) as video:
        for i in range(60):
            video.frame(i)
        decoding.pictures.clear()
        assert [number_in(video.frame(i)) for i in range(59, 49, -1)] == list(range(59, 49, -1))
        assert decoding.pictures == []
        video.frame(39)
        assert decoding.pictures


def test_threads_and_closing(path, no_cache):
    def read(i):
        if i % 10 == 0:
            video.close()
        return number_in(video.frame(i))

    asked = random.Random(1).sample(range(240), 60)
    with open_video(path) as video, ThreadPoolExecutor(4) as pool:
        assert list(pool.map(read, asked)) == asked


def test_progress(path):
    seen = []
    open_video(path, Job(lambda done, text: seen.append(done)))
    assert seen == sorted(seen)
    assert seen[-1] == 1
    assert any(0 < done < 0.8 for done in seen)


def test_cancel(path):
    job = Job(lambda done, text: done > 0 and job.cancel())
    with pytest.raises(Cancelled):
        open_video(path, job)


def test_drawing_on_a_frame_leaves_the_video_alone(tmp_path):
    path = write_numbered_video(tmp_path / "a.mov", 4, codec="png", pix_fmt="rgb24")
    with open_video(path) as video:
        video.frame(3)[:] = 0
        assert number_in(video.frame(3)) == 3


@pytest.mark.parametrize("i", [-1, 4])
def test_out_of_range(i, tmp_path):
    with pytest.raises(IndexError, match="frames 0 to 3"):
        open_video(write_numbered_video(tmp_path / "a.mp4", 4)).frame(i)


def test_a_file_that_goes_changes_and_comes_back(tmp_path):
    path = write_numbered_video(tmp_path / "a.mp4", 40)
    with open_video(path) as video:
        kept = path.rename(tmp_path / "kept")
        with pytest.raises(InputError, match="missing"):
            video.frame(20)
        write_numbered_video(path, 40, size=(160, 64))
        with pytest.raises(InputError, match="has changed"):
            video.frame(20)
        kept.replace(path)
        assert number_in(video.frame(20)) == 20
