"""Makes keys.md and descriptor.schema.json from the models of the descriptor's keys."""

import json
from collections.abc import Iterator
from pathlib import Path

from neurotic_like.descriptor import reference as r
from neurotic_like.descriptor.schema import json_schema
from neurotic_like.descriptor.section import Section
from neurotic_like.descriptor.settings import Config, with_plugins
from neurotic_like.descriptor.yaml_edit import flow

INTRO = """# Keys of a descriptor

`python docs/reference.py` makes this page from the models that check a [descriptor](descriptor.md).
Times are in seconds and frequencies in Hz. A key in bold is required.
"""


def takes(shape: r.Shape) -> str:
    if shape.item:
        return f"{shape.kind} of {takes(shape.item)}"
    return ", ".join(f"`{choice}`" for choice in shape.choices) or shape.kind


def tables(section: type[Section], title: str, path: str = "") -> Iterator[str]:
    keys = r.keys_of(section)
    yield f"\n## {title}\n\n| Key | Takes | Default | Meaning |\n|---|---|---|---|\n"
    for key in keys:
        name = f"**`{key.name}`**" if key.is_required else f"`{key.name}`"
        name = f"[{name}](#{path.replace(' ', '-')}{key.name})" if key.shape.group else name
        default = "" if key.default is None else f"`{flow(key.default)}`"
        yield f"| {name} | {takes(key.shape)} | {default} | {key.meaning} |\n"
    for name, variant in section.variants().items():
        yield from tables(variant, f"{title} with method {name}")
    for key in keys:
        if key.shape.group:
            yield from tables(key.shape.group, path + key.name, f"{path}{key.name} ")


def files() -> dict[str, str]:
    page = [INTRO, *tables(with_plugins(), "A dataset"), *tables(Config, "neurotic_config")]
    schema = json.dumps(json_schema(), indent=1, ensure_ascii=False)
    return {"keys.md": "".join(page), "descriptor.schema.json": f"{schema}\n"}


if __name__ == "__main__":
    for name, text in files().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
