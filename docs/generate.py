"""Writes the pages in reference/. Run it after changing a command, option, column or docstring."""

import inspect
import json
import re
from dataclasses import fields
from itertools import groupby
from pathlib import Path

import click

import qsm_imbalance as qi
from qsm_imbalance._columns import COLUMNS
from qsm_imbalance._options import choices
from qsm_imbalance.cli import COMMANDS, program
from qsm_imbalance.cli._batch import Reading
from qsm_imbalance.pipeline.steps import STEPS

NOTE = "<!-- Written by docs/generate.py. Change the code, and run that. -->"
SHARED = {option.name for option in fields(Reading)}


def table(header, rows):
    def line(cells):
        return "| " + " | ".join(" ".join(cell.split()).replace("|", ", ") for cell in cells) + " |"

    return "\n".join([line(header), "|---" * len(header) + "|", *map(line, rows)]) if rows else ""


def flags(command, wanted):
    context = click.Context(command)
    options = [each for each in command.params if isinstance(each, click.Option) and wanted(each.name)]
    records = [option.get_help_record(context) for option in options]
    return table(("Flag", "Meaning"), [(f"`{flag}`", meaning) for flag, meaning in records])


def commands():
    yield "# Commands"
    yield "`--help` prints the same. Commands that read trees also take [these flags](#reading)."
    for name in COMMANDS:
        command = program.get_command(None, name)
        reads = SHARED.issubset(each.name for each in command.params)
        yield f"## {name}"
        yield f"    qsm-imbalance {' '.join([name, *(word for word, _ in command.argument_help)])}"
        yield inspect.cleandoc(command.help)
        yield flags(command, lambda flag, reads=reads: not (reads and flag in SHARED))
    yield "## Reading"
    yield flags(program.get_command(None, "score"), SHARED.__contains__)


def steps():
    yield "# Steps"
    yield "For [pipelines](../pipelines.md). `qsm-imbalance steps` prints the same, and those of plugins."
    for step in STEPS.built_ins:
        rows = []
        for option in fields(step.options):
            default = "" if option.default is None else f"`{json.dumps(option.default)}`".replace('"', "")
            valid = f" One of {', '.join(choices(option.type))}." if choices(option.type) else ""
            rows.append((f"`{option.name}`", default, step.options.describe(option.name) + valid))
        yield from (f"## {step.name}", step.summary, table(("Option", "Default", "Meaning"), rows))


def columns():
    yield "# Columns"
    yield (
        "Meters stand for the input's unit, unless you give `--units`. Summaries give the mean and spread of "
        "the averaged columns. Later releases may add columns, so select them by name."
    )
    for title, always in (("In every table", True), ("With some options, steps or inputs", False)):
        own = [column for column in COLUMNS.values() if column.always == always]
        rows = []
        for (meaning, averaged), alike in groupby(own, lambda column: (column.meaning, column.averaged)):
            names, units = zip(*((f"`{each.name}`", each.unit or "none") for each in alike), strict=True)
            unit = "" if set(units) == {"none"} else " or ".join(dict.fromkeys(units))
            rows.append((", ".join(names), unit, meaning, "yes" * averaged))
        yield from (f"## {title}", table(("Column", "Unit", "Meaning", "Averaged"), rows))


def python():
    yield "# Python"
    yield "The examples run beside the [samples](../tutorial.md), after `import qsm_imbalance as qi`."
    for name, thing in public_names().items():
        words, _, example = re.sub(r"\n(?=>>>)", "\0", inspect.getdoc(thing), count=1).partition("\0")
        yield f"## {name}"
        if callable(thing) and not (inspect.isclass(thing) and issubclass(thing, Exception)):
            yield f"`qi.{name}({', '.join(arguments(thing))})`"
        words = re.sub(r"\n {8}", " ", words)
        words = re.sub(
            r"^(Args|Returns):\n",
            lambda match: "Returns:\n" * (match[1] == "Returns") + "\n",
            words,
            flags=re.M,
        )
        yield re.sub(
            r"^ {4}(?:(\w+):)?", lambda match: f"- `{match[1]}`:" if match[1] else "", words, flags=re.M
        ).strip()
        yield f"```pycon\n{example}\n```" if example else ""


def arguments(function):
    parameters = [each for each in inspect.signature(function).parameters.values() if each.name[0] != "_"]
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    return [re.sub(r"=<[^>]*>", "=…", str(bare)[1:-1])]


def public_names():
    named = {name: getattr(qi, name) for name in sorted(qi.__all__, key=str.lower) if name != "figures"}
    return named | {f"figures.{name}": getattr(qi.figures, name) for name in qi.figures.__all__}


def pages():
    return {
        Path(__file__).with_name("reference") / f"{make.__name__}.md": "\n\n".join(
            filter(None, [NOTE, *make()])
        )
        + "\n"
        for make in (commands, steps, columns, python)
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, "utf-8", newline="\n")
