"""Builds an installer: python installer/build.py PLATFORM --out DIR. See docs/install.md."""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import linux
import macos
import windows
from steps import Build

PLATFORMS = {"linux": linux.build, "windows": windows.build, "macos": macos.build}
HOSTS = {"linux": "linux", "macos": "darwin"}  # Windows' can be built anywhere


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("platform", choices=PLATFORMS)
    parser.add_argument("--out", metavar="DIR", type=Path, required=True)
    parser.add_argument("--with-training", action="store_true", help="include PyTorch, for the CPU")
    parser.add_argument(
        "--python-zip",
        metavar="ZIP",
        type=Path,
        help="for Windows: a local copy of the embeddable Python, in place of the download",
    )
    given = parser.parse_args()
    if sys.platform != HOSTS.get(given.platform, sys.platform):
        sys.exit(f"The installer for {given.platform} must be built on that system.")
    out = given.out.resolve()
    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=".build-", dir=out) as work:
        job = Build(given.platform, out, Path(work), given.with_training, given.python_zip)
        try:
            made = PLATFORMS[given.platform](job)
        except (subprocess.CalledProcessError, OSError) as error:
            sys.exit(f"The build failed: {error}")
    for path in made:
        files = [
            file for file in [path, *path.rglob("*")] if file.is_file() and not file.is_symlink()
        ]
        print(f"{path}: {sum(file.stat().st_size for file in files) / 1e6:,.0f} MB")


if __name__ == "__main__":
    main()
