"""Frame-exact access to video files, and the clock that ties one to a recording."""

from neurotic_like.video.clock import VideoClock
from neurotic_like.video.formats import VIDEO_SUFFIXES
from neurotic_like.video.video import Video, open_video

__all__ = ["VIDEO_SUFFIXES", "Video", "VideoClock", "open_video"]
