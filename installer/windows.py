"""A per-user setup program: the embeddable Python with Windows wheels, packed by NSIS."""

import hashlib
import shutil
import sys
import urllib.request
import zipfile
from pathlib import Path

import licences
from steps import HERE, NAME, VERSION, Build, add_licences, environment, install, require, run

PYTHON_URL = "https://www.python.org/ftp/python/3.13.9/python-3.13.9-embed-amd64.zip"
PYTHON_SHA256 = "91d828c2da3a029b41699e918674a0cb379c02cf20dab9c501306885f837402a"

_COMMAND = '@"%~dp0runtime\\python.exe" -m neurotic_like %*\r\n'
# What no user needs, and whose paths could pass Windows' limit of 260 characters.
_UNUSED = [
    "*/tests",
    "*/*/tests",
    "*/*/*/tests",
    "neo/test",
    "bin",
    "torch/include",
    "PyQt5/Qt5/qml",
    "PyQt5/Qt5/translations",
    "PyQt5/bindings",
    "pyqtgraph/examples",
]


def build(job: Build) -> list[Path]:
    makensis = require("makensis", "Install NSIS: on Debian, the package nsis.")
    app = job.work / "app"
    runtime, is_official = app / "runtime", _unpack_python(job, app / "runtime")
    paths = next(runtime.glob("python3*._pth"))
    paths.write_text(f"{paths.stem}.zip\n.\nLib\\site-packages\nimport site\n")
    site, version = runtime / "Lib/site-packages", f"3.{paths.stem.removeprefix('python3')}"
    install(
        job,
        environment(job),
        "--target",
        site,
        "--platform=win_amd64",
        f"--python-version={version}",
    )
    others = licences.section("Python", licences.read(runtime / "LICENSE.txt"))
    add_licences(app, others + licences.of_packages(site))
    _use_one_cpp_runtime(runtime, site)
    for folder in [folder for pattern in _UNUSED for folder in site.glob(pattern)]:
        shutil.rmtree(folder, ignore_errors=True)
    (runtime / f"{NAME}.edition").touch()
    (app / f"{NAME}.cmd").write_bytes(_COMMAND.encode())
    shutil.copy(HERE / "icon.ico", app)

    setup = job.out / f"{job.stem}{'' if is_official else '-trial'}-setup.exe"
    defined = {"APP": app, "OUT": setup, "VERSION": VERSION}
    run(
        makensis, "-V2", *(f"-D{key}={value}" for key, value in defined.items()), HERE / "setup.nsi"
    )
    return [setup]


def _unpack_python(job: Build, folder: Path) -> bool:
    """Whether it is the official one. Any other gives an installer that is named a trial."""
    archive = job.python_zip or job.work / "python.zip"
    if not job.python_zip:
        try:
            with urllib.request.urlopen(PYTHON_URL, timeout=60) as answer:
                archive.write_bytes(answer.read())
        except OSError as error:
            sys.exit(f"{PYTHON_URL} cannot be downloaded: {error}. Give a copy with --python-zip.")
    is_official = hashlib.sha256(archive.read_bytes()).hexdigest() == PYTHON_SHA256
    if not (is_official or job.python_zip):
        sys.exit(f"{PYTHON_URL} does not have the expected SHA-256. Nothing was built.")
    if not zipfile.is_zipfile(archive):
        sys.exit(f"{archive} is no zip file. Give Python's embeddable package for 64-bit Windows.")
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(unpacked := job.work / "python")
    if (program := next(unpacked.rglob("pythonw.exe"), None)) is None:
        sys.exit(f"{archive} has no pythonw.exe. Give Python's embeddable package.")
    shutil.move(program.parent, folder)
    return is_official


def _use_one_cpp_runtime(runtime: Path, site: Path) -> None:
    """Qt's wheel has an old one, which breaks newer libraries if it is loaded first."""
    for library in site.glob("*140*.dll"):
        library.replace(runtime / library.name)
        (site / "PyQt5/Qt5/bin" / library.name).unlink(missing_ok=True)
