"""Reads a descriptor file, which holds named datasets and the settings that they share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from packaging.specifiers import InvalidSpecifier, SpecifierSet

from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.text import decode, read_bytes
from neurotic_like.base.version import NEUROTIC_VERSION
from neurotic_like.descriptor.entry import Entry, is_url
from neurotic_like.descriptor.nodes import Mapping, is_null, line_of
from neurotic_like.descriptor.problems import DescriptorError, Key, Problem, errors_in
from neurotic_like.descriptor.settings import CONFIG_KEY, Config, Settings
from neurotic_like.descriptor.typed_yaml import parse
from neurotic_like.descriptor.validation import Validated

DESCRIPTOR_SUFFIXES = frozenset({".yml", ".yaml"})
MAX_BYTES = 4 * 2**20

_EXAMPLE = 'Start with a line like "my dataset:", and indent "data_file: …" below it.'


@dataclass(frozen=True)
class Descriptor:
    """A descriptor file that has been read, with an entry for each dataset."""

    path: Path
    entries: dict[str, Entry]
    problems: list[Problem]  # of the file as a whole; each entry has its own

    def entry(self, name: str | None = None) -> Entry:
        """The dataset of that name, or the first."""
        if name is None:
            return next(iter(self.entries.values()))
        if name not in self.entries:
            raise InputError(f'{self.path} has no dataset "{name}". {suggest(name, self.entries)}')
        return self.entries[name]

    def all_problems(self) -> list[Problem]:
        found = self.problems + [p for entry in self.entries.values() for p in entry.problems]
        return sorted(found, key=lambda problem: problem.line or 0)


def read_descriptor(
    path: Path,
    *,
    local_root: Path | None = None,
    remote_root: str | None = None,
    lenient: bool = False,
) -> Descriptor:
    """Read a descriptor. A fault inside one dataset does not keep the others from opening.

    A fault of the whole file raises `DescriptorError`. With `lenient`, one that still lets the
    file be read, such as a duplicate key, is only listed.
    """
    content = read_bytes(path, MAX_BYTES)
    text = decode(content, str(path))
    tree, problems = parse(text.content, str(path))
    if doubt := text.doubt("The file"):
        problems.append(Problem(doubt, str(path), is_error=False))
    if not isinstance(tree, Mapping) or not set(tree) - {CONFIG_KEY}:
        raise DescriptorError([Problem(f"there is no dataset in it. {_EXAMPLE}", str(path), 1)])
    for key in Settings.model_fields:
        if key in tree and not isinstance(tree[key], Mapping):
            advice = f'"{key}" is not under the name of a dataset. {_EXAMPLE}'
            raise DescriptorError([Problem(advice, str(path), tree.lines[key])])

    config = _read_config(tree, str(path), problems)
    entries = {
        str(name): Entry(
            given,
            str(name),
            file=path,
            content=content,
            line=tree.lines[name],
            folder=local_root,
            remote_root=remote_root or config.remote_data_root,
        )
        for name, given in tree.items()
        if name != CONFIG_KEY
    }
    descriptor = Descriptor(path, entries, problems)
    if errors_in(problems) and not lenient:
        raise DescriptorError(descriptor.all_problems())
    return descriptor


def _read_config(tree: Mapping, file: str, problems: list[Problem]) -> Config:
    def locate(key: Key, text: str, is_error: bool = True) -> Problem:
        key = (CONFIG_KEY, *key)
        return Problem(text, file, line_of(tree, key), None, key, is_error)

    given: Any = tree.get(CONFIG_KEY)
    validated = Validated(Config, {} if is_null(given) else given, locate)
    problems += validated.problems
    config = validated.usable
    if config.remote_data_root and not is_url(config.remote_data_root):
        problems.append(locate(("remote_data_root",), "is not a URL. Start it like https://."))
    if doubt := _version_doubt(config.neurotic_version):
        problems.append(locate(("neurotic_version",), doubt, False))
    return config


def _version_doubt(wanted: str | None) -> str | None:
    try:
        if wanted is None or NEUROTIC_VERSION in SpecifierSet(wanted):
            return None
    except InvalidSpecifier:
        return f"\"{wanted}\" is no version requirement. Write it like '>=1.4', with the quotes."
    return (
        f"this file asks for neurotic {wanted}, and neurotic-like follows {NEUROTIC_VERSION}. "
        "Check that the results are as its author meant."
    )
