"""Parses the blocks of a .daq file, in the undocumented layout that daqread.m reads."""

import re
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import BinaryIO

from neurotic_like.base.job import Job
from neurotic_like.base.text import decode

MAX_TEXT_BYTES = 2**24  # of a block of properties or events

_SIGNATURE = b"MATLAB Data Acquisition File.\x00\x19\x00"
_BLOCK = struct.Struct("<iii4x")  # size with its header, type, size of its header
_PROPERTIES, _DATA, _EVENTS = range(3)
_EVENT = struct.Struct("<dqhh4x")  # clock time, sample, type, size with the text that follows
_END = struct.Struct("<qq")  # samples acquired, where the final properties are


class LayoutError(Exception):
    """The file is not laid out as expected. The text says how."""


@dataclass
class Log:
    """The settings, channels and events of a .daq file, and the places of its samples."""

    settings: dict[str, str] = field(default_factory=dict)  # of the input object and the hardware
    channels: list[dict[str, str]] = field(default_factory=list)
    blocks: list[tuple[int, int]] = field(default_factory=list)  # of samples: offset, bytes
    events: list[tuple[float, int, int]] = field(default_factory=list)  # clock time, sample, type
    samples: int | None = None  # None if the file lacks its end


def read_log(path: Path, job: Job) -> Log:
    log, size, objects = Log(), path.stat().st_size, []
    with path.open("rb") as file:
        head = file.read(len(_SIGNATURE) + 4)
        if head[:-4] != _SIGNATURE:
            raise LayoutError("it does not begin as the toolbox's log files do")
        at = int.from_bytes(head[-4:], "little")
        while at + _BLOCK.size <= size:
            job.report(at / size)
            file.seek(at)
            length, kind, skip = _BLOCK.unpack(file.read(_BLOCK.size))
            if not _BLOCK.size <= skip <= length:
                break
            if kind == _DATA:
                log.blocks.append((at + skip, max(min(length, size - at) - skip, 0)))
            elif kind in (_PROPERTIES, _EVENTS) and at + length <= size:
                if length > MAX_TEXT_BYTES:
                    raise LayoutError(f"the block at byte {at} is too large")
                block = file.read(length - _BLOCK.size)
                header, body = block[: skip - _BLOCK.size], block[skip - _BLOCK.size :]
                if kind == _EVENTS:
                    _add_events(log, int.from_bytes(header[:4], "little"), body)
                else:
                    _add_properties(log, header[:16].split(b"\0")[0].strip(), body, path)
                    objects.append(at)
            at += length
        log.samples = _samples_at_end(file, size, objects[1:])
    return log


def _samples_at_end(file: BinaryIO, size: int, objects: list[int]) -> int | None:
    file.seek(size - _END.size)
    samples, final = _END.unpack(file.read(_END.size))
    return samples if final in objects and samples >= 0 else None


def _add_properties(log: Log, owner: bytes, body: bytes, path: Path) -> None:
    """They are MATLAB statements, "x.Name=value;", which are taken apart and never run."""
    text = decode(body.split(b"\0")[0], str(path)).content
    statements = (s.partition("=") for s in re.split(r"(?:^|;)\s*x\.(?=\w+\s*=)", text))
    properties = {name.strip(): _value(value) for name, _, value in statements}
    if owner == b"Channel":
        if not log.blocks:  # they are all listed before the samples
            log.channels.append(properties)
    elif owner in (b"AnalogInput", b"Analog Input", b"DaqHwInfo"):
        log.settings.update(properties)  # the final state follows the first


def _value(text: str) -> str:
    text = text.strip("; \n").removeprefix("[").removesuffix("]").strip()
    return text[1:].removesuffix("'").replace("''", "'") if text.startswith("'") else text


def _add_events(log: Log, count: int, body: bytes) -> None:
    at = 0
    for _ in range(count):
        if at + _EVENT.size > len(body):
            raise LayoutError("its list of events is damaged")
        time, sample, kind, length = _EVENT.unpack_from(body, at)
        log.events.append((time, sample, kind))
        at += max(length, _EVENT.size)
