import gzip
import hashlib
import random
import ssl
import sys

import pytest
import trustme

from neurotic_like import InputError, MetadataSelector
from neurotic_like.base.job import Cancelled, Job
from neurotic_like.cli.main import main
from neurotic_like.descriptor import read_descriptor
from neurotic_like.remote import logins, terminal
from neurotic_like.remote.download import download
from tests.remote.serving import Site

DATA, OTHER = (random.Random(seed).randbytes(600_000) for seed in (1, 2))
SUM = hashlib.sha256(DATA).hexdigest()


def fetch(path, job=None, **options):
    return download(read_descriptor(path).entry(), job or Job(), **options)


def visible(path):
    return {
        p.relative_to(path.parent).as_posix(): p.read_bytes()
        for p in path.parent.rglob("[!.]*")
        if p.is_file() and p != path
    }


def cancelled_halfway(path):
    with pytest.raises(Cancelled):
        fetch(path, job := Job(lambda done, _: job.cancel() if done > 0.3 else None))
    assert not visible(path)


def test_any_name_is_fetched_and_a_missing_epoch_table_is_no_error(site, describe):
    site.files["my rat/é #1 100%.abf"] = DATA
    path = describe(
        f"{site.url}/my rat", data_dir="d", data_file="é #1 100%.abf", epoch_encoder_file="none.csv"
    )
    assert main(["fetch", str(path)]) == 0
    assert [(p.name, p.read_bytes()) for p in (path.parent / "d").iterdir()] == [
        ("é #1 100%.abf", DATA)
    ]


def test_local_annotations_are_never_overwritten(site, describe):
    site.files = dict.fromkeys(["e.csv", "t.csv", "d.abf", "late.csv"], b"theirs")
    path = describe(
        site.url, data_file="d.abf", epoch_encoder_file="e.csv", annotations_file="t.csv"
    )
    for name in ("e.csv", "t.csv", "d.abf"):
        path.with_name(name).write_text("mine")
    MetadataSelector(path).download_all_data_files(overwrite_existing=True)
    assert visible(path) == {"e.csv": b"mine", "t.csv": b"mine", "d.abf": b"theirs"}
    site.on_request = lambda: path.with_name("late.csv").write_text("mine")
    assert (
        fetch(describe(site.url, epoch_encoder_file="late.csv")) == []
        and visible(path)["late.csv"] == b"mine"
    )


def test_dropped_connections_and_a_busy_server_are_got_over_in_one_call(site, describe):
    site.files["d.abf"], site.drops_after, site.failures = DATA, 70_000, [503, 429]
    fetch(path := describe(site.url, data_file="d.abf"))
    assert visible(path) == {"d.abf": DATA} and site.sent < 1.4 * len(DATA)
    assert len(list(path.parent.iterdir())) == 2


def test_a_cancelled_download_goes_on_later(site, describe):
    site.files["d.abf"] = DATA
    cancelled_halfway(path := describe(site.url, data_file="d.abf"))
    fetch(path)
    resumed = [headers["Range"] for _, headers in site.requests if headers["Range"]]
    assert visible(path) == {"d.abf": DATA} and int(resumed[-1][6:-1]) > 150_000


@pytest.mark.parametrize(
    "new", [OTHER, OTHER[:1000], b"x" + DATA[1:]], ids=["other", "short", "one byte"]
)
@pytest.mark.parametrize("habit", [{}, {"ignores_if_range": True}, {"has_tags": False}])
def test_resuming_notices_a_changed_file(site, describe, new, habit):
    vars(site).update(habit, files={"d.abf": DATA})
    cancelled_halfway(path := describe(site.url, data_file="d.abf"))
    site.files["d.abf"] = new
    fetch(path)
    assert visible(path) == {"d.abf": new}


def test_a_change_that_the_server_does_not_own_up_to_is_noticed_too(site, describe):
    site.files["d.abf"], site.tag = DATA, '"always"'
    cancelled_halfway(path := describe(site.url, data_file="d.abf"))
    site.files["d.abf"] = OTHER
    fetch(path)
    assert visible(path) == {"d.abf": OTHER}


@pytest.mark.parametrize(
    ("habit", "keys", "message"),
    [
        ({"drops_after": 5, "has_tags": False}, {}, "connection was lost"),
        ({"files": {}}, {}, "404"),
        ({"failures": [403]}, {}, "refuses"),
        ({"failures": [500] * 9}, {}, "busy or broken"),
        (
            {"files": {"d.abf": b"\n<!-- x -->\n<!DOCTYPE html><title>Sign in</title>"}},
            {},
            "web page",
        ),
        ({"files": {"d.abf": b"/annex/objects/MD5-s1--00"}}, {}, "pointer"),
        ({"redirect": "file://"}, {}, "not safe"),
        ({}, {"checksums": {"d.abf": "0" * 64}}, "does not have the checksum"),
        ({}, {"checksums": {"d.abf": "12"}}, "needs a SHA-256"),
    ],
)
def test_a_failed_download_leaves_nothing(site, describe, habit, keys, message):
    vars(site).update({"files": {"d.abf": DATA}} | habit)
    with pytest.raises(InputError, match=message):
        fetch(path := describe(site.url, data_file="d.abf", **keys))
    assert list(path.parent.iterdir()) == [path]


