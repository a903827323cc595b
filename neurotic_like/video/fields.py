"""Takes one moment from an interlaced frame, whose odd and even lines were filmed in turn."""

from fractions import Fraction

import av
import av.filter


def first_field(frame: av.VideoFrame) -> av.VideoFrame:
    """The lines that were filmed at the frame's own time: half of them, if it is interlaced."""
    if not frame.interlaced_frame or frame.height % 2:
        return frame
    graph = av.filter.Graph()
    graph.link_nodes(
        graph.add_buffer(
            width=frame.width, height=frame.height, format=frame.format, time_base=Fraction(1)
        ),
        graph.add("separatefields"),
        graph.add("buffersink"),
    ).configure()
    graph.vpush(frame)
    return graph.vpull()
