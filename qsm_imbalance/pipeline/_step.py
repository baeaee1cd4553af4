"""What a pipeline step is, what it is given to work on, and where its outputs wait."""

import hashlib
import secrets
import time
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from .._errors import QsmError, UsageError
from .._files._outputs import cannot_write
from .._options import Options, option
from .._types import Row
from ..clouds._cloud import Cloud
from ..inputs._finding import InputFile
from ..inputs._options import Stage
from ..scan import Scan
from ..tree import Tree
from ..writers._table import Rows, TableFormat, plain, write_table
from ._join import Joined

RECORD_NAME = "run.json"
FOLDER_HELP = "The folder, within the output, for each tree's file."


class Stamp(NamedTuple):
    """A file's content. While its size and time stay the same, it need not be hashed again."""

    sha256: str
    size: int
    modified_ns: int


def file_hash(path: Path) -> str:
    with path.open("rb", buffering=0) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_if_readable(path: Path) -> str | None:
    try:
        return file_hash(path)
    except OSError:  # reading will say what is wrong
        return None


def stamp(path: Path) -> Stamp:
    status = path.stat()
    return Stamp(file_hash(path), status.st_size, status.st_mtime_ns)


def require_inside(name: str) -> None:
    """Refuses a name that leads out of the output folder, or onto the run's own files."""
    parts = PurePosixPath(name).parts
    hidden = any(part.startswith(".") or part.strip() != part for part in parts)
    if (
        not parts
        or hidden
        or name.startswith("/")
        or set(name) & set("\\:\0")
        or name.casefold() == RECORD_NAME
    ):
        raise UsageError(f"'{name}' cannot name an output. Give a plain name inside the output folder.")


class Staging:
    def __init__(self, within: Path | None) -> None:
        self.folder = None if within is None else within / secrets.token_hex(8)

    def path(self, name: str) -> Path:
        require_inside(name)
        return self.state_path(name)

    def state_path(self, name: str) -> Path:
        if self.folder is None:
            raise UsageError(f"There is no output folder to write '{name}' to.")
        path = self.folder / name
        if path.exists():
            raise UsageError(f"Two steps write '{name}'. Give one of them another name or folder.")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(path, error) from None
        return path

    def stamps(self) -> dict[str, Stamp]:
        """Every file that was written, by its name in the output folder."""
        if self.folder is None or not self.folder.exists():
            return {}
        files = sorted(path for path in self.folder.rglob("*") if path.is_file())
        return {path.relative_to(self.folder).as_posix(): stamp(path) for path in files}


@dataclass
class Item:
    """One tree on its way through the steps. A step may replace `tree`, and add columns to `row`."""

    tree: Tree
    row: Row
    _staging: Staging
    _points: Cloud | None = None
    """For a tree of a plot, its own points as the file has them, if a step needs them."""
    _tables: dict[str, list[Row]] = field(default_factory=dict)
    _answer: Any = None
    """What a command wants back, besides the row."""

    def path(self, name: str) -> Path:
        """Where to write the output file `name`, which is relative to the output folder."""
        return self._staging.path(name)

    def warn(self, *messages: str) -> None:
        self.tree = self.tree._with_info(self.tree.info.warned(*messages))

    def add_rows(self, table: str, rows: Iterable[Mapping[Any, Any]]) -> None:
        """Keep a few rows of plain values for `Study.tables`. Each gains the `tree_id`."""
        self._tables.setdefault(table, []).extend(
            {"tree_id": self.row["tree_id"]} | {name: plain(value) for name, value in row.items()}
            for row in rows
        )


@dataclass
class Study:
    """All trees, once each has been through the steps. A failed tree's row has an `error`."""

    rows: list[Row]
    tables: dict[str, list[Row]]
    _files: Mapping[str, InputFile]
    _record: Mapping[str, Any]
    _staging: Staging
    _kept_tree: Callable[[str], Tree]
    _warnings: list[str]
    _tree_columns: list[str]
    """The columns that tell which tree a model is of, once a step has settled that."""
    _joined: Joined = field(default_factory=Joined)
    _calls: "Sequence[Call]" = ()
    _segmented: "Callable[[list[InputFile]], Iterator[Any]]" = lambda _: iter(())
    """Has the run's workers label these scans, for which the cache has the most."""
    _failures: Sequence[QsmError] = ()

    def path(self, name: str) -> Path:
        """Where to write the output file `name`, which is relative to the output folder."""
        return self._staging.path(name)

    def warn(self, message: str) -> None:
        if message not in self._warnings:
            self._warnings.append(message)

    @property
    def _representatives(self) -> list[Row]:
        """All rows; but once replicates are known, only one model of each tree."""
        return [row for row in self.rows if row.get("representative") is not False]

    def trees(self, rows: Iterable[Row] | None = None) -> Iterator[Tree]:
        """The trees as they reached this step, one at a time. The step must have `keeps_trees`."""
        chosen = self.rows if rows is None else rows
        return (self._kept_tree(row["tree_id"]) for row in chosen if not row["error"])


@dataclass(frozen=True)
class Step:
    """A step of a pipeline. Each function is given what it works on, and an instance of `options`.

    Args:
        name: its name in YAML.
        summary: one line for listings.
        options: a frozen dataclass on `Options`, whose fields are made by `option`.
        on_scan: runs on the `Scan` of each cloud file before any tree is fitted, and returns it with a
            field more. Trees are parted by the field `treeID`, if it adds that.
        each: runs on every tree's `Item`, on a worker.
        gather: runs once on the `Study`, and may change its rows.
        finish: runs once on the `Study`, after every `gather`, and only writes files.
        keeps_trees: lets `gather` and `finish` call `Study.trees`.
        changes_tree: `each` only replaces the tree, so some later step must use it.
        needs_scores: the pipeline must have the step `score`.
        path_options: the options that name input files. They are made absolute, and count in resuming.

    >>> step = qi.Step("low", "Mark the base.", on_scan=lambda scan, _: scan.with_field("low", scan["z"] < 1))
    """

    name: str
    summary: str
    _: KW_ONLY
    options: type[Options] = Options
    on_scan: Callable[[Scan, Any], Scan] | None = None
    each: Callable[[Item, Any], None] | None = None
    gather: Callable[[Study, Any], None] | None = None
    finish: Callable[[Study, Any], None] | None = None
    keeps_trees: bool = False
    changes_tree: bool = False
    needs_scores: bool = False
    path_options: tuple[str, ...] = ()
    _needs_points: bool = False
    _variant: "Callable[[Any], Step] | None" = None
    _labels: Stage | None = None
    """How far this step labels. Its `on_scan` is given all of the run's options of labeling."""


@dataclass(frozen=True)
class Call:
    """A step with its options chosen."""

    step: Step
    options: Any

    @property
    def per_tree(self) -> bool:
        return self.step.each is not None or self.step.keeps_trees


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
    if isinstance(target, Study):
        rows = target._joined.added_to(rows, typed=options.format != "csv")
    write_table(rows, target.path(f"{name}.{options.format}"))


class Seconds:
    """The time spent in each step."""

    def __init__(self) -> None:
        self.by_step = defaultdict[str, float](float)

    @contextmanager
    def spent_in(self, step: str) -> Iterator[None]:
        """The time of a step within this one counts only for that."""
        start = time.perf_counter() - sum(self.by_step.values())
        yield
        self.by_step[step] += time.perf_counter() - sum(self.by_step.values()) - start

    def add(self, other: "Seconds") -> None:
        for step, seconds in other.by_step.items():
            self.by_step[step] += seconds
