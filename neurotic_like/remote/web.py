"""Downloads by HTTP, HTTPS and WebDAV. A login is never sent on to another origin."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote, urljoin, urlsplit

import requests
import urllib3
from requests.auth import HTTPBasicAuth, HTTPDigestAuth

from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.text import without_login
from neurotic_like.base.version import VERSION
from neurotic_like.remote import logins
from neurotic_like.remote.server import (
    CHUNK,
    TIMEOUT,
    AccessRefused,
    FileMissing,
    ServerResponse,
    TransferInterrupted,
)

_MOST_REDIRECTS = 10
_LONGEST_WAIT = 60  # s

Authorize = Callable[[requests.PreparedRequest], requests.PreparedRequest]


class WebServer:
    """A folder on a web server, from which files are downloaded."""

    def __init__(self, folder: str) -> None:
        self._folder = quote(without_login(folder).rstrip("/"), safe="%/:@[]")
        self._session = requests.Session()
        self._session.headers.update(
            {"User-Agent": f"neurotic-like/{VERSION}", "Accept-Encoding": "identity"}
        )
        self.authorized: dict[str, Authorize] = {}  # by origin, once it has asked

    def close(self) -> None:
        self._session.close()

    @contextmanager
    def open(self, name: str, offset: int, version: str | None) -> Iterator[ServerResponse]:
        headers = {"Range": f"bytes={offset}-"} if offset else {}
        headers |= {"If-Range": version} if offset and version else {}
        url = f"{self._folder}/{quote(name)}"
        response = self.get(url, headers)
        if offset and response.status_code == 416:  # the file has become shorter
            response.close()
            response = self.get(url)
        with response:
            if response.status_code == 404 and "/raw/master" in url:
                raise FileMissing(
                    "it is not there (404). For a private repository on GIN, write _dav in "
                    "place of raw/master"
                )
            require_success(response)
            tag = response.headers.get("ETag", "")
            yield answer_of(
                response,
                tag if tag.startswith('"') else response.headers.get("Last-Modified"),
                name,
            )

    def get(self, url: str, headers: Mapping[str, str] | None = None) -> requests.Response:
        for _ in range(_MOST_REDIRECTS):
            response = self._logged_in(url, headers or {})
            if not response.is_redirect:
                return response
            response.close()
            was_secure, url = (
                url.startswith("https"),
                without_login(urljoin(url, response.headers["Location"])),
            )
            if urlsplit(url).scheme not in (["https"] if was_secure else ["http", "https"]):
                raise InputError(
                    f"the server sends us on to {logins.origin_of(url)}, which is not safe. "
                    "Ask for a direct address"
                )
        raise InputError("the server redirects without end. Check the address in a browser")

    def _logged_in(self, url: str, headers: Mapping[str, str]) -> requests.Response:
        origin = logins.origin_of(url)
        response = self._send(url, headers)
        if response.status_code != 401 or origin in self.authorized:
            return response
        response.close()
        if (login := logins.known(origin)) is None:
            raise logins.NeedsLogin(origin, None)
        if response.headers.get("WWW-Authenticate", "").lower().startswith("digest"):
            self.authorized[origin] = HTTPDigestAuth(login.user, login.password)
        else:
            self.authorized[origin] = HTTPBasicAuth(login.user.encode(), login.password.encode())
        if (response := self._send(url, headers)).status_code in (401, 403):
            response.close()
            raise logins.NeedsLogin(origin, login)
        logins.accepted(origin, login)
        return response

    def _send(self, url: str, headers: Mapping[str, str]) -> requests.Response:
        # With no `auth` at all, requests would send what it finds in .netrc, unasked.
        authorize = self.authorized.get(logins.origin_of(url), lambda request: request)
        try:
            return self._session.get(
                url,
                headers=headers,
                auth=authorize,
                stream=True,
                allow_redirects=False,
                timeout=TIMEOUT,
            )
        except requests.exceptions.SSLError as error:
            if "CERTIFICATE_VERIFY_FAILED" not in str(error) and "match" not in str(error):
                raise TransferInterrupted("the secure connection failed") from error
            raise InputError(
                "the server's certificate cannot be verified. Tell its owner; or, if your "
                "institute has its own authority, set REQUESTS_CA_BUNDLE to that certificate's file"
            ) from error
        except (requests.ConnectionError, requests.Timeout) as error:
            raise TransferInterrupted(f"{logins.origin_of(url)} does not answer") from error
        except (requests.RequestException, urllib3.exceptions.HTTPError) as error:
            raise InputError(
                f'that is no usable address ({type(error).__name__}). Check "remote_data_dir"'
            ) from error


def require_success(response: requests.Response) -> None:
    status, wait = response.status_code, response.headers.get("Retry-After", "")
    if status in (404, 410):
        raise FileMissing(f'it is not there ({status}). Check its name and "remote_data_dir"')
    if status in (408, 429) or status >= 500:
        raise TransferInterrupted(
            f"the server is busy or broken ({status})",
            min(int(wait), _LONGEST_WAIT) if wait.isdecimal() else 0,
        )
    if status not in (200, 206):
        raise AccessRefused(f"the server refuses it ({status}). Ask its owner for access")


def answer_of(response: requests.Response, version: str | None, name: str) -> ServerResponse:
    length = response.headers.get("Content-Length", "")
    offset, size = 0, int(length) if length.isdecimal() else None
    if response.status_code == 206:
        if not (
            found := re.fullmatch(
                r"bytes (\d+)-\d+/(\d+|\*)", response.headers.get("Content-Range", "")
            )
        ):
            raise InputError("the server sends a part of it without saying which. Tell its owner")
        offset, size = int(found[1]), None if found[2] == "*" else int(found[2])
    # Some servers compress though we ask them not to. Some only label a .gz file so.
    encoding = response.headers.get("Content-Encoding", "identity")
    is_packed = encoding != "identity" and not name.endswith(".gz")

    def chunks(raw: Any) -> Iterator[bytes]:
        try:
            while chunk := raw.read1(CHUNK, decode_content=is_packed):
                yield chunk
        except (urllib3.exceptions.HTTPError, OSError) as error:
            raise TransferInterrupted(f"the connection was lost ({cause(error)[:80]})") from error

    return ServerResponse(
        chunks(response.raw), offset, None if is_packed else size, None if is_packed else version
    )
