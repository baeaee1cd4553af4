"""Options that name a step's outputs, and the writing of tables under them."""

from dataclasses import dataclass

from ..._options import Options, option
from ...writers._table import Rows, TableFormat, write_table
from .._staging import require_inside
from .._step import Item, Study

FOLDER_HELP = "The folder, within the output, for each tree's file."


@dataclass(frozen=True, kw_only=True)
class Named(Options):
    """Base of the options that have a `folder` for each tree's file, or a `name` for one file."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in ("folder", "name"):
            if getattr(self, name, None) is not None:
                require_inside(getattr(self, name))


@dataclass(frozen=True, kw_only=True)
class TableOptions(Named):
    format: TableFormat = option("csv", "The table's file format.")


def save(target: Item | Study, name: str, rows: Rows, options: TableOptions) -> None:
    write_table(rows, target.path(f"{name}.{options.format}"))
