"""Against a stand-in that keeps to the API's reference. Nothing here reaches Google."""

import hashlib
import json
import re
from urllib.parse import parse_qsl, urlsplit

import pytest

from neurotic_like import InputError
from neurotic_like.remote import drive
from tests.remote.serving import Handler, Site
from tests.remote.test_download import DATA, OTHER, cancelled_halfway, fetch, visible

FOLDER, SHORTCUT = (f"application/vnd.google-apps.{kind}" for kind in ("folder", "shortcut"))
STRING = r"'((?:[^'\\]|\\['\\])*)'"


class Drive(Handler):
    def do_GET(self):
        site, url = self.server, urlsplit(self.path)
        query = dict(parse_qsl(url.query))
        if self.headers["Authorization"] != "Bearer token":
            return self.answer(401)
        if site.failures:
            return self.answer(
                site.failures.pop(), body=b'{"errors": [{"reason": "userRateLimitExceeded"}]}'
            )
        is_able = query.get("supportsAllDrives") == "true"
        items = {id: item for id, item in site.items.items() if is_able or not item.get("driveId")}
        if url.path == "/drives":
            return self.page(
                "drives", [{"id": "d0", "name": "Other"}, {"id": "d1", "name": "Lab"}], query
            )
        if url.path == "/files":
            name, parent, untrashed = re.fullmatch(
                rf"name = {STRING} and {STRING} in parents( and trashed = false)?", query["q"]
            ).groups()
            is_shared = (query.get("corpora"), query.get("includeItemsFromAllDrives")) == (
                "drive",
                "true",
            )
            found = [
                {"id": id} | item
                for id, item in items.items()
                if (item["name"].lower(), item["parent"])
                == (re.sub(r"\\(.)", r"\1", name).lower(), parent)
                and item.get("driveId") == (query["driveId"] if is_shared else None)
                and not (untrashed and item.get("trashed"))
            ]
            return self.page("files", found, query)
        if (id := url.path.removeprefix("/files/")) not in items:
            return self.answer(404)
        if query.get("alt") == "media":
            return self.send_file(site.files[id])
        facts = items[id] | {"md5Checksum": hashlib.md5(site.files.get(id, b"")).hexdigest()}
        self.answer(
            200, body=json.dumps({k: facts[k] for k in query["fields"].split(",")}).encode()
        )

    def page(self, kind, found, query):
        """The first page is empty, and each other has one item."""
        at = int(query.get("pageToken", -1))
        has_more = at + 1 < len(found) and "nextPageToken" in query["fields"]
        page = {kind: found[at : at + 1]} | ({"nextPageToken": str(at + 1)} if has_more else {})
        self.answer(200, body=json.dumps(page).encode())


def item(name, parent, kind="application/octet-stream", **more):
    return {"name": name, "parent": parent, "mimeType": kind} | more


@pytest.fixture
def service(monkeypatch):
    with Site(handler=Drive) as site:
        monkeypatch.setattr(drive, "API", site.url)
        monkeypatch.setattr(drive, "access_token", lambda: "token")
        site.items = {
            "f1": item("Ann's study", "root", FOLDER),
            "old": item("d.abf", "f1", trashed=True),
            "capital": item("D.abf", "f1"),
            "own": item("d.abf", "f1"),
            "sheet": item("e.csv", "f1", "application/vnd.google-apps.spreadsheet"),
            "f2": item("rats", "d1", FOLDER, driveId="d1"),
            "link": item(
                "all",
                "d1",
                SHORTCUT,
                driveId="d1",
                shortcutDetails={"targetId": "f2", "targetMimeType": FOLDER},
            ),
            **{
                id: item(name, "f2", driveId="d1")
                for id, name in [("shared", "d.abf"), ("t1", "twin.abf"), ("t2", "twin.abf")]
            },
        }
        site.files, site.has_tags = {"own": DATA, "shared": OTHER}, False
        yield site


@pytest.mark.parametrize(
    ("folder", "content"),
    [("My Drive/Ann's study", DATA), ("Lab/rats", OTHER), ("Lab/all/", OTHER)],
    ids=["own", "shared", "shortcut"],
)
def test_files_are_found_through_pages(service, describe, folder, content):
    service.drops_after = 200_000
    fetch(path := describe(f"gdrive://{folder}", data_file="d.abf", epoch_encoder_file="none.csv"))
    assert visible(path) == {"d.abf": content}


def test_a_changed_file_starts_anew_and_a_rate_limit_is_waited_out(service, describe):
    cancelled_halfway(path := describe("gdrive://My Drive/Ann's study", data_file="d.abf"))
    service.files["own"], service.failures = b"x" + DATA[1:], [403]
    fetch(path)
    assert visible(path) == {"d.abf": service.files["own"]}


@pytest.mark.parametrize(
    ("folder", "name", "message"),
    [
        ("Lab/rats", "twin.abf", "2 items named"),
        ("Labb", "d.abf", 'Did you mean "Lab"'),
        ("My Drive/Ann's study", "e.csv", "Google document"),
    ],
)
def test_what_is_unclear_is_refused(service, describe, folder, name, message):
    with pytest.raises(InputError, match=message):
        fetch(describe(f"gdrive://{folder}", data_file=name))


def test_signing_in_says_what_it_needs():
    with pytest.raises(InputError, match=drive.CLIENT_FILE):
        drive.access_token()
