"""Reads the headers of text exports from LabChart, BIOPAC AcqKnowledge and pCLAMP (ATF)."""

import re
from dataclasses import replace
from datetime import datetime, timedelta

from neurotic_like.base import units
from neurotic_like.core.recording import Recording, Sweep
from neurotic_like.readers.formats.rows import tokens
from neurotic_like.readers.formats.rows.header import Header
from neurotic_like.readers.formats.rows.labels import Label
from neurotic_like.readers.formats.rows.layout import Layout

_EXCEL_DAY_0 = datetime(1899, 12, 30)
_BIOPAC = re.compile(r"/sample\W*?\n\s*(?:.*\n){0,2}?\"?(\d+) channels?\W*?\n")


def blocks_of(content: str) -> list[str]:
    """LabChart repeats its header for each block, whose rate and units may be new."""
    if "ChannelTitle=" not in content[:5000]:
        return [content]
    title, *blocks = content.split("\nInterval=")
    blocks = [f"Interval={block}\n" for block in blocks]
    return [title + "\n", *blocks] if "Interval=" in title or not blocks else blocks


def least_start(content: str, separator: str) -> int:
    """The position after a header that has rows of numbers in it; otherwise 0."""
    head = content[: 2**20]
    if re.match(r"\s*\"?ATF\W", head):
        match = re.search(r'^"?Time ?\(.*\n', head, re.M)
        return match.end() if match else 0
    if _BIOPAC.search(head[:5000]) and (match := re.search(r"\bCH\d+\W*?\n(.*\n)(.*)", head)):
        # Under its headings AcqKnowledge gives each channel's number of samples.
        counts = [cell.removesuffix(" samples") for cell in tokens.split(match[1], separator)]
        if any(counts) and all(re.fullmatch(r"[1-9]\d*|", cell) for cell in counts):
            most = max(int(cell or 0) for cell in counts)
            if re.search(r"\d[.,]\d", match[2]) or most >= content.count("\n", match.end(1)) - 2:
                return match.end(1)
    return 0


def _fields(lines: list[str], separator: str) -> dict[str, list[str]]:
    """The lines like `Key=<tab>a<tab>b`."""
    rows = [tokens.trimmed(tokens.split(line, separator)) for line in lines]
    return {row[0][:-1]: row[1:] for row in rows if row and row[0].endswith("=")}


def amend(header: Header, lines: list[str], layout: Layout) -> None:
    """Put right what the general rules make of these headers."""
    separator = "\t" if layout.separator == tokens.SINGLE else layout.separator
    fields, text = _fields(lines, separator), "\n".join(lines) + "\n"
    if fields.get("ChannelTitle"):
        _labchart(header, fields, layout)
    elif match := _BIOPAC.search(text):
        count = int(match[1])
        pairs = [line.strip('\t,;" ') for line in text[match.end() :].split("\n")[: 2 * count]]
        labels = [Label(n, units.tidy(u)) for n, u in zip(pairs[::2], pairs[1::2], strict=False)]
        if len(layout.kinds) - count in (0, 1):
            first = [header.labels.get(0, Label())] * (len(layout.kinds) - count)
            header.labels = dict(enumerate(first + labels))
    elif "Signals" in fields and header.labels:
        for i, name in enumerate(fields["Signals"], 1):
            header.labels[i] = replace(header.labels.get(i, Label()), name=name)


def _labchart(header: Header, fields: dict[str, list[str]], layout: Layout) -> None:
    names = fields["ChannelTitle"]
    # A column with no samples may leave no trace in the layout, so count from the left.
    stamps = layout.kinds[:2].count(tokens.STAMP)
    has_seconds = layout.valued[-1] + 1 - stamps > len(names)
    first = stamps + has_seconds
    header.labels = {i: Label("Time", "s") for i in range(first)}
    header.heading_line = max(header.heading_line, 0)
    for i, name in enumerate(names):
        unit, span, top = (
            [*fields.get(key, ()), *[""] * len(names)][i]
            for key in ("UnitName", "Range", "TopValue")
        )
        # "*" is for a channel with no conversion, which is in the unit of its range. One that is
        # converted to a unit with no name is not.
        is_converted = top not in ("", "*") if "TopValue" in fields else "UnitName" in fields
        if unit == "*" or not (unit or is_converted):
            unit = span.partition(" ")[2]
        header.labels[first + i] = Label(name, units.tidy(unit))
    days = tokens.number([*fields.get("ExcelDateTime", ()), ""][0], layout.decimal)
    if days and 0 < days < 1e5 and fields.get("TimeFormat", [])[:1] in ([], ["StartOfBlock"]):
        header.started = _EXCEL_DAY_0 + timedelta(days=days)


def with_atf_sweeps(recording: Recording, lines: list[str]) -> Recording:
    """ATF puts sweeps side by side, each with a column for every signal."""
    text = "\n".join(lines)
    if not re.search(r'^"?Signals=', text, re.M) or len(recording.sweeps) != 1:
        return recording
    signals = recording.sweeps[0].signals
    count = len({signal.name for signal in signals})
    groups = [signals[i : i + count] for i in range(0, len(signals), count)]
    if any([s.name for s in group] != [s.name for s in groups[0]] for group in groups):
        return recording
    match = re.search(r"SweepStartTimesMS=([\d., ]+)", text)
    starts = [float(ms) / 1000 for ms in re.findall(r"\d+\.?\d*", match[1] if match else "")]
    # A gap-free file has its start in the time column already.
    if len(starts) != len(groups) or (len(groups) == 1 and signals[0].t_start):
        starts = [0.0] * len(groups)
    sweeps = [Sweep(group).shifted(start) for group, start in zip(groups, starts, strict=True)]
    return replace(recording, sweeps=sweeps)
