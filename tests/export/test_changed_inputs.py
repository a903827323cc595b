"""No export names or holds other files than those that were analysed."""

import hashlib
import json
from contextlib import closing

import numpy as np
import pytest

from neurotic_like.base.errors import InputError
from neurotic_like.base.job import Job
from neurotic_like.dataset.input_files import require_same_inputs
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import read_descriptor
from neurotic_like.export.events import export_events
from neurotic_like.export.packing.pack import pack
from neurotic_like.export.results import write_results
from neurotic_like.export.signals.writer import Options, export_signals
from neurotic_like.video.sound import Sound
from tests.making import pulses
from tests.video_files import write_numbered_video

DESCRIPTOR = """d:
  data_file: r.npy
  io_args: {sampling_rate: 1000, units: uV}
  annotations_file: notes.csv
  epoch_encoder_file: marks.csv
  tridesclous_file: sorted.csv
"""
TABLE = "Start (s),End (s),Type\n1,2,bite\n"
EXPORTS = {
    "results": lambda dataset, out: write_results(dataset, out, Job()),
    "signals": lambda dataset, out: export_signals(dataset, out / "a.mat", Options(), Job()),
    "events": lambda dataset, out: export_events(dataset, dataset.marks, 0.1, 0.1, out, Job()),
    "pack": lambda dataset, out: pack(dataset, out, None, Job()),
    "span": lambda dataset, out: pack(dataset, out, (0, 3), Job()),
}


def loaded(folder, more=""):
    np.save(folder / "r.npy", pulses([1, 2]))
    (folder / "sorted.csv").write_text("100,1\n200,1\n")
    for name in ("notes.csv", "marks.csv"):
        (folder / name).write_text(TABLE)
    (folder / "d.yml").write_text(DESCRIPTOR + more)
    return load(read_descriptor(folder / "d.yml").entry("d"), Job())


def change_last_but_one_byte(path):
    content = path.read_bytes()
    path.write_bytes(content[:-2] + b"2" + content[-1:])


def checksums(folder):
    return {p.name: hashlib.sha256(p.read_bytes()).hexdigest() for p in folder.glob("[!.]*.*")}


def recorded(dataset, out):
    write_results(dataset, out, Job())
    record = json.loads((out / "provenance.json").read_text())
    named = {one["path"].replace("\\", "/").split("/")[-1]: one for one in record["inputs"]}
    return {name: one["sha256"] for name, one in named.items()}, " ".join(record["warnings"])


@pytest.mark.parametrize("export", EXPORTS)
@pytest.mark.parametrize("name", ["r.npy", "notes.csv", "sorted.csv"])
def test_a_changed_input_stops_each_export(tmp_path, export, name):
    dataset, out = loaded(tmp_path), tmp_path / "out"
    change_last_but_one_byte(tmp_path / name)
    with pytest.raises(InputError, match=f"{name} has changed since it was opened"):
        EXPORTS[export](dataset, out)
    assert not out.exists()


@pytest.mark.parametrize("export", [write_results, lambda d, out, job: pack(d, out, None, job)])
def test_a_change_during_the_export_stops_it(tmp_path, export):
    dataset = loaded(tmp_path)

    def on_progress(fraction, text):
        if "checksum" in text or "Packing" in text:
            change_last_but_one_byte(tmp_path / "r.npy")

    with pytest.raises(InputError, match="has changed"):
        export(dataset, tmp_path / "out", Job(on_progress))
    assert not (tmp_path / "out").exists()


def test_touched_files_export_and_a_grown_or_removed_one_does_not(tmp_path):
    dataset, sums = loaded(tmp_path), checksums(tmp_path)
    for name in sums:
        (tmp_path / name).touch()
    named, warnings = recorded(dataset, tmp_path / "out")
    assert named == sums and "changed" not in warnings
    (tmp_path / "sorted.csv").rename(tmp_path / "away")
    with pytest.raises(InputError, match="it is missing"):
        recorded(dataset, tmp_path / "out")
    (tmp_path / "away").rename(tmp_path / "sorted.csv")
    with (tmp_path / "r.npy").open("ab") as file:
        file.write(bytes(8))
    with pytest.raises(InputError, match="has grown"):
        recorded(dataset, tmp_path / "out")


def test_the_descriptor_and_the_marks_are_named_only_as_they_were_used(tmp_path):
    dataset, sums = loaded(tmp_path), checksums(tmp_path)
    (tmp_path / "d.yml").write_text(DESCRIPTOR + "  data_offset: 5\n")
    (tmp_path / "marks.csv").write_text(TABLE + "3,4,swallow\n")
    named, warnings = recorded(dataset, tmp_path / "out")
    assert named == {name: digest for name, digest in sums.items() if name != "marks.csv"}
    assert "descriptor has changed" in warnings and "marks.csv does not hold" in warnings


def test_a_plug_ins_file_counts_as_it_was_last_read(tmp_path):
    (model := tmp_path / "m.safetensors").write_text("first")
    detector = "{name: a, method: model, model_file: m.safetensors}"
    dataset = loaded(tmp_path, f"  artifact_detectors: [{detector}]\n")
    model.write_text("other")
    with pytest.raises(InputError, match="safetensors has changed"):
        require_same_inputs(dataset)
    require_same_inputs(dataset.with_entry(dataset.entry))


def test_a_changed_video_gives_no_picture_sound_or_pack(tmp_path):
    write_numbered_video(path := tmp_path / "v.mp4", 20)
    with closing(loaded(tmp_path, "  video_file: v.mp4\n  video_offset: 0\n")) as dataset:
        (video,) = dataset.cameras[()].videos
        path.touch()
        video.frame(3)
        change_last_but_one_byte(path)
        for use in (
            lambda: video.frame(3),
            lambda: video.brightness((0, 0, 9, 9)),
            lambda: Sound(video, 0).read(0, 0.1),
            lambda: pack(dataset, tmp_path / "out", None, Job()),
        ):
            with pytest.raises(InputError, match="mp4 has changed"):
                use()
        write_results(dataset, tmp_path / "out", Job())  # which do not depend on it


def test_changed_frame_times_stop_a_pack_but_no_results(tmp_path):
    write_numbered_video(tmp_path / "v.mp4", 3)
    (tmp_path / "frames.csv").write_text("Time (s)\n0.01\n0.11\n0.21\n")
    more = "  video_file: v.mp4\n  frame_times_file: frames.csv\n"
    with closing(loaded(tmp_path, more)) as dataset:
        change_last_but_one_byte(tmp_path / "frames.csv")
        with pytest.raises(InputError, match="csv has changed"):
            pack(dataset, tmp_path / "out", None, Job())
        write_results(dataset, tmp_path / "out", Job())
