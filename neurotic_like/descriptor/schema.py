"""Builds the JSON Schema of descriptors, with which an editor offers keys and marks mistakes."""

from typing import Any

from pydantic import BaseModel

from neurotic_like.descriptor import reference as r
from neurotic_like.descriptor.settings import CONFIG_KEY, Config, with_plugins

_NUMERAL = r"^\s*[-+−]?(\d[\d_]*\.?\d*|\.\d+)([eE][-+]?\d+)?(:\d+\.?\d*)*\s*$"


def json_schema() -> dict[str, Any]:
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "neurotic-like descriptor",
        "type": "object",
        "properties": {CONFIG_KEY: _or_null(_group(Config))},
        "additionalProperties": _or_null(_group(with_plugins())),
    }


def _or_null(schema: dict[str, Any]) -> dict[str, Any]:
    return schema | {"type": [*schema["type"], "null"]} if "type" in schema else schema


def _group(section: type[BaseModel]) -> dict[str, Any]:
    keys, properties = r.keys_of(section), {}
    for key in keys:
        schema = _of(key.shape)
        if not key.is_required:
            schema = _or_null(schema) | (
                {"enum": [*schema["enum"], None]} if "enum" in schema else {}
            )
        properties[key.name] = (
            {"description": key.meaning}
            | schema
            | ({} if key.default is None else {"default": key.default})
        )
    variants = [
        {
            "if": {
                "type": "object",
                "properties": {"method": {"const": name}},
                "required": ["method"] * (name != section.model_fields["method"].default),
            },
            "then": _group(model),
        }
        for name, model in r.variants_of(section).items()
    ]
    required = [key.name for key in keys if key.is_required]
    parts = {"type": ["object"], "properties": properties, "required": required, "allOf": variants}
    return {name: part for name, part in parts.items() if part}


def _of(shape: r.Shape) -> dict[str, Any]:
    if shape.section:
        return _group(shape.section)
    if shape.item is None:
        if shape.choices:
            return {
                "type": ["string"],
                "enum": list(dict.fromkeys([*shape.choices, *map(str.lower, shape.choices)])),
            }
        return {
            r.TEXT: {"type": ["string", "number", "boolean"]},  # 001 and no are good names
            r.NUMBER: {"type": ["number", "string"], "pattern": _NUMERAL},
            r.WHOLE: {"type": ["integer", "string"], "pattern": _NUMERAL},
            r.FLAG: {
                "type": ["boolean", "string", "integer"],
                "enum": [True, False, "yes", "no", "on", "off", 1, 0],
            },
        }.get(shape.kind, {})  # type: ignore[return-value]
    item = _of(shape.item)
    if shape.kind == r.MAPPING:
        return {"type": ["object"], "additionalProperties": item}
    if shape.kind == r.PAIR:
        return {"type": ["array"], "items": item, "minItems": 2, "maxItems": 2}
    if shape.item.item or not item:
        return {"type": ["array"], "items": item}
    # One item may stand without brackets.
    return {k: v for k, v in item.items() if k != "enum"} | {
        "type": ["array", *item["type"]],
        "items": item,
    }
