"""Repairs common slips in typed YAML: tabs, quoted Windows paths and unquoted colours."""

import re
from typing import Any

import yaml

from neurotic_like.descriptor.problems import DescriptorError, Problem
from neurotic_like.descriptor.tree import TOO_DEEP, build_tree

_QUOTED_PATH = re.compile(r'(_(?:file|dir|root)["\']?[ \t]*:[ \t]*)"([^"\n]*\\[^"\n]*)"')
# What a YAML writer puts in a quoted path. Any other backslash was meant as itself.
_ESCAPED = re.compile(r"(?:[^\\]|\\\\|\\x[0-9A-F]{2}|\\u[0-9A-F]{4}|\\U[0-9A-F]{8})*")
_BARE_COLOR = re.compile(r"(\bcolor:[ \t]+)(#(?:[0-9a-fA-F]{3}){1,2})(?=[ \t]*(?:$|[,}#]))", re.M)
_QUOTED = re.compile(r"""((?<![^\s\[{,])(?:"(?:[^"\\\n]|\\.)*"|'[^'\n]*'))""")
_HARD_SPACES = re.compile(r"(?:^|(?<=[:-]))[ \xa0]*\xa0[ \xa0]*", re.M)

_HINTS = {
    "mapping values": "Check the indentation, and put quotes around text that contains a colon.",
    "expected ':'": "Each key needs a colon and then a space before its value.",
    "expected key": "Indent this line like the other keys of its group.",
    "block end": "Indent this line like the other keys of its group.",
    "expected '-'": "Indent this line like the other items of its list.",
    "expected ','": "Close the bracket, and put commas between the items.",
    "end of stream": "Close the quotation mark.",
    "escape": "Use single quotes around text that contains a backslash.",
    "cannot start": "Put quotes around text that starts with a symbol.",
}


def parse(text: str, file: str) -> tuple[Any, list[Problem]]:
    """The tree of a descriptor, and its duplicate keys."""
    return _read(text, file)[1]


def repaired(text: str, file: str) -> str:
    """The text as valid YAML. Every repair keeps the line numbers."""
    return _read(text, file)[0]


def _read(text: str, file: str) -> tuple[str, tuple[Any, list[Problem]]]:
    text = _QUOTED_PATH.sub(_literal_path, text)
    text = _BARE_COLOR.sub(r"\1'\2'", text)
    text = _HARD_SPACES.sub(lambda indent: " " * len(indent.group()), text)
    try:
        return text, build_tree(text, file)
    except yaml.YAMLError as error:
        failures = [error]
    readings = []
    for width in (4, 8, 2) if "\t" in text else ():
        try:
            spaced = _expand_tabs(text, width)
            readings.append((spaced, build_tree(spaced, file)))
        except yaml.YAMLError as error:
            failures.append(error)
    if not readings:
        # The reading that got furthest shows the fault that is not about tabs.
        problems = [_syntax_problem(failure, text, file) for failure in reversed(failures)]
        raise DescriptorError([max(problems, key=lambda problem: problem.line or 0)])
    shapes = [_shape(tree) for _, (tree, _) in readings]
    if any(shape != shapes[0] for shape in shapes):
        line = text.count("\n", 0, text.index("\t")) + 1
        advice = (
            "tabs and spaces are mixed so that the nesting is unclear. Indent with spaces only."
        )
        raise DescriptorError([Problem(advice, file, line)])
    return readings[0]


def _literal_path(match: re.Match[str]) -> str:
    key, path = match.groups()
    if _ESCAPED.fullmatch(path):
        return match.group()
    return key + "'" + path.replace("'", "''") + "'"


def _expand_tabs(text: str, width: int) -> str:
    """Tabs to spaces, except inside quotes."""
    lines = []
    for line in text.split("\n"):
        parts = _QUOTED.split(line) if "\t" in line else [line]
        parts[::2] = [part.expandtabs(width) for part in parts[::2]]
        lines.append("".join(parts))
    return "\n".join(lines)


def _shape(node: Any) -> Any:
    if isinstance(node, dict):
        return [(_shape(key), _shape(value)) for key, value in node.items()]
    if isinstance(node, list):
        return [_shape(item) for item in node]
    return " ".join((node or "").split())


def _syntax_problem(error: yaml.YAMLError, text: str, file: str) -> Problem:
    if not isinstance(error, yaml.MarkedYAMLError):
        odd = re.search(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]", text)
        line = text.count("\n", 0, odd.start()) + 1 if odd else None
        return Problem("there is an invisible control character. Retype this line.", file, line)
    said = error.problem or "bad syntax"
    if "nesting depth" in said:  # libyaml looks ahead, and meets its own limit before ours
        return Problem(TOO_DEEP, file, error.problem_mark.line + 1 if error.problem_mark else None)
    hint = next((hint for sign, hint in _HINTS.items() if sign in said), "Check this line.")
    # An open bracket or quote is noticed lines later; its own line is the one to mend.
    is_open = re.search("flow|quoted|simple key", error.context or "")
    mark = error.context_mark if is_open else error.problem_mark
    return Problem(f"not valid YAML: {said}. {hint}", file, mark.line + 1 if mark else None)
