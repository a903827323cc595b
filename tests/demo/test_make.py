import shutil
from itertools import islice

import av
import numpy as np
import pytest

from neurotic_like.base.job import Cancelled, Job
from neurotic_like.demo import make_demo
from neurotic_like.demo.slug import film, scenery
from neurotic_like.descriptor import read_descriptor
from neurotic_like.video.encoder import write_mp4


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_descriptor_is_faultless_and_says_synthetic(demo, slug):
    assert read_descriptor(demo).all_problems() == []
    assert len(slug.paths()) == 4
    assert slug.missing_files() == {}
    assert "synthetic" in slug.settings.description.lower()


def test_the_default_folder_is_among_the_users_data(demo, home):
    folder = shutil.copytree(demo.parent, home / "data" / "demo")
    assert make_demo() == folder / "demo.yml"


def test_a_second_call_keeps_edits(demo_copy):
    for path in demo_copy.iterdir():
        path.write_text("edited")
    make_demo(demo_copy)
    assert set(contents(demo_copy).values()) == {b"edited"}


def test_deleted_files_come_back_the_same(demo, demo_copy):
    for path in list(demo_copy.iterdir()):
        if path.suffix != ".mp4":
            path.unlink()
    progress = []
    make_demo(demo_copy, job=Job(lambda done, _: progress.append(done)))
    assert contents(demo_copy) == contents(demo.parent)
    assert progress == sorted(progress)
    assert (progress[0], progress[-1]) == (0, 1)


def test_cancelling_leaves_no_partial_video_and_no_descriptor(demo_copy):
    (demo_copy / "synthetic-slug.mp4").unlink()
    (demo_copy / "demo.yml").unlink()
    before = contents(demo_copy)
    job = Job(lambda done, _: done > 0.2 and job.cancel())
    with pytest.raises(Cancelled):
        make_demo(demo_copy, job=job)
    assert contents(demo_copy) == before


def test_mpeg4_stands_in_for_a_missing_x264(truth, tmp_path, monkeypatch):
    monkeypatch.setattr(av, "codecs_available", av.codecs_available - {"libx264"})
    pictures = list(islice(film.pictures(truth, Job()), 5))
    drawn = [frame.to_ndarray(format="rgb24") for frame in pictures]
    write_mp4(tmp_path / "film.mp4", pictures, scenery.SIZE, 25)
    with av.open(tmp_path / "film.mp4") as container:
        assert container.streams.video[0].codec_context.name == "mpeg4"
        decoded = [frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)]
    assert np.abs(np.array(decoded, dtype=int) - drawn).mean() < 4
