"""Gives frame-exact access to video files, and ties their clocks to a recording's."""

from neurotic_like.video.clock import VideoClock
from neurotic_like.video.formats import VIDEO_SUFFIXES, is_video
from neurotic_like.video.opening import open_video
from neurotic_like.video.video import Video

__all__ = ["VIDEO_SUFFIXES", "Video", "VideoClock", "is_video", "open_video"]
