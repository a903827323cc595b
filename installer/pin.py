"""Writes the exact versions that the installers are built from. Needs `pip install uv`."""

import os
import subprocess
from pathlib import Path

HERE = Path(__file__).parent
PLATFORMS = {
    "linux": ("x86_64-manylinux_2_28", "pyinstaller"),
    "windows": ("x86_64-pc-windows-msvc", "msvc-runtime"),
    "macos": ("aarch64-apple-darwin", "pyinstaller"),
}
TORCH = "torch==2.13.0"


def resolved(platform: str, more: str, *extras: str) -> list[str]:
    command = [
        "uv",
        "pip",
        "compile",
        "-q",
        str(HERE.parent / "pyproject.toml"),
        "-",
        "--no-header",
    ]
    command += ["--no-annotate", "--only-binary=:all:", "--no-emit-package=elephant"]
    command += [f"--excludes={HERE / 'pins' / 'excluded.txt'}"]
    command += ["--python-version=3.11", f"--python-platform={platform}"]
    command += [f"--extra={extra}" for extra in ("nwb", "gdrive", *extras)]
    environment = os.environ | {"MACOSX_DEPLOYMENT_TARGET": "14.0"}
    return subprocess.check_output(command, input=more, text=True, env=environment).split()


if __name__ == "__main__":
    for name, (platform, tool) in PLATFORMS.items():
        (HERE / "pins" / f"{name}.txt").write_text("\n".join([*resolved(platform, tool), ""]))
    # Windows has only the CPU build, so its list has no CUDA libraries, and serves all three.
    windows = PLATFORMS["windows"][0]
    added = set(resolved(windows, TORCH, "learn")) - set(resolved(windows, ""))
    (HERE / "pins" / "training.txt").write_text("\n".join([*sorted(added), ""]))
