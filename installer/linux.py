"""A folder that needs no Python, and an archive of it with an install script."""

import shutil
import sys
import tarfile
from ctypes.util import find_library
from pathlib import Path

import licences
from steps import HERE, NAME, ROOT, Build, add_licences, freeze, require

# Qt needs these from the system. PyInstaller would only warn, and make a program with no window.
_CARRIED = ("GL", "fontconfig", "dbus-1", "xkbcommon-x11", "xcb-icccm", "xcb-xinerama")


def build(job: Build) -> list[Path]:
    target = job.out / NAME
    if target.exists() and not (target / "install.sh").exists():
        sys.exit(f"{target} is in the way, and is no earlier build. Choose another folder.")
    require("objdump", "Install binutils.")
    if lacking := [name for name in _CARRIED if not find_library(name)]:
        sys.exit(f"The build lacks lib{lacking[0]}. Install the packages in .ci/packages.")
    dist, others = freeze(job)
    folder = dist / NAME
    libraries = sorted(p.name for p in (folder / "_internal").glob("*.so*") if not p.is_symlink())
    add_licences(folder, others + licences.of_system_libraries(libraries))
    for file in (
        HERE / "install.sh",
        HERE / f"{NAME}.desktop",
        ROOT / "neurotic_like/gui/icon.png",
    ):
        shutil.copy(file, folder)
    (folder / "install.sh").chmod(0o755)
    with tarfile.open(archive := job.out / f"{job.stem}.tar.gz", "w:gz", compresslevel=4) as tar:
        tar.add(folder, NAME, filter=_ownerless)
    shutil.rmtree(target, ignore_errors=True)
    return [folder.rename(target), archive]


def _ownerless(item: tarfile.TarInfo) -> tarfile.TarInfo:
    item.uid, item.gid, item.uname, item.gname = 0, 0, "", ""
    return item
