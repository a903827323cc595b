"""Runs an export of signals: chooses the format, and divides the data among files."""

import json
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from neurotic_like.annotations.columns import LABEL
from neurotic_like.annotations.model import REJECTED
from neurotic_like.annotations.table import Table, table_bytes
from neurotic_like.base.errors import InputError, suggest
from neurotic_like.base.files import replacing, safe_name
from neurotic_like.base.job import Job
from neurotic_like.dataset.channels import with_channels
from neurotic_like.dataset.exclusions import cleaned_rows
from neurotic_like.dataset.input_files import require_same_inputs
from neurotic_like.dataset.state import DatasetState
from neurotic_like.dataset.tables import spike_table
from neurotic_like.descriptor import DescriptorError
from neurotic_like.export.provenance import provenance
from neurotic_like.export.signals.edf import write_edf
from neurotic_like.export.signals.excerpt import WHOLE, Excerpt, Span
from neurotic_like.export.signals.mat import write_mat
from neurotic_like.export.signals.nwb import write_nwb
from neurotic_like.export.signals.text import SIGMATE_CHANNELS, write_csv, write_sigmate

FORMATS: dict[str, tuple[str, Callable[[Excerpt, Path, Job], list[str]]]] = {
    ".nwb": ("NWB", write_nwb),
    ".mat": ("MAT", write_mat),
    ".edf": ("EDF+", write_edf),
    ".csv": ("CSV", write_csv),
    ".txt": ("SigMate text", write_sigmate),
}
SWEEP, CHANNEL = "sweep", "channel"


@dataclass(frozen=True)
class Options:
    """Which signals are exported, over what span, and how they are divided among files."""

    channels: Sequence[str] | None = None  # in this order; None: all
    span: Span = WHOLE
    rate: float | None = None
    split: str | None = None
    join: bool = False
    raw: bool = False


def export_signals(
    dataset: DatasetState, path: Path, options: Options, job: Job, *, is_confirmed: bool = False
) -> tuple[list[Path], list[str]]:
    """The files that were written, and what the user should know. All appear, or none.

    `is_confirmed`: the user has agreed to replace whatever is at `path`.
    """
    if (suffix := path.suffix.lower()) not in FORMATS:
        raise InputError(f"{path}: end the name with one of {', '.join(FORMATS)}.")
    if dataset.result_errors and not options.raw:
        raise DescriptorError(dataset.result_errors)
    require_same_inputs(dataset)
    excerpt = _chosen(dataset, options)
    if not excerpt.recording.sweeps and (suffix not in (".nwb", ".mat") or options.split):
        raise InputError(
            "This dataset has spikes or annotations, and no signals. Export one NWB or MAT file, "
            "or the results as tables."
        )
    parts, beside = dict(_parts(excerpt, path, options.split)), dict[Path, bytes]()
    if suffix in (".csv", ".txt"):
        tables = {
            "spikes": excerpt.trains and spike_table(excerpt.trains),
            "annotations": excerpt.rows and table_bytes(Table(list(excerpt.rows), [LABEL])),
        }
        beside = {
            path.with_name(f"{path.stem}.{kind}.csv"): table
            for kind, table in tables.items()
            if isinstance(table, bytes)
        }
    record = path.with_name(f"{path.name}.provenance.json")
    for target in [*parts, *beside, record]:
        dataset.protect(target)
        is_free = not (target.exists() and target.stat().st_size) or record.exists()
        if not (is_free or (is_confirmed and target == path)):
            raise InputError(
                f"{target} would be replaced, and is from no such export. Choose another name."
            )
    path.parent.mkdir(parents=True, exist_ok=True)
    _require_room(excerpt, path)
    said: list[str] = []
    with ExitStack() as stack:
        for target, part in job.part(0, 0.9).each(list(parts)):
            said += FORMATS[suffix][1](parts[target], stack.enter_context(replacing(target)), part)
        told = asdict(options) | {"span": [t if abs(t) < WHOLE[1] else None for t in options.span]}
        beside[record] = json.dumps(
            provenance(dataset, job.part(0.9, 1)) | {"export": told}, indent=2, default=str
        ).encode()
        for target, content in beside.items():
            stack.enter_context(replacing(target)).write_bytes(content)
    return [*parts, *beside], list(dict.fromkeys(said))


def _require_room(excerpt: Excerpt, path: Path) -> None:
    """Refuses at once what cannot fit even at one byte a sample, as with a mistyped rate."""
    free = shutil.disk_usage(path.parent).free
    if 0 < free < excerpt.size:  # some network drives always say 0
        raise InputError(
            f"{path} would hold {excerpt.size:,} samples, and its drive has {free / 1e9:.3g} GB "
            "free. Choose a lower rate, a shorter span, fewer channels, or another drive."
        )


def _chosen(dataset: DatasetState, options: Options) -> Excerpt:
    recording, names = dataset.raw if options.raw else dataset.recording, []
    if not options.raw:  # firing rates, RAUC and CSD are exported where they are named
        further = (n for n in dict.fromkeys(options.channels or ()) if not recording.channel(n))
        recording = with_channels(recording, list(filter(None, map(dataset.channel, further))))
    for name in options.channels or recording.channels:
        if (channel := recording.channel(name)) is None:
            raise InputError(f'There is no channel "{name}". {suggest(name, recording.channels)}')
        names.append(channel.name)
    proposed = set(dataset.detections).difference(marks := dataset.marks)
    rows = [row for row in [*marks, *proposed] if row.status != REJECTED]
    rows += [] if options.raw else cleaned_rows(dataset)
    whole = Excerpt(dataset.entry.name, recording, dataset.activity.trains, sorted(rows))
    excerpt = whole.within(options.span, list(dict.fromkeys(names)), options.rate)
    if not excerpt.recording.sweeps and (names or not (excerpt.trains or excerpt.rows)):
        span = (
            " Choose one from {:g} to {:g} s.".format(*dataset.signal_span)
            if dataset.signal_span
            else ""
        )
        raise InputError(f"There are no samples in that span.{span}")
    return excerpt.joined() if options.join else excerpt


def _parts(excerpt: Excerpt, path: Path, split: str | None) -> Iterator[tuple[Path, Excerpt]]:
    parts, names = {path.stem: excerpt}, list(excerpt.recording.channels)
    if split == SWEEP:
        parts = {f"{path.stem}-part{k:03}": part for k, part in enumerate(excerpt.by_sweep(), 1)}
    elif split == CHANNEL:
        parts = {
            f"{path.stem}-{k}-{safe_name(n)}": _only(excerpt, [n]) for k, n in enumerate(names, 1)
        }
    for stem, part in parts.items():
        if path.suffix.lower() != ".txt":
            yield path.with_name(stem + path.suffix), part
            continue
        own = list(part.recording.channels)
        for j, first in enumerate(range(0, len(own), SIGMATE_CHANNELS), 1):
            yield (
                path.with_name(f"{stem}_file_{j}{path.suffix}"),
                _only(part, own[first : first + SIGMATE_CHANNELS]),
            )


def _only(excerpt: Excerpt, names: list[str]) -> Excerpt:
    """With the spikes and annotations that are on these channels, or on none."""
    trains = [t for t in excerpt.trains if not t.channels or set(t.channels) & set(names)]
    rows = [row for row in excerpt.rows if row.channel in ("", *names)]
    return replace(excerpt, trains=trains, rows=rows).within(WHOLE, names)
