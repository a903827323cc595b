import random
import zlib

import av
import pytest

from neurotic_like.video import cache
from neurotic_like.video.decoder import Decoder


def checksum(rgb):
    return rgb.shape, zlib.crc32(rgb.tobytes())


@pytest.fixture
def plain_decode():
    """A checksum of each frame, from a start-to-end decode that skips refused packets."""

    def decode(path, most=None):
        sums = []
        with av.open(str(path)) as container:
            for packet in container.demux(video=0):
                try:
                    frames = packet.decode()
                except av.FFmpegError:
                    continue
                sums += [checksum(frame.to_ndarray(format="rgb24")) for frame in frames]
                if most and len(sums) >= most:
                    break
        return sums

    return decode


@pytest.fixture
def no_cache(monkeypatch):
    """Make every frame come from the decoder, so that the cache cannot hide a bad seek."""
    monkeypatch.setattr(cache, "MAX_BYTES", 0)


@pytest.fixture
def wrong_frames(no_cache):
    """The frames that differ from `expected`, asked for in a shuffled order and then in turn."""

    def compare(video, expected, most=100):
        count = min(len(video), len(expected))
        shuffled = random.Random(0).sample(range(count), min(count, most))
        asked = [count - 1, *shuffled, *range(min(count, most))]
        return sorted({i for i in asked if checksum(video.frame(i)) != expected[i]})

    return compare


@pytest.fixture
def decoding(monkeypatch):
    """Records where each run of decoding starts, and which packets it turns into pictures."""

    class Log:
        def __init__(self):
            self.starts, self.pictures = [], []

    log, run = Log(), Decoder.run

    def spy(self, key, stop):
        log.starts.append(key)
        for number, frame in run(self, key, stop):
            log.pictures.append(number)
            yield number, frame

    monkeypatch.setattr(Decoder, "run", spy)
    return log
