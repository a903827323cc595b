"""What the builds for all three systems share."""

import os
import runpy
import shutil
import subprocess
import sys
import venv
from dataclasses import dataclass
from pathlib import Path

import licences

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
NAME = "neurotic-like"
VERSION = runpy.run_path(str(ROOT / "neurotic_like/base/version.py"))["VERSION"]

_CPU_BUILDS = "https://download.pytorch.org/whl/cpu"


@dataclass(frozen=True)
class Build:
    platform: str
    out: Path
    work: Path
    with_training: bool
    python_zip: Path | None

    @property
    def stem(self) -> str:
        return f"{NAME}-{VERSION}-{self.platform}{'-with-training' * self.with_training}"


def run(*command: object, **options: object) -> None:
    subprocess.run([str(word) for word in command], check=True, **options)


def require(program: str, remedy: str) -> str:
    return shutil.which(program) or sys.exit(f"The build needs {program}. {remedy}")


def environment(job: Build) -> Path:
    """A Python of its own, so that nothing that happens to be installed here gets in."""
    venv.create(folder := job.work / "venv", with_pip=True, symlinks=os.name != "nt")
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(job: Build, python: Path, *target: object) -> None:
    """Exactly the pinned versions, and the project as a wheel."""
    source = job.work / "source"
    shutil.copytree(
        ROOT / "neurotic_like",
        source / "neurotic_like",
        ignore=shutil.ignore_patterns("__pycache__"),
    )
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    run(python, "-m", "pip", "wheel", "-q", "--no-deps", "-w", job.work, source)
    pins = (HERE / "pins" / f"{job.platform}.txt").read_text().split()
    pins += (HERE / "pins/training.txt").read_text().split() * job.with_training
    pip = [
        python,
        "-m",
        "pip",
        "install",
        "-q",
        "--no-deps",
        "--no-compile",
        "--only-binary=:all:",
        *target,
    ]
    # On Linux, plain "torch" is a CUDA build of several GB.
    torch = [f"{pin}+cpu" for pin in pins if pin.startswith("torch==") and job.platform == "linux"]
    run(
        *pip,
        *job.work.glob("*.whl"),
        *dict.fromkeys(pin for pin in pins if f"{pin}+cpu" not in torch),
    )
    if torch:
        try:
            run(*pip, *torch)
        except subprocess.CalledProcessError:
            run(*pip, *torch, "--index-url", _CPU_BUILDS)


def freeze(job: Build) -> tuple[Path, str]:
    """With PyInstaller. Gives the folder of what it made, and the licences of the packages."""
    install(job, python := environment(job))
    places = ["--distpath", job.work / "dist", "--workpath", job.work / "build"]
    clean = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    run(
        python,
        "-m",
        "PyInstaller",
        "--log-level=WARN",
        *places,
        HERE / "app.spec",
        cwd=job.work,
        env=clean,
    )
    site = next((job.work / "venv/lib").glob("python*/site-packages"))
    return job.work / "dist", licences.of_this_python() + licences.of_packages(site)


def add_licences(folder: Path, others: str) -> None:
    shutil.copy(ROOT / "LICENSE", folder / "LICENSE.txt")
    (folder / "THIRD-PARTY-LICENSES.txt").write_text(licences.INTRO + others, encoding="utf-8")
