"""Declares the commands and their flags. It imports nothing heavy, so that --help is instant."""

import argparse
import re
from collections.abc import Sequence
from pathlib import Path

from neurotic_like.base.errors import closest
from neurotic_like.base.preferences import THEMES, UI_SCALES
from neurotic_like.base.version import VERSION

PROGRAM = "neurotic-like"

_COMMANDS = {
    "demo": "make synthetic datasets, and open the first",
    "check": "list every problem of a descriptor",
    "info": "describe a recording",
    "fetch": "download a dataset's files",
    "snapshot": "save a picture of the window; needs no screen",
    "process": "write spikes and detections as tables; needs no screen",
    "batch": "process many datasets, and combine their tables",
    "export": "write signals, spikes and annotations as NWB, MAT, EDF or text",
    "pack": "put a dataset, or a span of it, into a folder or zip file",
    "report": "print what a bug report needs to say about this installation",
}
_WITH_VALUE = ("--theme", "--ui-scale")


def parse(words: Sequence[str]) -> argparse.Namespace:
    """`command` is "open" unless the first word that is no flag names another."""
    words = list(words)
    before = ["", *words]
    first = next(
        (i for i, word in enumerate(words) if word[:1] != "-" and before[i] not in _WITH_VALUE),
        None,
    )
    command = words.pop(first) if first is not None and words[first] in _COMMANDS else "open"
    parser = _parser(command)
    parser.set_defaults(command=command)
    if command == "open" and first is not None and not Path(words[first]).exists():
        meant = closest(words[first], _COMMANDS, cutoff=0.75)
        if meant and "." not in words[first]:
            parser.error(f'"{words[first]}" is no file and no command. Did you mean "{meant}"?')
    return parser.parse_intermixed_args(words)


def _parser(command: str) -> argparse.ArgumentParser:
    if command == "open":
        parser = argparse.ArgumentParser(
            PROGRAM,
            usage=f"{PROGRAM} [options] [FILE [DATASET]]\n       {PROGRAM} COMMAND ...",
            description="See a recording and its behaviour video on one clock.",
            epilog="commands (each has --help):\n"
            + "\n".join(f"  {name:10}{text}" for name, text in _COMMANDS.items()),
            formatter_class=argparse.RawDescriptionHelpFormatter,
        )
    else:
        parser = argparse.ArgumentParser(f"{PROGRAM} {command}", description=_COMMANDS[command])
    add = parser.add_argument
    if command == "info":
        add("file", metavar="RECORDING", type=Path, help="a recording's file or folder")
        add("--json", action="store_true", help="print JSON")
    elif command == "batch":
        add(
            "files",
            metavar="FILE",
            type=Path,
            nargs="+",
            help="descriptors; all their datasets are taken",
        )
        add("--scheduler", metavar="ADDRESS", help="of a Dask cluster (default: local processes)")
        add("--jobs", metavar="N", type=_count, help="local processes (default: one for each core)")
        add("--force", action="store_true", help="also process what is unchanged")
    elif command == "demo":
        add("--out", metavar="DIR", type=Path, help="only make it, in this folder")
    elif command != "report":
        what = "a descriptor, or a recording or video as it is"
        add("file", metavar="FILE", type=Path, nargs="?" if command == "open" else None, help=what)
        default = "all" if command == "check" else "the first"
        add("dataset", metavar="DATASET", nargs="?", help=f"a dataset's name (default: {default})")
    if command == "snapshot":
        add("--time", metavar="T", type=_finite, help="seconds on the recording's clock")
        add("--out", metavar="PICTURE", type=Path, required=True, help="a .png or .jpg file")
        add("--size", metavar="WxH", type=_size, default=(1366, 768), help="default: 1366x768")
    if command == "fetch":
        add(
            "--allow-outside",
            action="store_true",
            help="let files go outside the descriptor's folder",
        )
    if command in ("export", "pack"):
        what = (
            "a new folder, or a .zip file"
            if command == "pack"
            else "a .nwb, .mat, .edf, .csv or .txt file"
        )
        add("--out", metavar="PATH", type=Path, required=True, help=what)
        add(
            "--span",
            metavar=("FROM", "TO"),
            nargs=2,
            type=_finite,
            help="seconds on the recording's clock",
        )
    if command == "export":
        add("--channel", metavar="NAME", action="append", help="repeat it for each, in their order")
        add("--rate", metavar="HZ", type=_finite, help="resample to this")
        add("--raw", action="store_true", help="without filters and cleaning")
        add("--split", choices=("sweep", "channel"), help="one file for each")
        add("--join", action="store_true", help="lay the sweeps end to end")
    if command in ("process", "batch"):
        add("--out", metavar="DIR", type=Path, required=True, help="the folder to write to")
    if command == "open":
        add("-V", "--version", action="version", version=f"{PROGRAM} {VERSION}")
        add("--launch-example-notebook", action="store_true", help="open the tutorial in Jupyter")

    switch = argparse.BooleanOptionalAction
    if command in ("open", "demo", "snapshot"):
        add("--theme", choices=THEMES)
        add("--ui-scale", choices=UI_SCALES, help="the size of text")
        add("--thick-traces", action=switch, help="draw thicker lines")
        add("--show-datetime", action=switch, help="show the date and time of day")
    add("--lazy", action=switch, help="taken for neurotic's sake: loading is always lazy")
    add("--debug", action=switch, help="log details, and show the traceback of an error")
    add("--use-factory-defaults", action="store_true", help="ignore your saved options")
    return parser


def _count(text: str) -> int:
    if not (text.isdecimal() and int(text)):
        raise argparse.ArgumentTypeError("write a whole number from 1")
    return int(text)


def _finite(text: str) -> float:
    if not re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d\d?)?", text):
        raise argparse.ArgumentTypeError("write a number, with a decimal point and no unit")
    return float(text)


def _size(text: str) -> tuple[int, int]:
    match = re.fullmatch(r"(\d+)[x×](\d+)", text.lower())
    if not match or not all(300 <= int(side) <= 10_000 for side in match.groups()):
        raise argparse.ArgumentTypeError("write it like 1366x768, each side from 300 to 10000")
    return int(match[1]), int(match[2])
