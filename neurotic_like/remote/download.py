"""Fetches a dataset's files over HTTP, HTTPS or FTP. A file gets its name only when complete."""

import http.client
import urllib.error
import urllib.request
from pathlib import Path
from urllib.parse import quote, urlsplit

from neurotic_like.base.errors import InputError, cause
from neurotic_like.base.files import replacing
from neurotic_like.base.job import Job
from neurotic_like.descriptor import Entry, Key

_SCHEMES = ("http", "https", "ftp")
_TIMEOUT = 30  # s without an answer
_CHUNK = 2**18


def download_all(entry: Entry, job: Job, *, overwrite: bool = False) -> list[Path]:
    """Fetch each file that is not here yet, and give those that came."""
    fetched = [
        download(entry, key, part, overwrite=overwrite) for key, part in job.each([*entry.paths()])
    ]
    return [path for path in fetched if path]


def download(entry: Entry, key: Key, job: Job, *, overwrite: bool = False) -> Path | None:
    """Fetch the file that `key` names. The user's own epoch table is never overwritten."""
    target, is_epochs = entry.path(key), key == ("epoch_encoder_file",)
    if target is None or (target.exists() and (is_epochs or not overwrite)):
        return None
    url = _address(entry, key, target)
    try:
        with urllib.request.urlopen(url, timeout=_TIMEOUT) as answer:
            _save(answer, target, job)
    except (OSError, http.client.HTTPException, ValueError) as error:
        if isinstance(error, urllib.error.HTTPError):
            error.close()
            if error.code == 404 and is_epochs:
                return None  # nobody has marked anything yet
        raise InputError(
            f"{target.name} could not be downloaded from {url}: {cause(error)}. "
            'Check your connection, the free disk space and "remote_data_dir".'
        ) from error
    return target


def _address(entry: Entry, key: Key, target: Path) -> str:
    remote = entry.remote_dir
    if remote is None:
        text = f'{target.name} cannot be downloaded. Add a "remote_data_dir" with its URL.'
    elif urlsplit(remote).scheme not in _SCHEMES:
        text = f"{remote} cannot be downloaded from. Use an http, https or ftp address."
    elif not target.resolve().is_relative_to(entry.folder.resolve()):
        text = (
            f"{target} is outside {entry.folder}, and downloads stay inside that folder. "
            "Use a relative path without .., or download the file yourself."
        )
    else:
        folder = quote(remote.rstrip("/"), safe="%/:@[]")
        return f"{folder}/{quote(entry.file_name(key) or '')}"
    raise InputError(str(entry.problem(key, text)))


def _save(answer: http.client.HTTPResponse, target: Path, job: Job) -> None:
    size, done = int(answer.headers.get("Content-Length") or 0), 0
    target.parent.mkdir(parents=True, exist_ok=True)
    with replacing(target) as temporary, temporary.open("wb") as file:
        while chunk := answer.read(_CHUNK):
            done += file.write(chunk)
            job.report(done / size if size else 0.0, f"Downloading {target.name}")
        if done < size:
            raise InputError(f"the connection ended after {done:,} of {size:,} bytes")
