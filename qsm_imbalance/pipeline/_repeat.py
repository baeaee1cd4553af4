"""Doing a recorded run again, and saying what came out differently."""

import csv
import itertools
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._errors import UsageError
from ._config import Pipeline, pipeline_from_data
from ._record import load_record
from ._staging import RECORD_NAME, file_hash


def recorded_pipeline(path: Path, output: Path | None, base: Path | None) -> tuple[Pipeline, dict[str, Any]]:
    """The pipeline of a record, on the files that it read then, and with a new output folder."""
    record = load_record(path)
    folder = path.resolve().parent
    names = (folder.with_name(f"{folder.name}-repeat-{number}") for number in itertools.count(1))
    output = output.resolve() if output else next(name for name in names if not name.exists())
    if (output / RECORD_NAME).exists():
        raise UsageError(f"{output}: it holds a run, whose work would be reused. Choose a new folder.")
    data = record["pipeline"] | {"output": str(output)}
    pipeline = pipeline_from_data(data, base or folder / record["base"], str(path))
    return replace(pipeline, only=frozenset(record["inputs"])), record


def setting_differences(then: Mapping[str, Any], now: Mapping[str, Any]) -> Iterator[str]:
    for name in then["packages"] | now["packages"]:
        if (old := then["packages"].get(name, "absent")) != (new := now["packages"].get(name, "absent")):
            yield f"{name} was {old}, and is now {new}."
    for part in ("platform", "plugins"):
        if then.get(part) != now[part]:
            yield f"The {part}: {then.get(part)} then, and {now[part]} now."


def file_differences(
    then: Mapping[str, Any], now: Mapping[str, Any], folders: tuple[Path, Path]
) -> Iterator[str]:
    for part in ("inputs", "outputs"):
        for name in then[part] | now[part]:
            old, new = then[part].get(name), now[part].get(name)
            if old != new:
                state = "is missing" if new is None else "is new" if old is None else "differs"
                detail = (
                    _largest_change(folders[0] / name, folders[1] / name, old) if part == "outputs" else ""
                )
                yield f"The {part[:-1]} {name} {state}{detail}."


def _largest_change(old: Path, new: Path, recorded: str | None) -> str:
    """For two CSV tables of the same shape, whether they differ by rounding or in earnest."""
    largest, where = 0.0, ""
    with suppress(OSError, ValueError, csv.Error):
        if old.suffix != ".csv" or file_hash(old) != recorded:
            return ""
        with old.open(encoding="utf-8", newline="") as one, new.open(encoding="utf-8", newline="") as other:
            for before, after in zip(csv.DictReader(one), csv.DictReader(other), strict=True):
                for column in before:
                    with suppress(ValueError, TypeError, KeyError):
                        if (change := abs(float(before[column]) - float(after[column]))) > largest:
                            largest, where = change, f"{column} of {next(iter(before.values()))}"
        return (
            f", by at most {largest:.2g} ({where})"
            if largest
            else ", but in none of the numbers that both have"
        )
    return ""
