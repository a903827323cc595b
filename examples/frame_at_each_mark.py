"""Saves the video frame at the start of each annotation: python frame_at_each_mark.py."""

from PIL import Image

import neurotic_like

metadata = neurotic_like.MetadataSelector(neurotic_like.make_demo())
metadata.select(metadata.keys[0])
marks = neurotic_like.read_annotations(metadata.abs_path("annotations_file"))

with neurotic_like.open_video(metadata.abs_path("video_file")) as video:
    for number, start in enumerate(marks["Start (s)"].head(5), 1):
        # The demo's camera has an offset, and neither drift nor pauses.
        frame = video.frame(video.index_at(start - metadata["video_offset"]))
        Image.fromarray(frame).save(f"mark-{number}.png")
