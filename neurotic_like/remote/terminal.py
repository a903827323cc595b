"""Downloads from a terminal or a notebook, where the user types the answers to questions."""

import getpass
import sys
from pathlib import Path

from neurotic_like.base.job import Job
from neurotic_like.descriptor import Entry, Key
from neurotic_like.remote import logins
from neurotic_like.remote.download import NeedsConsent, download

_TRIES = 3


def download_asking(
    entry: Entry, job: Job, only: Key | None = None, *, overwrite: bool, allow_outside: bool
) -> list[Path]:
    """With nobody to ask, the question is raised as an error."""
    can_ask, asked = bool(sys.stdin and sys.stdin.isatty()) or "ipykernel" in sys.modules, 0
    while True:
        try:
            return download(entry, job, only, overwrite=overwrite, allow_outside=allow_outside)
        except NeedsConsent as error:
            if not (can_ask and _agrees(f"{error.question} Allow it?")):
                raise
            allow_outside = True
        except logins.NeedsLogin as error:
            if not can_ask or (asked := asked + 1) > _TRIES:
                raise
            login = logins.Login(input(f"{error.question}\nUser name: "), getpass.getpass())
            logins.give(error.origin, login, remember=_agrees("Remember them in the keyring?"))


def _agrees(question: str) -> bool:
    return input(f"{question} [y/N] ").strip().lower() in ("y", "yes")
