import shutil

import pytest

from neurotic_like.demo import make_demo
from neurotic_like.demo.slug.simulation import simulate
from neurotic_like.descriptor import read_descriptor


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    """The descriptor of one demo that all tests share. Do not change its folder."""
    return make_demo(tmp_path_factory.mktemp("demo") / "not yet there")


@pytest.fixture
def demo_copy(demo, tmp_path):
    return shutil.copytree(demo.parent, tmp_path / "demo")


@pytest.fixture(scope="session")
def slug(demo):
    return read_descriptor(demo).entry("Synthetic sea slug")


@pytest.fixture(scope="session")
def truth():
    return simulate()
