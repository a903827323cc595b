"""Reads sorted spikes from a folder of Phy or Kilosort. Its params.py is parsed, and never run."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from neurotic_like.base.cells import parse_number
from neurotic_like.base.errors import InputError, cause, listing
from neurotic_like.base.job import Job
from neurotic_like.base.table import read_rows
from neurotic_like.base.text import read_text
from neurotic_like.core.recording import Recording, SpikeTrain, Sweep
from neurotic_like.core.signal import Indexes
from neurotic_like.readers.questions import MAX_RATE, MIN_RATE, RATE, NeedsOptions, given_rate

OPTIONS = ("groups",)
TIMES = "spike_times.npy"

_UNSORTED = "unsorted"
_CLUSTERS = ("spike_clusters.npy", "spike_templates.npy")  # the first that is there
_OWN = re.compile(r"params\.py|(spike|cluster)_\w+\.(npy|tsv|csv)")
_RATE = re.compile(r"^sample_rate\s*=\s*(?:[\w.]+\()?([\d._e+]+)\)?\s*(?:#.*)?$", re.MULTILINE)


def locate(path: Path) -> Path | None:
    times = path.with_name(TIMES)
    is_sorting = times.is_file() and any(path.with_name(name).is_file() for name in _CLUSTERS)
    return times if is_sorting and _OWN.fullmatch(path.name) else None


def read(path: Path, options: Mapping[str, Any], job: Job) -> Recording:
    folder = path if path.is_dir() else path.parent
    named = next((folder / name for name in _CLUSTERS if (folder / name).exists()), None)
    files = [folder / TIMES, named or folder / _CLUSTERS[0]]
    samples, clusters = map(_whole_numbers, files)
    if len(samples) != len(clusters):
        raise InputError(
            f"{files[0]} has {len(samples):,} spikes, but {files[1].name} has {len(clusters):,}. "
            "Copy both from one sorting."
        )
    params, tables = folder / "params.py", sorted(folder.glob("cluster_*.[tc]sv"))
    if not (rate := _stated_rate(params) or given_rate(options)):
        raise NeedsOptions(folder, "has no params.py that states the sample_rate", [RATE])
    facts, order = _facts(tables), np.lexsort((samples, clusters))
    numbers, firsts = np.unique(clusters[order], return_index=True)
    files += [found for found in [folder / _CLUSTERS[1]] if found.exists() and found != named]
    templates = _whole_numbers(files[-1]) if files[-1].name == _CLUSTERS[1] else np.empty(0)
    trains = []
    for number, own in zip(numbers.tolist(), np.split(order, firsts[1:]), strict=False):
        annotations = _annotations(number, facts.get(number, {}))
        if len(templates) == len(samples):
            annotations["templates"] = np.unique(templates[own])
        trains.append(SpikeTrain(f"unit {number}", samples[own] / rate, annotations))
    sweep = Sweep(
        trains=_of_groups(trains, options.get("groups"), folder),
        stated_span=(0.0, float(samples.max(initial=0) / rate)),
    )
    files += [params] * params.is_file() + tables
    return Recording([sweep], files=files, sorted_rate=rate)


def _whole_numbers(path: Path) -> Indexes:
    try:  # mapped first, so that a header cannot ask for more memory than the file has
        values = np.array(np.load(path, mmap_mode="r", allow_pickle=False))
    except (OSError, ValueError, EOFError) as error:
        raise InputError(f"{path} cannot be read: {cause(error)}. Copy it again.") from error
    is_list = values.dtype.kind in "iuf" and values.size == max(values.shape, default=0)
    if values.size and not (is_list and np.array_equal(values, np.round(values))):
        raise InputError(f"{path} is no list of whole numbers. Save it as Kilosort does.")
    return values.astype(np.int64).ravel()


def _stated_rate(params: Path) -> float | None:
    text = read_text(params, 2**20).content if params.is_file() else ""
    rates = [parse_number(found.replace("_", "")) for found in _RATE.findall(text)]
    return next((rate for rate in rates[-1:] if rate and MIN_RATE <= rate <= MAX_RATE), None)


def _facts(tables: list[Path]) -> dict[int, dict[str, Any]]:
    """For each cluster, its cells in the tables. Phy's own table of groups has the last word."""
    facts: dict[int, dict[str, Any]] = {}
    for table in sorted(tables, key=lambda table: table.stem.startswith("cluster_group")):
        rows = [cells for _, cells in read_rows(table, lambda cells: len(cells) > 1).rows]
        for cells in rows[1:]:
            if (number := parse_number(cells[0])) is not None and number.is_integer():
                own = {n.strip(): c.strip() for n, c in zip(rows[0][1:], cells[1:], strict=False)}
                facts.setdefault(int(number), {}).update((n, c) for n, c in own.items() if n and c)
    return facts


def _annotations(number: int, facts: dict[str, str]) -> dict[str, Any]:
    """Until a person has curated a cluster, its group is the label that Kilosort gave it."""
    values = {n: text if (x := parse_number(text)) is None else x for n, text in facts.items()}
    group = facts.get("group") or facts.get("KSLabel") or _UNSORTED
    return values | {"id": str(number), "cluster_id": number, "group": group}


def _of_groups(trains: list[SpikeTrain], groups: Any, folder: Path) -> list[SpikeTrain]:
    if groups is None:
        return trains
    wanted = [str(group) for group in (groups if isinstance(groups, list | tuple) else [groups])]
    present = dict.fromkeys(train.annotations["group"] for train in trains)
    if unknown := set(wanted) - {*present, "good", "mua", "noise", _UNSORTED}:
        raise InputError(
            f'{folder} has no group {listing(sorted(unknown))}. Choose "groups" in io_args from '
            f"{listing(present)}."
        )
    return [train for train in trains if train.annotations["group"] in wanted]
