import re
from dataclasses import replace
from pathlib import Path

import pytest

from neurotic_like import Dataset
from neurotic_like.base.job import Job
from neurotic_like.dataset.loading import load
from neurotic_like.descriptor import read_descriptor
from tests.pipeline.rig import SECONDS, STIMULI, write_rig

ROOT = Path(__file__).parents[1]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (name, anchor)


def test_the_step_in_the_architecture_page_gives_its_table(tmp_path):
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    exec(page.split("```python")[1].split("```")[0], names := {})
    dataset = load(read_descriptor(write_rig(tmp_path)).entry(), Job())
    table = Dataset(replace(dataset, outputs=[*dataset.outputs, *names["OUTPUTS"]])).table(
        "mean_rates"
    )
    assert table.loc[0].tolist() == ["u", pytest.approx(sum(10 + STIMULI) / SECONDS)]
