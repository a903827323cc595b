"""The entries of more_recordings.json that are read through libraries, and FieldTrip's."""

import json

import pytest

from tests.conftest import SHARED_DATA
from tests.readers import test_real_recordings as real

LISTED = SHARED_DATA / "more_recordings.json"
FOLDERS = tuple(
    f"more/{name}/" for name in ["biopac", "igor", "xdf", "gdf", "persyst", "fif", "fieldtrip"]
)
EVERY = json.loads(LISTED.read_text(encoding="utf-8")) if LISTED.exists() else {}


@pytest.mark.parametrize("name", [name for name in EVERY if name.startswith(FOLDERS)] or ["absent"])
def test_the_right_numbers(data, name, monkeypatch):
    monkeypatch.setattr(real, "RECORDINGS", EVERY)
    real.test_the_right_numbers(data, name)
