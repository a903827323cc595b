"""The licence texts of all that an installer carries."""

import re
import shutil
import subprocess
import sysconfig
from collections.abc import Iterable
from importlib.metadata import distributions
from pathlib import Path

INTRO = """neurotic-like is free software under the GNU General Public License, version 3 or later.
It comes with the software below, each under its own licence.

The wheel of PyAV ("av") carries FFmpeg and codec libraries such as x264 and x265, which are under
the GNU Lesser General Public License or the GNU General Public License. Their sources, and the
scripts that build them, are named at https://github.com/PyAV-Org/pyav-ffmpeg.
"""

_IS_LICENCE = re.compile(r"(?i)licen[cs]e|copying|notice")
_BUILD_TOOLS = {"pip", "altgraph", "macholib", "neurotic-like"}


def section(title: str, text: str) -> str:
    return f"\n{'=' * 80}\n{title}\n{'=' * 80}\n{text.strip()}\n"


def read(path: Path) -> str:
    return path.read_text("utf-8", errors="replace")


def of_this_python() -> str:
    return section("Python", read(Path(sysconfig.get_path("stdlib"), "LICENSE.txt")))


def of_packages(site: Path) -> str:
    parts = []
    for package in sorted(distributions(path=[str(site)]), key=lambda p: p.name.lower()):
        if package.name in _BUILD_TOOLS:
            continue
        facts = package.metadata
        stated = facts.get_all("License-Expression", []) + facts.get_all("License", [])
        stated += [line for line in facts.get_all("Classifier", []) if line.startswith("License")]
        files = [
            Path(file.locate())
            for file in package.files or ()
            if (_IS_LICENCE.match(file.name) or "licenses" in file.parts[:2])
            and file.suffix not in (".py", ".pyc")
        ]
        texts = dict.fromkeys([*stated, *(read(file) for file in files if file.is_file())])
        parts.append(section(f"{package.name} {package.version}", "\n\n".join(texts)))
    return "".join(parts)


def of_system_libraries(names: Iterable[str]) -> str:
    """From Debian's records, for the libraries that were taken from this system."""
    if not shutil.which("dpkg"):
        return section("Libraries of the system that this was built on", "\n".join(names))
    asked = subprocess.run(
        ["dpkg", "-S", *(f"*-linux-gnu/{n}" for n in names)], capture_output=True, text=True
    )
    packages = sorted({line.partition(":")[0] for line in asked.stdout.splitlines()})
    notes = {name: Path("/usr/share/doc", name, "copyright") for name in packages}
    common = sorted(
        path for path in Path("/usr/share/common-licenses").iterdir() if not path.is_symlink()
    )
    return "".join(
        [section(name, read(path) if path.exists() else "") for name, path in notes.items()]
        + [section(f"{path}, to which the above refer", read(path)) for path in common]
    )
