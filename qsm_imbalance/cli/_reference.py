"""Commands that list what there is, plugins included."""

import json
import textwrap
from dataclasses import fields
from typing import Annotated

import click

from .._options import choices
from .._registry import plugin_problems
from ..pipeline._schema import pipeline_schema
from ..pipeline.steps import STEPS
from ..readers._formats import READERS
from ..writers.models import WRITERS
from ._flags import Argument
from ._terminal import print_table, say


def steps(
    name: Annotated[str | None, Argument(metavar="[STEP]", help="Show only this step.")] = None,
) -> None:
    """List the steps of pipelines, with their options and defaults."""
    for step in [STEPS[name]] if name else STEPS.by_name.values():
        click.echo(f"{click.style(step.name, bold=True)}: {step.summary}")
        for entry in fields(step.options):
            valid = f"  ({' | '.join(choices(entry.type))})" if choices(entry.type) else ""
            click.echo(f"    {entry.name}: {json.dumps(entry.default, default=str)}{valid}")
            click.echo(textwrap.indent(textwrap.fill(step.options.describe(entry.name), 72), " " * 8))
        click.echo()
    _say_broken_plugins()


def formats() -> None:
    """List the formats that are read and written."""
    print_table(
        [{"read": each.name, "what": each.summary} for each in READERS.by_name.values()], ("read", "what")
    )
    click.echo()
    written = [
        {"written": each.name, "suffix": each.suffix, "what": each.summary}
        for each in WRITERS.by_name.values()
    ]
    print_table(written, ("written", "suffix", "what"))
    _say_broken_plugins()


def schema() -> None:
    """Print the JSON Schema with which editors complete and check pipelines."""
    click.echo(json.dumps(pipeline_schema(), indent=1))
    _say_broken_plugins()


def _say_broken_plugins() -> None:
    for problem in plugin_problems:
        say("Warning", problem)
