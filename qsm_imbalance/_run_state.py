"""The hidden folder in which runs keep their books, and which tells their outputs from inputs."""

import json
import os
from contextlib import suppress
from pathlib import Path

RUN_STATE_FOLDER = ".qsm-imbalance"
JOURNAL = f"{RUN_STATE_FOLDER}/journal.jsonl"
REPLACED_FOLDER = "replaced"


def outputs_in(folder: Path) -> set[str]:
    """The real paths of what runs have written into this folder, or set aside there; mostly none."""
    names: set[str] = set()
    with suppress(OSError), (folder / JOURNAL).open("rb") as file:
        for line in file:
            with suppress(ValueError, LookupError, TypeError):
                names.update(json.loads(line)["files"])
        names.update(str(path.relative_to(folder)) for path in (folder / REPLACED_FOLDER).rglob("*"))
    return {os.path.realpath(folder / name) for name in names}
