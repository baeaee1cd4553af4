"""run.json: what a run was asked to do, with what, and what came of it."""

import json
import os
import platform
from collections.abc import Mapping
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from .._errors import UsageError
from .._run_state import RUN_STATE_FOLDER
from .._version import __version__
from ._dispatch import Collected, trees_by_warning
from ._output import Journal
from ._plan import Plan, plugin_versions
from ._staging import RECORD_NAME, Stamp

RECORD_FORMAT = "qsm-imbalance run record"
RECORD_VERSION = 1
_PACKAGES = "numpy scipy numba pandas matplotlib laspy h5py rdata trimesh pyarrow xlsxwriter open3d"


def record_head(plan: Plan) -> dict[str, Any]:
    """The part that is known before the run, and that holds no time or place."""
    packages = {"qsm-imbalance": __version__, "python": platform.python_version()}
    for name in _PACKAGES.split():
        with suppress(metadata.PackageNotFoundError):
            packages[name] = metadata.version(name)
    return {
        "format": RECORD_FORMAT,
        "version": RECORD_VERSION,
        "pipeline": plan.pipeline.resolved(),
        "packages": packages,
        "plugins": plugin_versions(),
        "platform": f"{platform.system()} {platform.machine()}",
    }


def record_results(
    plan: Plan,
    collected: Collected,
    journal: Journal,
    written: Mapping[str, Stamp],
    warnings: list[str],
    failures: list[str],
) -> dict[str, Any]:
    rows = [outcome.row for outcome in collected.outcomes]
    left = [name for name in sorted(journal.written) if name not in written and _is_result(name)]
    return {
        "base": relative_path(plan.pipeline.base, journal.folder),
        "trees": {
            "total": len(rows),
            "failed": sum(bool(row["error"]) for row in rows),
            "reused": sum(len(result.outcomes) for result in plan.reused),
        },
        "inputs": {file.shown: collected.hashes[file.shown] for file in plan.files} | plan.option_files,
        "outputs": {name: written[name].sha256 for name in sorted(written) if _is_result(name)},
        "left_from_earlier_runs": [name for name in left if (journal.folder / name).exists()],
        "skipped": collected.skip_reasons,
        "repairs": {row["tree_id"]: row["repairs"] for row in rows if row["repairs"]},
        "warnings": [{"message": message, "trees": []} for message in warnings]
        + [{"message": message, "trees": trees} for message, trees in trees_by_warning(rows).items()],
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
