import pandas as pd
import pytest
import yaml

from neurotic_like.base.job import Job
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import read_descriptor
from neurotic_like.export.results import write_results


@pytest.fixture
def loaded(tmp_path):
    def loaded(**keys):
        (path := tmp_path / "made.yml").write_text(yaml.safe_dump({"made": keys}))
        return load(read_descriptor(path).entry(), Job())

    return loaded


@pytest.fixture
def processed(loaded, tmp_path):
    """The tables by their stems, and all warnings as one text under "said"."""

    def processed(**keys):
        dataset = loaded(**keys)
        assert dataset.result_errors == []
        written = write_results(dataset, tmp_path / "out", Job())
        tables = {path.stem: pd.read_csv(path) for path in written if path.suffix == ".csv"}
        return tables | {"said": "\n".join(problem.text for problem in dataset.problems)}

    return processed
