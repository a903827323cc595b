"""Parses a column's heading for a name and a unit, and tells times and counters by it."""

import re
from dataclasses import dataclass

from neurotic_like.base import units
from neurotic_like.base.cells import plain

_SECONDS = {
    r"s|se[ck]s?|seconds?|sekunden?|secondes?|seg|segundos?|с|сек|秒": 1.0,
    r"ms|mse[ck]s?|millis|millisec(ond)?s?|мс": 1e-3,
    r"us|usecs?|micros|microsec(ond)?s?|мкс": 1e-6,
    r"ns|nsecs?|nanosec(ond)?s?": 1e-9,
    r"mins?|minutes?": 60.0,
    r"h|hrs?|hours?": 3600.0,
    r"days?": 86_400.0,
}
_SYMBOL = (
    r"(?:[fpnumk]?(?:V|A|N|S|W|Pa|Hz|g|m|s)|[kMG]?(?:Ohms?|Ω)|[pnu]F|[fpnum][TM]|[um][Ll]|cm|mmHg"
    r"|cmH2O|m?bar|psi|Nm|dB|%|°[CF]?|deg(?:C|rees?)?|rad|bpm|BPM|a\.?u\.?|A\.U\.|counts?|ADC|LSB"
    r"|[Ll](?=/)|min|sec|(?i:[um]v|(?:milli|micro|m|u)?(?:volt|amp|siemen|newton|gram)s?))"
)
_UNIT = re.compile(rf"{_SYMBOL}(?:\^?\d)?(?:[*/]{_SYMBOL}(?:\^?\d)?)*(?<![VASNWgm]\d)|m/s\^?2")
_BRACKETED = re.compile(r"(.*?)[\s_]*([(\[{])\s*(?:in )?([^()\[\]{}]*?)\s*[)\]}]")
_SUFFIXED = re.compile(r"(.+?)(?:\s+in\s+|\s*[/,]\s*|[\s_.]+)([^\s_.]+)\.?")
_TIME = re.compile(
    r"((elapsed|rel|relative|abs|absolute|unix|epoch|sample|system|clock|date|recording) ?)?"
    r"(t|times?|time ?stamps?|elapsed|zeit|temps|tiempo|tempo|tijd|tid|czas|время|时间|時間)"
    r"( ?(elapsed|axis|points?|vector))?|x value"
)
_COUNTER = re.compile(
    r"((sample|frame|row|point|scan)s? ?)?(#|n|nr|no|num|number|i|idx|index|count|counter|id)?"
    r"|unnamed: 0|nseq"
)


@dataclass(frozen=True)
class Label:
    """The name and the unit in a column's heading."""

    name: str = ""
    units: str = ""

    @property
    def _words(self) -> str:
        return re.sub(r"[\s_.]+", " ", self.name.lower()).strip()

    @property
    def is_time(self) -> bool:
        """By its name. "T (°C)" is not."""
        words = self._words
        if seconds_in(self.units) and not _TIME.fullmatch(words):
            words = words.rpartition(" ")[0].removesuffix(" in")  # as in time_ms
        return bool(_TIME.fullmatch(words)) and (not self.units or bool(seconds_in(self.units)))

    @property
    def is_counter(self) -> bool:
        says_samples = re.search(r"[(\[ ](sample|point|frame)s?\W*$", self._words)
        return bool(_COUNTER.fullmatch(self._words) or says_samples)


def seconds_in(unit: str) -> float | None:
    """The length of a unit of time."""
    text = units.tidy(plain(unit))
    if re.fullmatch(r"[mnu]?S", text):  # siemens
        return None
    return next((s for names, s in _SECONDS.items() if re.fullmatch(names, text, re.I)), None)


def as_unit(cell: str) -> str | None:
    """The usual spelling of a cell that is a unit and no more."""
    text = plain(cell).strip("()[]{}' ").replace("μ", "u").replace("Μ", "u")
    return units.tidy(text) if _UNIT.fullmatch(text) or seconds_in(text) else None


def label_of(heading: str) -> Label:
    heading = " ".join(heading.split()).strip("'")
    if match := _BRACKETED.fullmatch(heading.replace("（", "(").replace("）", ")")):
        name, bracket, inside = match.groups()
        if (unit := as_unit(inside)) is not None:
            is_time = Label(name).is_time and seconds_in(unit.lower())  # "mS" is then no siemens
            return Label(name, unit.lower() if is_time else unit)
        if bracket == "[" and re.fullmatch(r"\S*/\S+|-", inside):
            return Label(name, inside.strip("-"))
    elif match := _SUFFIXED.fullmatch(heading):
        name, unit = match[1], as_unit(match[2])
        # A lone letter is more often part of a name, as in "Channel A".
        if unit and (len(match[2]) > 1 or unit in "V%" or Label(name).is_time or "/" in heading):
            return Label(name if Label(name).is_time else heading, unit)
    elif match := re.fullmatch(r"([Tt]ime)([A-Z]\w*)", heading):
        return Label(match[1], match[2].lower()) if seconds_in(match[2].lower()) else Label(heading)
    return Label(heading, heading if len(heading) > 1 and seconds_in(heading) else "")
