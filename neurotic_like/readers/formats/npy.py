"""Reads NumPy's .npy and .npz files. Only headers are parsed, so nothing can be unpickled."""

import io
import struct
import warnings
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.lib import format as npy

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.core.recording import Recording
from neurotic_like.readers.formats.arrays import not_waveforms
from neurotic_like.readers.formats.arrays.assembly import OPTIONS, from_arrays
from neurotic_like.readers.formats.arrays.lazy_array import Unreadable, in_stream
from neurotic_like.readers.formats.arrays.streams import InFile, Inflated, Stream
from neurotic_like.readers.formats.arrays.values import typed
from neurotic_like.readers.refusals import PICKLE

__all__ = ["OPTIONS", "locate", "read"]

MAX_HEADER_BYTES = 2**16

_OBJECTS = Unreadable(f"is refused: it holds Python objects as a pickle, and {PICKLE.rstrip('.')}")


def locate(path: Path) -> Path | None:
    return path


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    file = InFile(path)
    if file.read(0, 2) == b"PK":
        return from_arrays(path, _archive(path, job), options)
    array = _array(path, file, 0)
    if isinstance(array, Unreadable):
        raise InputError(f"{path} {array.reason}.")
    if not options and (kind := not_waveforms.kind_of((path.stem,))):
        raise InputError(
            f"{path} holds {kind}, to judge by its name, and no waveform. Choose the recording "
            "that it belongs to. If it is a waveform, give its sampling_rate in io_args."
        )
    # The name is not the file's, which may be anything, such as "t.npy", and may change.
    return from_arrays(path, array if isinstance(array, dict) else {"Column 0": array}, options)


def _archive(path: Path, job: Job) -> dict[str, Any]:
    try:
        with zipfile.ZipFile(path) as archive:
            members = [info for info in archive.infolist() if info.filename.endswith(".npy")]
    except zipfile.BadZipFile as error:
        raise InputError(
            f"{path} is truncated or damaged: its list of contents is lost. Copy the file again."
        ) from error
    arrays = {}
    for info in members:
        # The member's own header ends with the lengths of its name and of its extras.
        lengths = struct.unpack("<HH", InFile(path).read(info.header_offset + 26, 4))
        start = info.header_offset + 30 + sum(lengths)
        end = start + info.compress_size
        if info.compress_type == zipfile.ZIP_STORED:
            array = _array(path, InFile(path, end), start)
        elif info.compress_type == zipfile.ZIP_DEFLATED:
            stream = Inflated(path, start, end, job, zip_checksum=info.CRC)
            array = _array(path, stream, 0)
        else:
            array = Unreadable("is compressed in a way that NumPy does not write. Save it again")
        arrays[info.filename.removesuffix(".npy")] = array
    return arrays


def _array(path: Path, stream: Stream, start: int) -> Any:
    head = io.BytesIO(stream.read(start, MAX_HEADER_BYTES))
    try:
        is_first = npy.read_magic(head) == (1, 0)
        parse = npy.read_array_header_1_0 if is_first else npy.read_array_header_2_0
        with warnings.catch_warnings(action="ignore"):  # about files that Python 2 wrote
            shape, by_column, dtype = parse(head, MAX_HEADER_BYTES)
        if min(shape, default=0) < 0:
            raise ValueError(shape)
    except Exception as error:  # Python's own tokenizer is among those who may object
        raise InputError(
            f"{path} has a damaged header, or is no NumPy file. Save it again with numpy.save."
        ) from error
    if dtype.hasobject:
        return _OBJECTS
    return typed(in_stream(stream, start + head.tell(), dtype, shape, by_column))
