import keyring
import pytest
import yaml

from neurotic_like.remote import logins, transfer
from tests.remote.serving import Site


@pytest.fixture(autouse=True)
def vault(monkeypatch, tmp_path):
    """Stands in for the system's keyring. No test sees the user's logins, or waits to try again."""
    kept = {}
    monkeypatch.setattr(keyring, "get_password", lambda _, name: kept.get(name))
    monkeypatch.setattr(keyring, "set_password", lambda _, name, text: kept.update({name: text}))
    monkeypatch.setattr(logins, "_given", {})
    monkeypatch.setattr(transfer, "PAUSES", (0, 0, 0))
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.setenv("no_proxy", "*")
    return kept


@pytest.fixture
def site():
    with Site() as site:
        yield site


@pytest.fixture
def describe(tmp_path):
    def describe(url, **keys):
        (folder := tmp_path / "local").mkdir(exist_ok=True)
        (path := folder / "a.yml").write_text(
            yaml.safe_dump({"a": {"remote_data_dir": url} | keys})
        )
        return path

    return describe
