"""Lists our detection methods and those of plug-ins, with the parameters in their signatures."""

import inspect
import logging
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

import numpy as np
from pydantic import Field, create_model

from neurotic_like import plugins
from neurotic_like.base.errors import InputError, cause
from neurotic_like.core.intervals import Spans, largest, united
from neurotic_like.descriptor.fields import Flag, Number, Text, Whole, one_of
from neurotic_like.descriptor.section import Section
from neurotic_like.workbenches.hfo.methods.hilbert import envelope_z, hilbert, hilbert_ripplelab
from neurotic_like.workbenches.hfo.methods.mni import mni
from neurotic_like.workbenches.hfo.methods.sll import sll
from neurotic_like.workbenches.hfo.methods.ste import ste
from neurotic_like.workbenches.hfo.scan import MAX_SPAN, Scan
from neurotic_like.workbenches.hfo.segment import BandSegment, Events

_DETECTOR_KEYS = ("name", "method", "band", "filter", "notch", "channels", "type")
_PLAIN = {float: Number, int: Whole, bool: Flag, str: Text}
_STRETCH = 600.0  # s that a plug-in's function gets at a time, at most

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Parameter:
    """One keyword parameter of a detection method, with its title, type and default."""

    name: str
    title: str
    type: type
    default: Any
    choices: tuple[str, ...] = ()


@dataclass(frozen=True)
class Method:
    """A detection method, with its function and the model that checks its parameters."""

    title: str
    run: Callable[..., list[Events]]  # (scan, **parameters)
    model: type[Section]
    is_ours: bool


@cache
def methods() -> dict[str, Method]:
    ours: list[Callable[..., Any]] = [hilbert, hilbert_ripplelab, ste, sll, mni]
    found = {function.__name__: _method(function, is_ours=True) for function in ours}
    for plugin in plugins.installed():
        for name, hook in plugin.hfo_detectors.items():
            try:
                found.setdefault(name, _method(plugins.resolved(hook), is_ours=False))
            except Exception as error:
                _log.warning('The HFO detector "%s" is left out: %s.', name, cause(error))
    return found


def _method(function: Callable[..., Any], *, is_ours: bool) -> Method:
    hints = get_type_hints(function, include_extras=True)
    fields: dict[str, Any] = {}
    for given in list(inspect.signature(function).parameters.values())[1 if is_ours else 2 :]:
        if given.name in _DETECTOR_KEYS or given.default is given.empty:
            raise InputError(f'"{given.name}" needs a default, and a name that is not one of ours')
        hint = hints.get(given.name, type(given.default))
        one = _parameter(given.name, hint, given.default)
        if not is_ours:
            hint = Annotated[str, one_of(*one.choices)] if one.choices else _PLAIN[one.type]
        fields[given.name] = hint, Field(given.default, description=one.title)
    title = (inspect.getdoc(function) or function.__name__).splitlines()[0].rstrip(".")
    run = function if is_ours else partial(_run_plain, function)
    return Method(title, run, create_model("Keys", __base__=Section, **fields), is_ours)


def _parameter(name: str, hint: Any, default: Any) -> Parameter:
    title = name.replace("_", " ").capitalize()
    while get_origin(hint) in (Annotated, Union, UnionType):
        title = next((text for text in get_args(hint)[1:] if isinstance(text, str)), title)
        hint = next(part for part in get_args(hint) if part is not NoneType)
    if get_origin(hint) is Literal:
        return Parameter(name, title, str, default, tuple(map(str, get_args(hint))))
    if hint not in _PLAIN:
        raise InputError(f'"{name}" must be a float, an int, a bool, a str or a Literal')
    return Parameter(name, title, hint, default)


def _run_plain(function: Callable[..., Any], scan: Scan, /, **parameters: Any) -> list[Events]:
    """A plug-in's function takes band-passed samples and their rate, and gives (first, last)."""
    scan.plan(2, block=min(round(_STRETCH * scan.rate), MAX_SPAN))

    def candidates(block: BandSegment) -> Spans:
        try:
            given = list(function(block.filtered.copy(), scan.rate, **parameters))
            spans = np.array(given, np.int64).reshape(len(given), 2)
        except Exception as error:
            raise InputError(f"its function failed: {cause(error)}. Tell its author.") from error
        if len(spans) and not (spans[:, 0] <= spans[:, 1]).all():
            raise InputError("its function gave an event that ends before it starts.")
        spans = united(spans.clip(0, len(block.filtered) - 1))
        return spans if block.valid is None else spans[~largest(~block.valid, spans)]

    return scan.events(candidates, envelope_z(scan, None))
