"""Lists the suffixes, containers and codecs that count as video."""

from pathlib import Path

from neurotic_like.readers.formats.folders import names_in

STACK_SUFFIXES = frozenset({".tif", ".tiff", ".btf"})
PICTURE_SUFFIXES = STACK_SUFFIXES | {".bmp", ".jpeg", ".jpg", ".pgm", ".png", ".ppm"}
# What a camera's program, or the system, leaves beside its pictures.
_SIDE_SUFFIXES = {".csv", ".db", ".ini", ".json", ".log", ".npy", ".txt", ".xml", ".yaml", ".yml"}

VIDEO_SUFFIXES = frozenset({
    ".3gp", ".asf", ".avi", ".dv", ".flv", ".h264", ".h265", ".hevc", ".m2ts", ".m4v", ".mj2",
    ".mkv", ".mov", ".mp4", ".mpeg", ".mpg", ".mts", ".mxf", ".ogv", ".ts", ".vob", ".webm", ".wmv",
})  # fmt: skip

# Codecs for which a `QuickDecoder` is tested to give the same pictures as a plain decode.
THREADED_CODECS = frozenset({"h264", "hevc"})

# The rest are FFmpeg's names for its demuxers.

# Pictures one after another, with no timestamps.
BARE = frozenset({"h264", "hevc", "m4v", "mpegvideo"})

# These have no index, and clips can be joined byte for byte, which restarts the timestamps.
STREAMED = BARE | {"mpeg", "mpegts"}

# When one of these is cut short, FFmpeg does not mark the half packet at its end.
SILENT_WHEN_CUT = STREAMED | {"asf"}

# These store only when to decode a picture. FFmpeg guesses when to show it, often wrongly.
DECODE_TIMES_ONLY = frozenset({"asf", "avi"})

# Each holds its own pictures. Playlists, concat scripts and image sequences, which make FFmpeg
# open other files, must stay off this list.
ALLOWED = STREAMED | DECODE_TIMES_ONLY | {"dv", "flv", "matroska", "mov", "mxf", "ogg"}


def pictures_in(folder: Path) -> list[str]:
    return [name for name in names_in(folder) if _suffix(name) in PICTURE_SUFFIXES]


def is_video(path: Path) -> bool:
    """Whether it is named as a film or a stack, or is a folder of pictures and no recording."""
    if not path.is_dir():
        return path.suffix.lower() in VIDEO_SUFFIXES | STACK_SUFFIXES
    suffixes = [_suffix(name) for name in names_in(path)]
    others = [suffix for suffix in suffixes if suffix not in PICTURE_SUFFIXES]
    return len(suffixes) > max(2 * len(others), 1) and _SIDE_SUFFIXES.issuperset(others)


def _suffix(name: str) -> str:
    return name[name.rfind(".") :].lower()
