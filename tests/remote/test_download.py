import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler

import pytest

from neurotic_like import InputError, MetadataSelector
from neurotic_like.cli.main import main


class Handler(SimpleHTTPRequestHandler):
    def do_GET(self):
        if "cut" not in self.path:
            return super().do_GET()
        self.send_response(200)
        self.send_header("Content-Length", "100")
        self.end_headers()
        self.wfile.write(b"short")

    def log_message(self, *_):
        pass


@pytest.fixture
def descriptor(tmp_path):
    """Writes a descriptor whose files are on a server on this machine."""
    (served := tmp_path / "served" / "rat").mkdir(parents=True)
    (served / "é #1.txt").write_text("data")
    (served / "epochs.csv").write_text("theirs")
    (tmp_path / "local").mkdir()
    with HTTPServer(("127.0.0.1", 0), partial(Handler, directory=served.parent)) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()

        def write(keys):
            path = tmp_path / "local" / "a.yml"
            root = f"neurotic_config: {{remote_data_root: 'http://127.0.0.1:{server.server_port}'}}"
            path.write_text(f"{root}\na: {{remote_data_dir: rat, {keys}}}", encoding="utf-8")
            return path

        yield write
        server.shutdown()


def test_fetch_gets_files_and_forgives_a_missing_epoch_table(descriptor):
    path = descriptor("data_dir: d, data_file: 'é #1.txt', epoch_encoder_file: none.csv")
    assert main(["fetch", str(path)]) == 0
    assert [(p.name, p.read_text()) for p in (path.parent / "d").iterdir()] == [
        ("é #1.txt", "data")
    ]


def test_local_epochs_are_never_overwritten(descriptor):
    path = descriptor("epoch_encoder_file: epochs.csv")
    path.with_name("epochs.csv").write_text("mine")
    MetadataSelector(path, initial_selection="a").download_all_data_files(overwrite_existing=True)
    assert path.with_name("epochs.csv").read_text() == "mine"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("data_file: cut.txt", "ended after 5 of 100"),
        ("data_file: absent.txt", "404"),
        ("data_dir: .., data_file: epochs.csv", "outside"),
    ],
)
def test_a_failed_download_leaves_nothing(descriptor, keys, message):
    path = descriptor(keys)
    with pytest.raises(InputError, match=message):
        MetadataSelector(path, initial_selection="a").download("data_file")
    assert list(path.parent.iterdir()) == [path]
    assert not (path.parent.parent / "epochs.csv").exists()
