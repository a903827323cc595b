"""Runs one command. Any failure becomes a message and a non-zero exit, with no traceback."""

import argparse
import io
import logging
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import fields
from logging.handlers import RotatingFileHandler

from neurotic_like.base.errors import InputError, explain
from neurotic_like.base.folders import log_file
from neurotic_like.base.preferences import Preferences, load_preferences
from neurotic_like.cli import commands
from neurotic_like.cli.arguments import PROGRAM, parse

_log = logging.getLogger("neurotic_like")


def main(argv: Sequence[str] | None = None) -> int:
    if getattr(sys, "frozen", False):  # the processes of `batch` start here too
        import multiprocessing

        multiprocessing.freeze_support()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a console that lacks µ must not stop us
            stream.reconfigure(errors="backslashreplace")
    arguments = parse(sys.argv[1:] if argv is None else argv)
    preferences = _preferences(arguments)
    with _logging(debug=preferences.debug):
        try:
            return getattr(commands, f"run_{arguments.command}")(arguments, preferences) or 0
        except KeyboardInterrupt:
            print(f"{PROGRAM}: interrupted", file=sys.stderr)
            return 130
        except BrokenPipeError:  # as with `| head`
            return 1
        except Exception as error:
            is_traced = preferences.debug or not isinstance(error, InputError)
            _log.info("%s failed", arguments.command, exc_info=is_traced)
            print(explain(error), file=sys.stderr)
            return 1


def _preferences(arguments: argparse.Namespace) -> Preferences:
    preferences = Preferences() if arguments.use_factory_defaults else load_preferences()
    for name in {field.name for field in fields(Preferences)} - {"file", "dataset"}:
        if (value := getattr(arguments, name, None)) is not None:
            preferences = preferences.with_option(name, value)
    return preferences


class _Brief(logging.Formatter):
    """Formats a log record for the terminal. Its traceback is shown only with --debug."""

    def format(self, record: logging.LogRecord) -> str:
        text = f"{record.levelname.lower()}: {record.getMessage()}"
        if record.exc_info and _log.isEnabledFor(logging.DEBUG):
            return f"{text}\n{self.formatException(record.exc_info)}"
        return text


@contextmanager
def _logging(*, debug: bool) -> Iterator[None]:
    """Warnings go to the console; everything, with tracebacks, to the log file."""
    console = logging.StreamHandler()
    console.setFormatter(_Brief())
    console.setLevel(logging.DEBUG if debug else logging.WARNING)
    handlers: list[logging.Handler] = [console]
    with suppress(OSError):  # a read-only home is no reason not to run
        log_file().parent.mkdir(parents=True, exist_ok=True)
        file = RotatingFileHandler(log_file(), maxBytes=2**20, backupCount=2, encoding="utf-8")
        file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
        handlers.append(file)
    _log.setLevel(logging.DEBUG if debug else logging.INFO)
    for handler in handlers:
        _log.addHandler(handler)
    try:
        yield
    finally:
        for handler in handlers:
            _log.removeHandler(handler)
            handler.close()
