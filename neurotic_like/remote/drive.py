"""Downloads from gdrive://<My Drive, or a shared drive>/<folders>, by version 3 of the API."""

import json
import posixpath
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from typing import Any
from urllib.parse import quote, urlencode

import requests

from neurotic_like.base.edition import system_libraries
from neurotic_like.base.errors import InputError, cause, suggest
from neurotic_like.base.folders import config_folder
from neurotic_like.remote import logins
from neurotic_like.remote.server import FileMissing, ServerResponse, TransferInterrupted
from neurotic_like.remote.web import WebServer, answer_of, require_success

API = "https://www.googleapis.com/drive/v3"
SCOPES = ["https://www.googleapis.com/auth/drive.readonly"]
CLIENT_FILE = "gdrive-client.json"

_OWN = "My Drive"
_APPS = "application/vnd.google-apps."
_CONSENT_TIME = 300  # s
_signed_in: list[Any] = []


class DriveServer:
    """A folder on Google Drive, from which files are downloaded."""

    def __init__(self, folder: str) -> None:
        self._drive, _, self._folder = folder.partition("://")[2].partition("/")
        self._web = WebServer(API)
        self._web.authorized[logins.origin_of(API)] = _authorize
        self._drive_id: str | None = None
        self._folders: dict[tuple[str, str], str] = {}

    def close(self) -> None:
        self._web.close()

    @contextmanager
    def open(self, name: str, offset: int, version: str | None) -> Iterator[ServerResponse]:
        *folders, last = posixpath.normpath(f"/{self._folder}/{name}").strip("/").split("/")
        parent = self._root()
        for part in folders:
            if (parent, part) not in self._folders:
                self._folders[parent, part] = self._child(parent, part, is_folder=True)
            parent = self._folders[parent, part]
        file = f"files/{quote(self._child(parent, last, is_folder=False), safe='')}"
        facts = self._json(file, fields="mimeType,md5Checksum", supportsAllDrives="true")
        if facts.get("mimeType", "").startswith(_APPS):
            raise InputError("it is a Google document, not a file. Upload it without converting it")
        now = facts.get("md5Checksum")
        headers = {"Range": f"bytes={offset}-"} if offset and now == version else {}
        with self._get(file, headers, alt="media", supportsAllDrives="true") as response:
            yield answer_of(response, now, name)

    def _root(self) -> str:
        if self._drive != _OWN and self._drive_id is None:
            drives = self._listed("drives", "id,name", pageSize=100)
            if not (found := [drive["id"] for drive in drives if drive["name"] == self._drive]):
                raise InputError(
                    f'you have no drive "{self._drive}". '
                    f"{suggest(self._drive, [_OWN, *(d['name'] for d in drives)])}"
                )
            self._drive_id = _only(found, self._drive)
        return self._drive_id or "root"

    def _child(self, parent: str, name: str, *, is_folder: bool) -> str:
        """A shortcut stands for its target."""
        files = self._listed(
            "files",
            "id,name,mimeType,shortcutDetails(targetId,targetMimeType)",
            q=f"name = {_quoted(name)} and {_quoted(parent)} in parents and trashed = false",
            supportsAllDrives="true",
            includeItemsFromAllDrives="true",
            **({"corpora": "drive", "driveId": self._drive_id} if self._drive_id else {}),
        )
        found = {
            target.get("targetId", file["id"])
            for file in files
            for target in [file.get("shortcutDetails", {})]
            if file["name"] == name
            and is_folder == (target.get("targetMimeType", file["mimeType"]) == f"{_APPS}folder")
        }
        if not found:
            raise FileMissing(
                f'"{name}" is not there. Check its name, and that it is shared with you'
            )
        return _only(list(found), name)

    def _listed(self, kind: str, fields: str, **query: Any) -> list[dict[str, Any]]:
        """A page may be short or empty though more follow: only the token tells."""
        found: list[dict[str, Any]] = []
        while True:
            page = self._json(kind, fields=f"nextPageToken,{kind}({fields})", **query)
            found += page.get(kind, [])
            if not page.get("nextPageToken"):
                return found
            query["pageToken"] = page["nextPageToken"]

    def _json(self, path: str, **query: Any) -> Any:
        with self._get(path, {}, **query) as response:
            try:
                return response.json()
            except requests.RequestException as error:
                raise TransferInterrupted("Google Drive's answer was cut short") from error

    @contextmanager
    def _get(self, path: str, headers: dict[str, str], **query: Any) -> Iterator[requests.Response]:
        with self._web.get(f"{API}/{path}?{urlencode(query)}", headers) as response:
            if response.status_code == 403 and "ratelimitexceeded" in response.text.lower():
                raise TransferInterrupted("Google Drive asks us to slow down", 1)
            require_success(response)
            yield response


def _quoted(text: str) -> str:
    return "'" + text.replace("\\", "\\\\").replace("'", "\\'") + "'"


def _only(ids: list[str], name: str) -> str:
    if len(ids) > 1:
        raise InputError(
            f'Google Drive has {len(ids)} items named "{name}" in one place. Rename or '
            "remove all but one"
        )
    return ids[0]


def _authorize(request: requests.PreparedRequest) -> requests.PreparedRequest:
    request.headers["Authorization"] = f"Bearer {access_token()}"
    return request


def access_token() -> str:
    """The first time, the browser opens for the user's consent. That is kept in the keyring."""
    if not find_spec("google_auth_oauthlib"):
        raise InputError(
            "Google Drive needs the gdrive extra. Run: pip install google-auth-oauthlib"
        )
    from google.auth.exceptions import RefreshError, TransportError
    from google.auth.transport.requests import Request
    from google.oauth2.credentials import Credentials

    if not _signed_in:
        with suppress(ValueError):
            _signed_in.append(
                Credentials.from_authorized_user_info(
                    json.loads(logins.secret("gdrive") or ""), SCOPES
                )
            )
    if _signed_in and not _signed_in[0].valid:
        try:
            _signed_in[0].refresh(Request())
        except RefreshError:  # the consent has been withdrawn, or has run out
            _signed_in.clear()
        except TransportError as error:
            raise TransferInterrupted("Google does not answer") from error
    if not _signed_in:
        _signed_in.append(_ask_in_browser())
        logins.keep_secret("gdrive", _signed_in[0].to_json(strip=["token", "expiry"]))
    return str(_signed_in[0].token)


def _ask_in_browser() -> Any:
    from google_auth_oauthlib.flow import InstalledAppFlow

    if not (client := config_folder() / CLIENT_FILE).is_file():
        raise InputError(
            "Google Drive needs your lab's OAuth client for desktop apps, from the Google Cloud "
            f"console. Save its JSON file as {client}"
        )
    try:
        flow = InstalledAppFlow.from_client_secrets_file(str(client), SCOPES)
        with system_libraries():
            return flow.run_local_server(port=0, timeout_seconds=_CONSENT_TIME)
    except Exception as error:
        raise InputError(
            f"signing in to Google failed ({cause(error)}). Check {client}, and try again"
        ) from error
