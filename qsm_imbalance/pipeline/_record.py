"""run.json: what a run was asked to do and what came of it; and doing that again."""

import csv
import itertools
import json
import os
import platform
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from importlib import metadata
from pathlib import Path
from typing import Any

from .._errors import UsageError
from .._files._corrections import corrections_text
from .._files._outputs import RUN_STATE_FOLDER, whole_file
from .._remarks import Note, trees_by_message, worst_first
from .._version import __version__
from ._config import Pipeline, pipeline_from_data
from ._dispatch import Collected
from ._output import Journal
from ._plan import Plan, plugin_versions
from ._step import RECORD_NAME, Call, Stamp, file_hash, hash_if_readable

RECORD_FORMAT = "qsm-imbalance run record"
RECORD_VERSION = 1
_PACKAGES = "numpy scipy numba pandas matplotlib laspy h5py rdata trimesh pyarrow xlsxwriter open3d"


def record_head(plan: Plan) -> dict[str, Any]:
    """The part that is known before the run, and that holds no time or place."""
    packages = {"qsm-imbalance": __version__, "python": platform.python_version()}
    for name in _PACKAGES.split():
        with suppress(metadata.PackageNotFoundError):
            packages[name] = metadata.version(name)
    corrections = plan.pipeline.located(plan.pipeline.calls[0]).options.corrections
    return {
        "format": RECORD_FORMAT,
        "version": RECORD_VERSION,
        "pipeline": plan.pipeline.resolved(),
        "packages": packages,
        "plugins": plugin_versions(),
        "platform": f"{platform.system()} {platform.machine()}",
    } | ({"corrections": corrections_text(corrections)} if corrections else {})


def record_results(
    plan: Plan,
    collected: Collected,
    journal: Journal,
    written: Mapping[str, Stamp],
    warnings: list[str],
    failures: list[str],
) -> dict[str, Any]:
    rows = [outcome.row for outcome in collected.outcomes]
    ranks = {text: rank for outcome in collected.outcomes for text, rank in outcome.ranks.items()}
    doubts: dict[str, list[str]] = {text: [] for text in warnings if not isinstance(text, Note)}
    doubts |= trees_by_message(rows, "warnings")
    left = [name for name in sorted(journal.written) if name not in written and _is_result(name)]
    return {
        "base": relative_path(plan.pipeline.base, journal.folder),
        "trees": {
            "total": len(rows),
            "failed": sum(bool(row["error"]) for row in rows),
        },
        "inputs": {file.shown: collected.hashes[file.shown] for file in plan.files} | plan.option_files,
        "outputs": {name: written[name].sha256 for name in sorted(written) if _is_result(name)},
        "left_from_earlier_runs": [name for name in left if (journal.folder / name).exists()],
        "skipped": [collected.skipped[file.shown] for file in plan.files if file.shown in collected.skipped],
        "repairs": {row["tree_id"]: row["repairs"] for row in rows if row["repairs"]},
        "warnings": [{"message": text, "trees": doubts[text]} for text in worst_first(doubts, ranks)],
        "notes": [str(message) for message in warnings if isinstance(message, Note)],
        "tree_notes": [
            {"message": message, "trees": trees} for message, trees in trees_by_message(rows, "notes").items()
        ],
        "failures": failures,
    }


def _is_result(name: str) -> bool:
    return name != RECORD_NAME and not name.startswith(RUN_STATE_FOLDER)


def relative_path(path: Path, start: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), start.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return path.resolve().as_posix()


def load_record(path: Path) -> dict[str, Any]:
    try:
        record = json.loads(path.read_bytes())
    except OSError as error:
        raise UsageError(f"{path}: {str(error.strerror).lower()}. Name the {RECORD_NAME} of a run.") from None
    except (ValueError, RecursionError) as error:
        raise UsageError(
            f"{path}: this is not whole JSON ({error}). Name the {RECORD_NAME} of a run."
        ) from None
    if not isinstance(record, dict) or record.get("format") != RECORD_FORMAT:
        raise UsageError(
            f"{path}: this is not the record of a run. Name the {RECORD_NAME} in an output folder."
        )
    if record.get("version") != RECORD_VERSION:
        raise UsageError(
            f"{path}: the record has version {record.get('version')}, and this release reads version "
            f"{RECORD_VERSION}. Update qsm-imbalance."
        )
    parts = {
        "pipeline": dict,
        "packages": dict,
        "inputs": dict,
        "outputs": dict,
        "base": str,
        "plugins": list,
    }
    if missing := [name for name, kind in parts.items() if not isinstance(record.get(name), kind)]:
        raise UsageError(f"{path}: the record's '{missing[0]}' is missing or damaged. Use the original file.")
    return record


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
    return _with_recorded_corrections(replace(pipeline, only=frozenset(record["inputs"])), record)


def _with_recorded_corrections(pipeline: Pipeline, record: dict[str, Any]) -> tuple[Pipeline, dict[str, Any]]:
    """People go on correcting, so the file may have changed since. The record's own copy then stands in."""
    read, text = pipeline.calls[0], record.get("corrections")
    name = read.options.corrections
    if not (name and isinstance(text, str)) or hash_if_readable(pipeline.base / name) == record["inputs"].get(
        name
    ):
        return pipeline, record
    with whole_file(copy := pipeline.folder / "corrections.csv") as partial:
        partial.write_text(text, encoding="utf-8")
    read = Call(read.step, replace(read.options, corrections=copy.as_posix()))
    inputs = {own: sha256 for own, sha256 in record["inputs"].items() if own != name}
    inputs[copy.as_posix()] = file_hash(copy)
    return replace(pipeline, calls=(read, *pipeline.calls[1:])), record | {"inputs": inputs}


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
