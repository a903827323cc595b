"""Keeps passwords in memory, and in the system's keyring if the user wishes.

Each belongs to one origin (scheme, host and port), and is given to no other.
"""

import json
import logging
import netrc
import os
from contextlib import suppress
from dataclasses import dataclass, field
from urllib.parse import unquote, urlsplit

from neurotic_like.base.errors import InputError

_SERVICE = "neurotic-like"
_PORTS = {"http": 80, "https": 443, "ftp": 21}

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Login:
    """A user name and a password for one server."""

    user: str
    password: str = field(repr=False)


class NeedsLogin(InputError):
    """Raised if a server asks for a login, or refuses the one that it was given."""

    def __init__(self, origin: str, refused: Login | None) -> None:
        self.origin, self.user = origin, refused.user if refused else ""
        self.question = f"{origin} " + (
            "refused that user name or password."
            if refused
            else "needs a user name and a password."
        )
        self.question += " They are sent unencrypted." * (not origin.startswith("https"))
        super().__init__(
            f"{self.question} Download in the window or in a terminal, which ask for them, or put "
            "them in your .netrc file."
        )


_given: dict[str, Login] = {}
_to_keep: set[str] = set()


def origin_of(url: str) -> str:
    parts = urlsplit(url)
    host = f"[{parts.hostname}]" if ":" in (parts.hostname or "") else parts.hostname
    is_usual = parts.port in (None, _PORTS.get(parts.scheme))
    return f"{parts.scheme}://{host}{'' if is_usual else f':{parts.port}'}"


def give(origin: str, login: Login, *, remember: bool) -> None:
    """It goes into the keyring only once the server has taken it."""
    _given[origin] = login
    (_to_keep.add if remember else _to_keep.discard)(origin)


def take_from_address(url: str) -> None:
    if (parts := urlsplit(url)).username and parts.password:
        _given.setdefault(origin_of(url), Login(unquote(parts.username), unquote(parts.password)))


def known(origin: str) -> Login | None:
    if origin in _given:
        return _given[origin]
    with suppress(ValueError, TypeError):
        return Login(*json.loads(secret(origin) or ""))
    with suppress(OSError, ValueError, KeyError, netrc.NetrcParseError):
        # By its host alone: a "default" entry would go to any server that a descriptor names.
        user, _, password = netrc.netrc(os.environ.get("NETRC")).hosts[
            urlsplit(origin).hostname or ""
        ]
        return Login(user, password)
    return None


def accepted(origin: str, login: Login) -> None:
    if origin in _to_keep:
        _to_keep.discard(origin)
        keep_secret(origin, json.dumps([login.user, login.password]))


def secret(name: str) -> str | None:
    import keyring

    try:
        return keyring.get_password(_SERVICE, name)
    except Exception as error:  # each system's back end has errors of its own
        _log.debug("The keyring cannot be read: %s", type(error).__name__)
        return None


def keep_secret(name: str, text: str) -> None:
    import keyring

    try:
        keyring.set_password(_SERVICE, name, text)
    except Exception as error:
        _log.warning(
            "The login for %s is not remembered: this system has no keyring that can be used (%s).",
            name,
            type(error).__name__,
        )
