"""How a package adds descriptor keys, readers, analyses, docks and commands.

It names a `Plugin` in the entry-point group `neurotic_like.plugins`. See docs/plugins.md.
"""

import logging
import pkgutil
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any, Literal

from neurotic_like.base.errors import cause
from neurotic_like.base.files import safe_name
from neurotic_like.base.folders import config_folder

__all__ = ["Analysis", "Dock", "Plugin", "Reader", "TimeDock", "WidgetDock"]

GROUP = "neurotic_like.plugins"

# A function or a class; or "module:name", which is imported only when it is needed.
Hook = Callable[..., Any] | str

_CALLERS = (__package__, "importlib", "pkgutil")  # the packages that lead to a plug-in's code

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Reader:
    """A file format, and the module that reads it."""

    name: str
    module: str
    suffixes: str  # in lower case, without dots, between spaces


@dataclass(frozen=True)
class Analysis:
    """A function that derives one named result from a dataset.

    `run(dataset)` reads what it needs from the dataset, and is run again when any of that changes.
    `settings` are the descriptor keys that it reads. It runs only where the first of them is given.
    """

    name: str
    gives: Literal["channel", "spikes", "events", "table"]
    run: Hook
    settings: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.gives not in ("channel", "spikes", "events", "table"):
            raise ValueError(f'"gives" is channel, spikes, events or table, not {self.gives!r}')
        if self.gives == "table" and safe_name(self.name) != self.name:
            raise ValueError(f"the name of a table must do as a file name, unlike {self.name!r}")
        _require_list(self.settings)


@dataclass(frozen=True)
class ResultDock:
    """A dock that shows what `compute(dataset)` gives. That runs as an `Analysis` does."""

    title: str
    compute: Hook
    show: Hook
    settings: Sequence[str] = ()

    def __post_init__(self) -> None:
        _require_list(self.settings)

    @property
    def make(self) -> Hook:
        """The part that needs Qt, under the name that it has in a `Dock`."""
        return self.show


class WidgetDock(ResultDock):
    """A dock for a plain widget, which `show(result, seek)` makes anew for each result."""


class TimeDock(ResultDock):
    """A dock on the shared time axis, which `show(result, painter, axes)` paints."""


def _require_list(settings: Sequence[str]) -> None:
    if isinstance(settings, str):
        raise ValueError(f'"settings" is a list of keys, such as ["{settings}"]')


@dataclass(frozen=True)
class Dock:
    """A dock that is built from the window's internal parts, as the built-in ones are."""

    key: str
    title: str
    place: str
    make: Hook  # (title, document) -> View
    is_available: Callable[[Any], object] = lambda _: True  # given the dataset
    is_wanted: Callable[[Any], object] = lambda _: False  # open, and in front, at first


@dataclass(frozen=True)
class Plugin:
    """All that one plug-in adds."""

    keys: Mapping[str, Any] = field(default_factory=dict)  # their types, as pydantic takes them
    readers: Sequence[Reader] = ()
    prepare: Hook | None = None  # (dataset); quick, and before spike trains are looked up by name
    check: Hook | None = None  # (dataset); quick, and after every plug-in has prepared
    clean: Hook | None = None  # (dataset, job); may replace its recording, before spikes are found
    detect: Hook | None = None  # (dataset, job)
    results: Hook | None = None  # (dataset, job) -> {file name: bytes}
    docks: Sequence[Dock | ResultDock] = ()
    actions: Hook | None = None  # (window) -> actions
    # By their name as a `method`: (band-passed samples, rate, *, parameters) -> [(first, last)]
    hfo_detectors: Mapping[str, Hook] = field(default_factory=dict)
    networks: Mapping[str, Hook] = field(default_factory=dict)  # (samples in a window) -> nn.Module
    analyses: Sequence[Analysis | str] = ()  # text names the steps of a built-in workbench
    _annotation_formats: Sequence[Hook] = ()  # (path, recording) -> Table, or None if not its own


def installed() -> list[Plugin]:
    """Load the plug-ins. One that cannot be loaded is reported and left out."""
    return _loaded()[0]


def failures() -> list[str]:
    """What the user has to be told of each plug-in that is left out."""
    return _loaded()[1]


@cache
def _loaded() -> tuple[list[Plugin], list[str]]:
    points = {  # ours are there in a checkout that is not installed too
        found.name: EntryPoint(found.name, f"{__package__}.workbenches.{found.name}:PLUGIN", GROUP)
        for found in pkgutil.iter_modules([str(Path(__file__).with_name("workbenches"))])
        if found.ispkg
    } | {point.name: point for point in entry_points(group=GROUP)}
    loaders: dict[str, Callable[[], object]] = {name: point.load for name, point in points.items()}
    loaders |= {
        path.name: partial(_from_file, path) for path in sorted(plugin_folder().glob("*.py"))
    }
    loaded, failed = [], []
    for name, load in loaders.items():
        try:
            if not isinstance(plugin := load(), Plugin):
                raise TypeError("what it names is no Plugin")
            loaded.append(plugin)
        except Exception as error:
            failed.append(f'The plug-in "{name}" is left out: {fault(error)}. Update or remove it.')
            _log.warning("%s", failed[-1], exc_info=error)
    return loaded, failed


def fault(error: Exception) -> str:
    """The cause of an error, with the last line of a plug-in's own code that it passed."""
    places = [
        (Path(frame.f_code.co_filename), line)
        for frame, line in traceback.walk_tb(error.__traceback__)
        if frame.f_globals.get("__name__", "").partition(".")[0] not in _CALLERS
    ]
    own = [f" ({path.name}, line {line})" for path, line in places if path == places[0][0]]
    return cause(error) + "".join(own[-1:])


def plugin_folder() -> Path:
    """For single files: nothing can be installed into the program of an installer."""
    return config_folder() / "plugins"


def _from_file(path: Path) -> object:
    spec: Any = spec_from_file_location(f"neurotic_like_plugin_{path.stem}", path)
    module = sys.modules[spec.name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module.PLUGIN


def resolved(hook: Hook) -> Callable[..., Any]:
    return pkgutil.resolve_name(hook) if isinstance(hook, str) else hook


def hooks(kind: str) -> Iterator[Callable[..., list[Any]]]:
    """The hooks of one kind that each give a list. One that raises is reported, and gives none."""

    def guarded(hook: Hook, *arguments: Any) -> list[Any]:
        try:
            return list(resolved(hook)(*arguments))
        except Exception as error:
            _log.warning("The %s of a plug-in are left out: %r. Update or remove it.", kind, error)
            return []

    return (partial(guarded, hook) for plugin in installed() if (hook := getattr(plugin, kind)))
