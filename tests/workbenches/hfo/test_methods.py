import inspect

import pytest

from neurotic_like import plugins
from neurotic_like.workbenches.hfo.keys import HfoDetector
from neurotic_like.workbenches.hfo.methods.registry import methods


@pytest.mark.parametrize("name", [*HfoDetector.model_fields, "loudness"])
def test_a_parameter_may_not_be_named_like_a_key_of_the_detector(monkeypatch, name):
    def loud(samples, rate, *, level=1.0):
        return []

    *given, level = inspect.signature(loud).parameters.values()
    loud.__signature__ = inspect.Signature([*given, level.replace(name=name)])
    monkeypatch.setattr(plugins, "installed", lambda: [plugins.Plugin(hfo_detectors={"x": loud})])
    assert ("x" in methods.__wrapped__()) == (name == "loudness")
