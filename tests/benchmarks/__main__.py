"""`python -m tests.benchmarks [NAME…]` measures each target beside its peer, in one run."""

import os
import sys
import tempfile
from importlib import import_module
from pathlib import Path

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

NAMES = [
    "pipeline",
    "signals",
    "redraw",
    "waiting",
    "annotation",
    "video",
    "playback",
    "hfo",
    "night",
    "artifacts",
]

print("| Work | Ours | Compared with | Ratio | Target | Met |\n|---|---|---|---|---|---|")
for name in sys.argv[1:] or NAMES:
    with tempfile.TemporaryDirectory() as folder:
        os.environ["NEUROTIC_LIKE_HOME"] = str(Path(folder, "home"))
        for result in import_module(f"tests.benchmarks.{name}").run(Path(folder)):
            print(result, flush=True)
