"""Checks that the modules and libraries which are imported on demand can be imported."""

import sys
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from importlib import import_module
from typing import Any

from neurotic_like import plugins
from neurotic_like.base.errors import cause


def _import_libraries(format: Any) -> None:
    if module := sys.modules.get(format.module_name):  # else its own fault is reported
        for name in getattr(module, "LIBRARIES", ()):
            import_module(name)


def state_of_parts() -> list[str]:
    from neurotic_like.readers.registry import FORMATS

    loaders: dict[str, Callable[[], object]] = {
        name: partial(import_module, name)
        for name in [*(f.module_name for f in FORMATS), "neo.io", "neurotic_like.signals.kernel"]
    }
    loaders |= {f"A library for {f.name}": partial(_import_libraries, f) for f in FORMATS}
    for plugin in plugins.installed():
        hooks = [
            *(getattr(plugin, f.name) for f in fields(plugin)),
            *(d.make for d in plugin.docks),
        ]
        loaders |= {
            hook: partial(plugins.resolved, hook) for hook in hooks if isinstance(hook, str)
        }
    faults = []
    for name, load in loaders.items():
        try:
            load()
        except Exception as error:
            faults.append(f"{name} does not load: {cause(error)}")
    return faults or ["All readers and workbenches load."]
