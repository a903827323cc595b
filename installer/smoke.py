"""Runs an installed neurotic-like through its main jobs, away from the checkout.

python installer/smoke.py [--data SHARED_DATA] [--work DIR] -- COMMAND...
"""

import argparse
import csv
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

# What each dataset of the demo must find, at least.
DEMOS = {
    "Synthetic sea slug": 8,
    "Synthetic cortex": 20,
    "Synthetic HFOs": 30,
    "Synthetic artifacts": 40,
}

# A plug-in, since only the window trains.
TRAINING = """
from neurotic_like.plugins import Plugin

def results(dataset, job):
    from neurotic_like.workbenches.artifacts.learning import model, recipe, training

    channels, marks = list(dataset.recording.channels.values()), dataset.detections
    for name in model.OURS:
        outcome = training.train(channels, marks, recipe.TrainingOptions(name, epochs=2), job)
        model.write_model(outcome.model, dataset.entry.located(f"{name}.safetensors"))
    return {}

PLUGIN = Plugin(results=results)
"""
CLASSIFYING = """d:
  data_file: synthetic-lfp.vhdr
  artifact_detectors: {name: learned, method: model, model_file: cnn.safetensors}
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, help="the folder of real recordings")
    parser.add_argument("--work", type=Path, help="a new folder, which is kept")
    parser.add_argument("command", nargs="+")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        (work := given.work or Path(temporary)).mkdir(parents=True, exist_ok=True)
        smoke(given.command, work.resolve(), given.data)
    print("All of it works.")


def expect(is_met: object, what: str) -> None:
    if not is_met:
        sys.exit(f"Failed: {what}")


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def smoke(command: list[str], work: Path, data: Path | None) -> None:
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
    environment["NEUROTIC_LIKE_HOME"] = str(work / "home")

    def run(*words: str) -> str:
        start = time.perf_counter()
        done = subprocess.run(
            [*command, *words],
            cwd=work,
            env=environment,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=900,
        )
        print(f"{time.perf_counter() - start:6.2f} s  {' '.join(words)}", flush=True)
        expect(done.returncode == 0, done.stdout + done.stderr)
        return done.stdout

    expect(run("--version").startswith("neurotic-like"), "the version")
    expect("All readers and workbenches load." in (report := run("report")), report)
    run("demo", "--out", "demo")
    run("batch", "demo/demo.yml", "--out", "results")
    found = [row["Dataset"] for row in rows(work / "results/detections.csv")]
    for name, least in DEMOS.items():
        expect(found.count(name) >= least, f"{name} has {found.count(name)} detections")
        run("snapshot", "demo/demo.yml", name, "--out", f"{name}.png")
        expect((work / f"{name}.png").stat().st_size > 20_000, f"the picture of {name} is blank")
    for suffix in ("nwb", "mat", "edf", "csv"):
        run("export", "demo/demo.yml", "Synthetic artifacts", "--out", f"export/x.{suffix}")
        expect("CA1" in run("info", f"export/x.{suffix}"), f"the {suffix} file lacks its channel")
    run("pack", "demo/demo.yml", "--span", "5", "7", "--out", "pack")
    run("check", "pack")
    if ", torch " in report:
        (plugin := work / "home/config/plugins/training.py").parent.mkdir(
            parents=True, exist_ok=True
        )
        plugin.write_text(TRAINING)
        run("process", "demo/demo.yml", "Synthetic artifacts", "--out", "trained")
        plugin.unlink()
        (work / "demo/model.yml").write_text(CLASSIFYING)
        run("process", "demo/model.yml", "--out", "classified")
        expect(len(rows(work / "classified/detections.csv")) >= 40, "the model finds too little")
    if data:
        shutil.copytree(data, work / "data", copy_function=shutil.copyfile)
        for folder in [work / "data", *(work / "data").rglob("*/")]:
            folder.chmod(0o755)
        run(
            "snapshot",
            "data/neurotic/aplysia/metadata.yml",
            "--time",
            "660",
            "--out",
            "aplysia.png",
        )
        run("process", "data/neurotic/aplysia/analysis.yml", "--out", "aplysia")
        expect(len(rows(work / "aplysia/spikes.csv")) == 1735, "the Aplysia spikes differ")
        for path in json.loads((data / "recordings.json").read_bytes()):
            run("info", f"data/{path}")
        for path in json.loads((data / "more_recordings.json").read_bytes()):
            run("info", f"data/{path}")


if __name__ == "__main__":
    main()
