import numpy as np
import pytest
from PIL import Image

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.dataset.file_choice import describe_files
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import Entry
from neurotic_like.video import open_video
from tests.video_files import number_in, numbered_picture, write_stack


def write_folder(folder, names):
    folder.mkdir()
    for number, name in enumerate(names):
        Image.fromarray(numbered_picture(number)).save(folder / name)
    return folder


@pytest.mark.parametrize("suffix", ["png", "JPG", "tif", "bmp"])
def test_a_folder_plays_in_numeric_order(tmp_path, suffix):
    folder = write_folder(tmp_path / "f", [f"cam2_{i}.{suffix}" for i in range(1, 13)])
    (folder / "._cam2_1.png").write_text("macOS")
    for picked in ([folder], sorted(folder.glob("cam*"))):
        dataset = load(describe_files(picked).entry(), Job())
        (video,) = dataset.cameras[()].videos
        assert [number_in(video.frame(i)) for i in range(len(video))] == list(range(12))
        assert "states no frame rate" in dataset.problems[0].text


def test_a_missing_picture_keeps_its_place(tmp_path):
    video = open_video(write_folder(tmp_path / "f", [f"{i}.png" for i in (3, 4, 5, 8, 9)]), rate=10)
    assert video.times == pytest.approx([0, 0.1, 0.2, 0.5, 0.6])
    assert "lacks 2" in video.doubt


@pytest.mark.parametrize("cameras", [("left", "right"), ("cam1", "cam2")])
def test_two_cameras_in_one_folder_are_refused(tmp_path, cameras):
    folder = write_folder(tmp_path / "f", [f"{c}_{i}.png" for c in cameras for i in range(6)])
    with pytest.raises(InputError, match="several series"):
        open_video(folder)


@pytest.mark.parametrize("compression", ["raw", "tiff_lzw"])
def test_a_stack_in_any_order(tmp_path, caplog, compression):
    path = write_stack(tmp_path / "s.tif", map(numbered_picture, range(9)), compression=compression)
    with open_video(path) as video:
        assert [number_in(video.frame(i, (64, 32))) for i in (8, 0, 5, 5, 4)] == [8, 0, 5, 5, 4]
        assert video.brightness((1, 1, 3, 3)).tolist() == [0, 255] * 4 + [0]
    assert "states no frame rate" in caplog.text


@pytest.mark.parametrize(
    ("description", "keys", "second"),
    [
        ("ImageJ=1.54\nimages=3\nframes=3\nfinterval=50\ntunit=ms\nfps=7\n", {}, 0.05),
        ('<OME><Pixels SizeT="3" SizeZ="1" TimeIncrement="0.2"/></OME>', {}, 0.2),
        ("ImageJ=1.54\nfinterval=0.5\n", {"video_frame_rate": 8}, 0.125),
        ("", {"frame_times_file": "t.csv"}, 60),
    ],
)
def test_where_the_rate_comes_from(tmp_path, description, keys, second):
    write_stack(tmp_path / "s.tif", map(numbered_picture, range(3)), description=description)
    (tmp_path / "t.csv").write_text("Time (s)\n0\n60\n120\n")
    dataset = load(Entry({"video_file": "s.tif", **keys}, folder=tmp_path), Job())
    assert (dataset.cameras[()].starts[1], dataset.problems) == (pytest.approx(second), [])
    dataset.cameras[()].close()


def test_channels_are_not_moments(tmp_path):
    description = "ImageJ=1.54\nimages=4\nchannels=2\nframes=2\n"
    write_stack(tmp_path / "s.tif", map(numbered_picture, range(4)), description=description)
    with pytest.raises(InputError, match="several channels"):
        open_video(tmp_path / "s.tif")


def test_twelve_bits_in_sixteen(tmp_path):
    row = np.array([[0, 8, 16, 4095]], np.uint16)
    with open_video(write_stack(tmp_path / "s.tif", [row, row]), rate=1) as video:
        assert video.frame(1)[0, :, 0].tolist() == [0, 0, 1, 255]
        assert video.picture(1, (4, 1), (0, 4000 / 4095))[0, :, 0].tolist() == [0, 51, 102, 255]


def test_a_stack_that_is_cut_short_plays_up_to_there(tmp_path):
    path = write_stack(tmp_path / "s.tif", map(numbered_picture, range(9)))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with open_video(path, rate=1) as video:
        assert (len(video), number_in(video.frame(3))) == (4, 3)
        assert "cut short" in video.doubt
