"""The JSON Schema of pipelines, with which editors complete and check them."""

from dataclasses import fields
from typing import Any, get_origin, get_type_hints

from pydantic import TypeAdapter

from .._options import members
from ._settings import PIPELINE_VERSION
from ._step import Step
from .steps import STEPS

_PATHS = [{"type": "string"}, {"type": "array", "items": {"type": "string"}}]


def pipeline_schema() -> dict[str, Any]:
    with_options = {
        "type": "object",
        "properties": {name: _options_schema(step) for name, step in STEPS.by_name.items()},
        "additionalProperties": False,
        "minProperties": 1,
        "maxProperties": 1,
    }
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "qsm-imbalance pipeline",
        "type": "object",
        "required": ["version"],
        "additionalProperties": False,
        "properties": {
            "version": {"const": PIPELINE_VERSION, "description": "The version of this format."},
            "extends": {"anyOf": _PATHS, "description": "Presets that this file builds on."},
            "inputs": {"anyOf": _PATHS, "description": "Files, folders or patterns, relative to this file."},
            "output": {"type": "string", "description": "The folder to write to.", "default": "results"},
            "steps": {"type": "array", "items": {"anyOf": [{"enum": list(STEPS.by_name)}, with_options]}},
        },
    }


def _option_schema(annotation: Any) -> dict[str, Any]:
    """Besides its own type, a list may be written as one value, and text as a number or a list."""
    kinds = {get_origin(member) or member for member in members(annotation)}
    loose = (
        ["string", "number"] * (tuple in kinds)
        + ["number", "array"] * (str in kinds)
        + ["object"] * (dict in kinds)
    )
    exact = TypeAdapter(annotation).json_schema()
    return {"anyOf": [exact, {"type": loose}]} if loose else exact


def _options_schema(step: Step) -> dict[str, Any]:
    types = get_type_hints(step.options)
    properties = {
        entry.name: _option_schema(types[entry.name])
        | {"description": step.options.describe(entry.name), "default": entry.default}
        for entry in fields(step.options)
    }
    return {
        "description": step.summary,
        "type": ["object", "null"],
        "properties": properties,
        "additionalProperties": False,
    }
