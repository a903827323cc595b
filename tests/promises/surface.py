"""Lists the public interface, a line for each thing that a user's program may rely on.

After adding to it: python -m tests.promises.surface
"""

import inspect
from pathlib import Path

import neurotic_like
from neurotic_like import plugins
from neurotic_like.cli import arguments
from neurotic_like.descriptor.reference import keys_of
from neurotic_like.descriptor.settings import Config, with_plugins

RELEASED = Path(__file__).with_name("released.txt")

# What the package's classes have beyond these is not in docs/python.md.
MEMBERS = {
    "AnnotationStore": "add to_frame close",
    "Dataset": "name settings channels units event_types tables problems signal sweeps spikes "
    "events table with_settings to_neo export show close",
    "EphyviewerConfigurator": "show hide is_shown show_all hide_all enable disable is_enabled "
    "create_ephyviewer_window launch_ephyviewer",
    "MetadataSelector": "load select abs_path abs_url download download_all_data_files",
}


def calls(name, function):
    yield name
    if isinstance(function, property):
        return
    for i, one in enumerate(inspect.signature(function).parameters.values()):
        if one.name.startswith("_") and one.name != "_":
            continue
        place = "keyword" if one.kind is one.KEYWORD_ONLY else i
        default = "" if one.default is one.empty else " optional"
        yield f"{name} {place} {one.name}{default}"


def keys(section, path):
    for key in keys_of(section):
        yield f"key {path}{key.name}"
        yield from (f"key {path}{key.name}: {choice}" for choice in key.shape.choices)
        if key.shape.group:
            yield from keys(key.shape.group, f"{path}{key.name}.")
    for name, variant in section.variants().items():
        yield from keys(variant, f"{path}({name}).")


def surface():
    for name in sorted(set(neurotic_like.__all__) - {"__version__", "InputError"}):
        yield from calls(name, thing := getattr(neurotic_like, name))
        for member in MEMBERS.get(name, "").split():
            yield from calls(f"{name}.{member}", getattr(thing, member))
    for name in plugins.__all__:
        yield from calls(f"plugins.{name}", getattr(plugins, name))
    for command in ["open", *arguments._COMMANDS]:
        for action in arguments._parser(command)._actions:
            yield from (f"command {command} {x}" for x in action.option_strings or [action.metavar])
    yield from keys(with_plugins(), "")
    yield from keys(Config, "neurotic_config.")


if __name__ == "__main__":
    before = RELEASED.read_text("utf-8").splitlines() if RELEASED.exists() else []
    RELEASED.write_text("".join(f"{x}\n" for x in dict.fromkeys([*before, *surface()])), "utf-8")
