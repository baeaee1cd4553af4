"""Where a command's results go: the terminal, one file, or a file for each tree."""

import itertools
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Annotated

from .._errors import UsageError, counted
from ..readers._open import Entry
from ..tree import Tree
from ..writers._table import Rows, Table, dump_csv, dump_json, table_writer, write_table
from ._batch import Batch
from ._flags import Flag
from ._terminal import print_table, say

PLACEHOLDER = "{tree_id}"


TablePath = Annotated[
    Path | None, Flag("--output", "-o", metavar="TABLE", help="Write a .csv, .json, .parquet or .xlsx table.")
]
AsJson = Annotated[bool, Flag("--json", help="Print JSON, with every column at full precision.")]


def check_table(batch: Batch, output: Path | None) -> None:
    """Refuses a wrong name before the work is done."""
    if output is not None:
        table_writer(batch.output(output))


def deliver(rows: Rows, output: Path | None, as_json: bool, shown: Sequence[str] | None) -> None:
    """Prints the columns `shown`, or CSV if that is None, unless the table goes to a file or out as JSON."""
    table = Table(rows)
    if output is not None and table.names:
        say("Wrote", str(write_table(rows, output)))
    if as_json:
        dump_json(table, sys.stdout)
    elif output is None and table.names and shown is None:
        dump_csv(table, sys.stdout)
    elif output is None and table.names:
        names = shown or table.names
        print_table(
            [dict(zip(table.names, row, strict=True)) for row in table.rows()], names, spare=names[:2:-1]
        )


def per_tree(output: str, suffix: str) -> str:
    """The output's name, in which a folder stands for a file for each tree."""
    is_folder = output.endswith(("/", "\\")) or Path(output).is_dir()
    return str(Path(output, PLACEHOLDER + suffix)) if is_folder else output


def lone_entry(batch: Batch, advice: str = "") -> Iterator[Entry]:
    first = list(itertools.islice(batch.entries(), 2))
    if len(first) > 1:
        raise UsageError(f"There are several trees. Choose one, as in --tree {first[0].tree_id}{advice}.")
    return iter(first)


def write_each(batch: Batch, output: str, write: Callable[[Tree, Path], object]) -> None:
    advice = f", or write a file for each: put {PLACEHOLDER} in the output's name"
    written = []
    for entry in batch.entries() if PLACEHOLDER in output else lone_entry(batch, advice):
        with batch.attempt(entry):
            path = batch.output(Path(output.replace(PLACEHOLDER, entry.tree_id)))
            write(batch.loaded(entry), path)
            written.append(path)
    if written:
        say("Wrote", str(written[0]) if len(written) == 1 else f"{counted(len(written), 'file')}, {output}")