def test_a_server_that_compresses_unasked(site, describe):
    site.files["d.abf"], site.headers = gzip.compress(DATA), {"Content-Encoding": "gzip"}
    fetch(path := describe(site.url, data_file="d.abf"))
    assert visible(path) == {"d.abf": DATA}


def test_the_other_files_of_a_recording_come_too(site, describe, capsys):
    header = b"[Common Infos]\r\nDataFile=$b x.eeg\r\nMarkerFile=../../gone.vmrk\r\n"
    site.files = {
        "a.vhdr": header,
        "a x.eeg": b"1",
        "b.set": b"2",
        "b.fdt": b"3",
        "block/x.tev": DATA,
    }
    more = [{"data_file": "b.set"}, {"data_file": "block"}]
    fetch(
        path := describe(
            site.url, data_file="a.vhdr", recordings=more, checksums={"block/x.tev": SUM.upper()}
        )
    )
    assert visible(path) == site.files
    (path.parent / "block/x.tev").write_bytes(OTHER)
    assert main(["fetch", str(path)]) == 1 and "is not the file that" in capsys.readouterr().err


@pytest.mark.parametrize("way", ["..", "absolute", "link", "dangling", "hidden"])
def test_nothing_lands_outside_without_consent(site, describe, tmp_path, way):
    (outside := tmp_path / "outside").mkdir()
    site.files["d.abf"] = b"1"
    folder = {
        "..": "../outside",
        "absolute": str(outside),
        "link": "link",
        "hidden": ".config",
    }.get(way, ".")
    path = describe(site.url, data_dir=folder, data_file="d.abf")
    path.with_name("link").symlink_to(outside)
    if way == "dangling":
        path.with_name("d.abf").symlink_to(outside / "d.abf")
    assert main(["fetch", str(path)]) == 1 and not site.requests and not list(outside.iterdir())
    assert main(["fetch", str(path), "--allow-outside"]) == 0
    assert (path.parent / folder / "d.abf").read_bytes() == b"1"


@pytest.mark.parametrize("remember", ["y", "n"])
def test_a_password_is_asked_for_once_and_kept_only_if_wished(
    site, describe, vault, monkeypatch, home, capsys, remember
):
    site.files, site.login = (
        {"lab/data/_dav/d.abf": DATA, "lab/data/_dav/v.mp4": OTHER},
        "zoë:sésame",
    )
    path = describe(f"{site.url}/lab/data/_dav", data_file="d.abf", video_file="v.mp4")
    assert (
        main(["fetch", str(path), "--debug"]) == 1
        and "needs a user name" in capsys.readouterr().err
    )
    typed, passwords = iter(["zoë", "y", "zoë", remember]), iter(["wrong", "sésame"])
    monkeypatch.setattr(sys.stdin, "isatty", lambda: True)
    monkeypatch.setattr("builtins.input", lambda _: next(typed))
    monkeypatch.setattr(terminal.getpass, "getpass", lambda: next(passwords))
    assert main(["fetch", str(path), "--debug"]) == 0 and len(visible(path)) == 2
    logins._given.clear()
    assert logins.known(site.url) == (logins.Login("zoë", "sésame") if remember == "y" else None)
    written = "".join(p.read_text() for p in [path, *home.rglob("*.log")]) + str(
        capsys.readouterr()
    )
    assert "same" not in written


def test_a_password_does_not_follow_a_redirect_to_another_server(site, describe, tmp_path):
    (tmp_path / "netrc").write_text("default login me password other\n")
    with Site() as second:
        second.files["d.abf"], site.redirect, site.login = DATA, second.url, "me:secret"
        fetch(path := describe(site.url.replace("//", "//me:secret@"), data_file="d.abf"))
        assert visible(path) == {"d.abf": DATA}
        second.login = site.login
        with pytest.raises(logins.NeedsLogin, match=second.url):
            fetch(path, overwrite=True)
        assert [headers["Authorization"] for _, headers in second.requests] == [None] * 3


def test_a_password_in_the_address_is_warned_of_and_never_shown(site, describe, capsys):
    assert (
        main(["fetch", str(describe(site.url.replace("//", "//me:secret@"), data_file="d.abf"))])
        == 1
    )
    said = capsys.readouterr().err
    assert "has a password in it" in said and "404" in said and "secret" not in said


def test_certificates_are_verified_and_https_is_not_left(describe, site, tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    with Site(context) as secure:
        secure.files["d.abf"] = DATA
        with pytest.raises(InputError, match="certificate cannot be verified"):
            fetch(path := describe(secure.url, data_file="d.abf"))
        authority.cert_pem.write_to_path(tmp_path / "ca.pem")
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "ca.pem"))
        assert len(fetch(path)) == 1
        secure.redirect = site.url
        with pytest.raises(InputError, match="not safe"):
            fetch(path, overwrite=True)


def test_marks_beside_the_data_come_too_also_if_the_video_is_gone(site, describe):
    site.files = {"d.abf": DATA, "d.abf.epochs.csv": b"marks"}
    path = describe(site.url, data_file="d.abf", video_file="gone.mp4")
    with pytest.raises(InputError, match=r"gone\.mp4"):
        fetch(path)
    assert visible(path) == site.files
