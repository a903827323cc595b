import os
import wave

import av
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.video import open_video
from tests.video_files import number_in, write_numbered_video

posix_only = pytest.mark.skipif(os.name == "nt", reason="Windows has no such files")


def refusal(path):
    with pytest.raises(InputError) as caught:
        open_video(path)
    assert path.name in str(caught.value)
    return str(caught.value)


def test_missing_empty_and_folder(tmp_path):
    (tmp_path / "rat.mp4").touch()
    assert "is empty" in refusal(tmp_path / "rat.mp4")
    assert 'Did you mean "rat.mp4"' in refusal(tmp_path / "rta.mp4")
    assert "is a folder" in refusal(tmp_path)


@pytest.mark.parametrize("name", ["notes.txt", "notes.mp4", "notes.avi", "notes.h264"])
def test_text(name, tmp_path):
    (tmp_path / name).write_text("The rat woke at noon.\n" * 500)
    assert "convert it to MP4" in refusal(tmp_path / name)


def test_sound_only(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(16000))
    with av.open(str(tmp_path / "a.wav")) as wav, av.open(str(tmp_path / "a.mp4"), "w") as mp4:
        stream = mp4.add_stream("aac", rate=8000)
        for frame in [*wav.decode(), None]:
            mp4.mux(stream.encode(frame))
    assert "Sound files" in refusal(tmp_path / "a.wav")
    assert "sound but no video" in refusal(tmp_path / "a.mp4")


def test_an_mp4_whose_index_was_never_written(tmp_path):
    path = write_numbered_video(tmp_path / "a.mp4", 40)
    path.write_bytes(path.read_bytes()[:4000])
    assert "never finished" in refusal(path)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("list.mp4", "ffconcat version 1.0\nfile other.ts\n"),
        ("list.m3u8", "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nother.ts\n#EXT-X-ENDLIST\n"),
    ],
)
def test_a_playlist_is_not_followed(name, text, tmp_path):
    write_numbered_video(tmp_path / "other.ts", 30)
    (tmp_path / name).write_text(text)
    with av.open(str(tmp_path / name)) as unguarded:
        assert next(unguarded.decode(video=0)).width == 128
    assert "playlists cannot be used" in refusal(tmp_path / name)


@posix_only
@pytest.mark.parametrize("name", ["concat:other.ts", "file:other.ts", "µ %03d #1?.ts"])
def test_a_name_is_only_a_name(name, tmp_path, monkeypatch):
    write_numbered_video(tmp_path / "other.ts", 30)
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match="missing"):
        open_video(name)
    write_numbered_video(tmp_path / "own.ts", 10).rename(tmp_path / name)
    with open_video(name) as video:
        monkeypatch.chdir(tmp_path.parent)
        assert len(video) == 10
        assert number_in(video.frame(9)) == 9


@posix_only
def test_a_pipe_is_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "pipe.mp4")
    assert "not an ordinary file" in refusal(tmp_path / "pipe.mp4")
