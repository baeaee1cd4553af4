"""Outputs appear whole or not at all, and never replace an input."""

import json
import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from .._errors import OutputError
from .._types import StrPath

RUN_STATE_FOLDER = ".qsm-imbalance"
JOURNAL = f"{RUN_STATE_FOLDER}/journal.jsonl"
REPLACED_FOLDER = "replaced"


@contextmanager
def whole_file(path: StrPath, inputs: Iterable[StrPath] = ()) -> Iterator[Path]:
    """A temporary path with the same suffix, which takes the place of `path` if the block succeeds."""
    target = Path(path)
    refuse_inputs(target, inputs)
    partial = target.parent / f".{secrets.token_hex(6)}.partial{target.suffix}"
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        partial.touch(exist_ok=False)
        yield partial
        partial.replace(target)
    except OSError as error:
        raise cannot_write(target, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def refuse_inputs(target: StrPath, inputs: Iterable[StrPath]) -> None:
    for source in inputs:
        with suppress(OSError, ValueError):
            if os.path.samefile(source, target):  # noqa: PTH121
                raise OutputError(f"{target}: this is an input, and is never replaced. Choose another name.")


def cannot_write(target: StrPath, error: OSError) -> OutputError:
    in_the_way = isinstance(error, FileExistsError | NotADirectoryError)
    reason = "a file stands where a folder is needed" if in_the_way else (error.strerror or str(error))
    return OutputError(f"{target}: cannot be written ({reason.lower()}). Choose another place or name.")


def outputs_in(folder: Path) -> set[str]:
    """The real paths of what runs have written into this folder, or set aside there; mostly none."""
    names: set[str] = set()
    with suppress(OSError), (folder / JOURNAL).open("rb") as file:
        for line in file:
            with suppress(ValueError, LookupError, TypeError):
                names.update(json.loads(line)["files"])
        names.update(str(path.relative_to(folder)) for path in (folder / REPLACED_FOLDER).rglob("*"))
    return {os.path.realpath(folder / name) for name in names}
