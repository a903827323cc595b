"""Downloads by FTP, anonymously unless the server asks for a login."""

import ftplib
import socket
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from urllib.parse import unquote, urlsplit

from neurotic_like.base.errors import InputError, cause
from neurotic_like.remote import logins
from neurotic_like.remote.server import (
    CHUNK,
    TIMEOUT,
    FileMissing,
    ServerResponse,
    TransferInterrupted,
)

_LOST = (OSError, EOFError, ftplib.error_temp, ftplib.error_reply, ftplib.error_proto)


class FtpServer:
    """A folder on an FTP server, from which files are downloaded."""

    def __init__(self, folder: str) -> None:
        self._origin, self._parts = (
            logins.origin_of(folder),
            urlsplit(folder, allow_fragments=False),
        )

    def close(self) -> None:
        """Each file has a connection of its own."""

    @contextmanager
    def open(self, name: str, offset: int, version: str | None) -> Iterator[ServerResponse]:
        path = f"{unquote(self._parts.path).rstrip('/')}/{name}".removeprefix("/")
        with closing(ftplib.FTP(timeout=TIMEOUT)) as ftp:
            try:
                self._log_in(ftp)
                ftp.voidcmd("TYPE I")
                size = now = None
                with suppress(ftplib.error_perm):  # old servers have neither command
                    size = ftp.size(path)
                    now = ftp.voidcmd(f"MDTM {path}")[4:]
                offset *= now == version and offset < (size or 0) and _can_resume(ftp)
                data = ftp.transfercmd(f"RETR {path}", offset or None)
            except ftplib.error_perm as error:
                is_missing = str(error).startswith("550") and size is None
                raise (FileMissing if is_missing else InputError)(
                    f'the server says "{error}". Check the name, and your access'
                ) from error
            except _LOST as error:
                raise TransferInterrupted(
                    f"{self._origin} does not answer ({cause(error)})"
                ) from error
            with data:
                yield ServerResponse(_chunks(ftp, data), offset, size, now)

    def _log_in(self, ftp: ftplib.FTP) -> None:
        ftp.connect(self._parts.hostname or "", self._parts.port or 21)
        login = logins.known(self._origin)
        try:
            ftp.login(login.user, login.password) if login else ftp.login()
        except ftplib.error_perm:
            raise logins.NeedsLogin(self._origin, login) from None
        if login:
            logins.accepted(self._origin, login)


def _can_resume(ftp: ftplib.FTP) -> bool:
    with suppress(ftplib.error_perm):
        return bool(ftp.sendcmd("REST 0"))
    return False


def _chunks(ftp: ftplib.FTP, data: socket.socket) -> Iterator[bytes]:
    try:
        while chunk := data.recv(CHUNK):
            yield chunk
        data.close()
        ftp.voidresp()
    except (*_LOST, ftplib.error_perm) as error:
        raise TransferInterrupted(f"the connection was lost ({cause(error)})") from error
