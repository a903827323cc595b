import hashlib
import shutil
import zipfile
from contextlib import closing

import numpy as np
import pandas as pd
import pytest
import yaml

from neurotic_like import AnnotationStore
from neurotic_like.base.job import Job
from neurotic_like.cli.main import main
from neurotic_like.dataset.file_choice import describe_files
from neurotic_like.dataset.loading import load
from neurotic_like.demo import cortex
from tests.making import analog, write_mat
from tests.video_files import number_in, write_numbered_video


def opened(path):
    return closing(load(describe_files([path]).entry(), Job()))


def results(path, out):
    assert main(["process", str(path), "--out", str(out)]) == 0
    return {file.name: file.read_bytes() for file in out.glob("*.csv")}


def test_a_zip_of_real_data_gives_the_same_numbers_elsewhere(aplysia, tmp_path):
    before = results(aplysia / "analysis.yml", tmp_path / "before")
    assert main(["pack", str(aplysia / "analysis.yml"), "--out", str(tmp_path / "p.zip")]) == 0
    shutil.rmtree(aplysia)
    with zipfile.ZipFile(tmp_path / "p.zip") as archive:
        archive.extractall(tmp_path / "there")
    pack = tmp_path / "there/p"
    assert results(pack, tmp_path / "after") == before and main(["check", str(pack)]) == 0
    sums = dict(line.split("  ")[::-1] for line in (pack / "SHA256SUMS").read_text().splitlines())
    assert sums == {
        p.relative_to(pack).as_posix(): hashlib.sha256(p.read_bytes()).hexdigest()
        for p in pack.rglob("*.*")
        if p.is_file()
    }
    assert str(tmp_path) not in (pack / "dataset.yml").read_text()


def test_a_span_of_real_data_has_its_samples_spikes_and_frames(aplysia, tmp_path):
    for name in ("analysis", "metadata"):
        assert (
            main(
                [
                    "pack",
                    str(aplysia / f"{name}.yml"),
                    "--span",
                    "660",
                    "664",
                    "--out",
                    str(tmp_path / name),
                ]
            )
            == 0
        )
    with opened(aplysia / "analysis.yml") as whole, opened(tmp_path / "analysis") as part:
        for name, channel in whole.raw.channels.items():
            (old,), (new,) = channel.pieces, part.raw.channels[name].pieces
            assert (
                new.read() == old.read(old.index_from(660), old.index_from(664))
            ).all() and new.units == old.units
        for old, new in zip(whole.activity.trains, part.activity.trains, strict=True):
            assert new.times[abs(new.times - 662) < 1.8] == pytest.approx(
                old.times[abs(old.times - 662) < 1.8], abs=1e-9
            )
    with opened(aplysia / "metadata.yml") as whole, opened(tmp_path / "metadata") as part:
        for time in (660, 661.234, 663.99):
            old, new = (next(iter(d.cameras.values())) for d in (whole, part))
            assert new.starts[new.frame_at(time)] == pytest.approx(old.starts[old.frame_at(time)])
            a, b = (c.videos[0].frame(c.frame_at(time)).astype(float) for c in (old, new))
            assert np.abs(a - b).mean() < 3


def test_a_span_stays_in_step_through_drift_a_pause_and_several_files(tmp_path):
    write_mat(tmp_path / "d.mat", [analog("x", np.arange(9000), t_start=100)])
    (film := tmp_path / "films").mkdir()
    for k in range(2):
        write_numbered_video(film / f"{k}.mp4", 100, 25)
    keys = {
        "data_file": "d.mat",
        "video_file": [str(film / "0.mp4"), "films/1.mp4"],
        "video_offset": 99.5,
        "video_rate_correction": 1.02,
        "video_jumps": [[102, 0.7]],
        "epoch_encoder_file": "e.csv",
    }
    (tmp_path / "d.yml").write_text(yaml.safe_dump({"d": keys}))
    with AnnotationStore(tmp_path / "e.csv") as store:
        for start in (100, 102):
            store.add(start, start + 0.5, "bite")
    for name, flags in [("whole", []), ("part", ["--span", "101", "105"])]:
        assert main(["pack", str(tmp_path / "d.yml"), "--out", str(tmp_path / name), *flags]) == 0
        with opened(tmp_path / name) as packed:
            assert (
                not packed.problems
                and [row.start for row in packed.marks] == [100, 102][bool(flags) :]
            )
            camera = next(iter(packed.cameras.values()))
            for time in np.arange(101.003, 105, 0.0731):
                video, number = camera.locate(camera.frame_at(time))
                assert (
                    number_in(video.frame(number))
                    == int((time - 99.5 + 0.7 * (time >= 102)) * 1.02 * 25) % 100
                )


def test_a_series_of_recordings_with_several_files_each(tmp_path, capsys):
    (data := tmp_path / "data").mkdir()
    cortex.make_cortex(data, Job())
    response = {
        "name": "r",
        "events": "go",
        "after": 0.1,
        "overrule": [{"use": False, "sweep": 1}],
        "windows": [{"name": "w", "channel": "ch7", "start": 0, "end": 0.05}],
    }
    keys = {
        "data_dir": "data",
        "recordings": [{"data_file": f"synthetic-cortex-{k}.vhdr", "value": k} for k in (1, 2, 3)],
        "event_searches": [{"name": "go", "method": "ttl", "channel": "Stimulus"}],
        "evoked_responses": [response],
    }
    (path := tmp_path / "d.yml").write_text(yaml.safe_dump({"d": keys}))
    before = results(path, tmp_path / "before")
    assert main(["pack", str(path), "--out", str(tmp_path / "whole")]) == 0
    assert main(["pack", str(path), "--out", str(tmp_path / "whole")]) == 1
    assert results(tmp_path / "whole", tmp_path / "after") == before
    assert len(list((tmp_path / "whole").rglob("synthetic*"))) == 9
    assert main(["pack", str(path), "--span", "6.5", "99", "--out", str(tmp_path / "part")]) == 0
    assert '"overrule" counts from the start' in capsys.readouterr().err
    results(tmp_path / "part", tmp_path / "later")
    old, new = (
        pd.read_csv(tmp_path / name / "evoked.csv")[["Value", "Peak"]].to_numpy()
        for name in ("before", "later")
    )
    assert new == pytest.approx(old[1:])


@pytest.mark.parametrize(("span", "reason"), [("2 4", "no samples in"), ("5 6", '"filters" uses')])
def test_a_span_that_would_not_open_is_refused(tmp_path, capsys, span, reason):
    samples = np.ones(1000)
    write_mat(tmp_path / "d.mat", [analog("a", samples)], [analog("b", samples, t_start=5)])
    (path := tmp_path / "d.yml").write_text(
        "d: {data_file: d.mat, filters: {channel: a, lowpass: 9}}"
    )
    assert main(["pack", str(path), "--out", str(tmp_path / "p"), "--span", *span.split()]) == 1
    assert reason in capsys.readouterr().err
