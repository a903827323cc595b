import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from neurotic_like.base.errors import InputError
from neurotic_like.gui.system import require_qt

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("PYTEST_QT_API", "pyqt5")

try:
    require_qt(needs_screen=False)
except InputError as error:
    if os.environ.get("REQUIRE_QT"):
        raise
    QT_TROUBLE = str(error)
    collect_ignore = ["gui"]
else:
    QT_TROUBLE = None
    pytest_plugins = ["pytestqt.plugin"]


def pytest_terminal_summary(terminalreporter):
    if QT_TROUBLE:
        terminalreporter.write_line(f"The window's tests were not run. {QT_TROUBLE}", yellow=True)


settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=int(os.environ.get("EXAMPLES", 60)),
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def home(tmp_path_factory, monkeypatch):
    """Keep every test out of the user's own settings, logs and data."""
    folder = tmp_path_factory.mktemp("home")
    monkeypatch.setenv("NEUROTIC_LIKE_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def data():
    """The read-only folder of real recordings."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the real recordings in ../shared/data are absent")
    return SHARED_DATA


@pytest.fixture
def copy_of(data, tmp_path):
    """Make a writable copy of a real file or folder."""

    def copy(relative):
        source, target = data / relative, tmp_path / Path(relative).name
        if source.is_file():
            return shutil.copyfile(source, target)
        shutil.copytree(source, target, copy_function=shutil.copyfile)
        for folder in [target, *(path for path in target.rglob("*") if path.is_dir())]:
            folder.chmod(0o755)
        return target

    return copy


@pytest.fixture
def aplysia(copy_of):
    return copy_of("neurotic/aplysia")
