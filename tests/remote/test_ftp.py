import os
import subprocess
import sys

import pytest

from neurotic_like import InputError
from neurotic_like.remote import logins
from tests.remote.test_download import DATA, OTHER, cancelled_halfway, fetch, visible

SERVER = """
import sys
from pyftpdlib.authorizers import DummyAuthorizer
from pyftpdlib.handlers import FTPHandler
from pyftpdlib.servers import FTPServer
FTPHandler.authorizer, FTPHandler.auth_failed_timeout = DummyAuthorizer(), 0
FTPHandler.authorizer.add_user(sys.argv[2], "secret", sys.argv[1])
server = FTPServer(("127.0.0.1", 0), FTPHandler)
print(server.address[1], flush=True)
server.serve_forever()
"""


@pytest.fixture
def served(tmp_path, request):
    (folder := tmp_path / "served/my rat").mkdir(parents=True)
    (folder / "é #1.abf").write_bytes(DATA)
    command = [sys.executable, "-c", SERVER, folder.parent, getattr(request, "param", "anonymous")]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
    ) as server:
        yield f"ftp://127.0.0.1:{server.stdout.readline().strip()}", folder / "é #1.abf"
        server.kill()


@pytest.mark.parametrize("changes", [False, True])
def test_a_download_resumes_unless_the_file_has_changed(served, describe, changes):
    url, file = served
    cancelled_halfway(
        path := describe(f"{url}/my rat", data_file=file.name, epoch_encoder_file="e.csv")
    )
    stamp = file.stat().st_mtime + 60 * changes
    file.write_bytes(OTHER[:100] + DATA[100:])  # shows whether the start is fetched again
    os.utime(file, (stamp, stamp))
    fetch(path)
    assert visible(path) == {file.name: file.read_bytes() if changes else DATA}


@pytest.mark.parametrize("served", ["me"], indirect=True)
def test_a_login_is_asked_for_or_taken_from_netrc(served, describe, tmp_path):
    url, file = served
    with pytest.raises(logins.NeedsLogin, match="unencrypted"):
        fetch(path := describe(f"{url}/my rat", data_file=file.name))
    (tmp_path / "netrc").write_text("machine 127.0.0.1 login me password secret\n")
    assert len(fetch(path)) == 1
    with pytest.raises(InputError, match=r"gone\.abf could not be downloaded.*550"):
        fetch(describe(url, data_file="gone.abf"))
