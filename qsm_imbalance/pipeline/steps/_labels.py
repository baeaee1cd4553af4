"""Steps that add the user's own columns to the scores: from file names, and from a field table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from ..._columns import SCORE_COLUMNS
from ..._errors import UsageError, counted, listing, suggestion
from ..._options import Options, option
from ..._types import Row
from ...inputs._finding import as_text, plain_stem
from ...readers.tables._field_table import ID_SEPARATOR, FieldTable
from .._step import Step, Study


@dataclass(frozen=True, kw_only=True)
class _LabelOptions(Options):
    pattern: str | None = option(
        None,
        "A file name without its suffix, with a {column} for each part to keep and * for any other, "
        'as in "{tree}_t*_m{replicate}".',
        required=True,
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        _expression(self.pattern or "")


def _expression(pattern: str) -> re.Pattern[str]:
    parts = re.split(r"\{([^\W\d]\w*)\}", pattern)
    names = parts[1::2]
    if not names or len(set(names)) < len(names) or set("".join(parts[::2])) & set("{}"):
        raise UsageError('The pattern needs columns in braces, each once, as in "{tree}_m{replicate}".')
    if taken := [name for name in names if name in SCORE_COLUMNS]:
        raise UsageError(f"The scores already have a column '{taken[0]}'. Call it otherwise, such as 'tree'.")
    return re.compile(
        "".join(
            f"(?P<{part}>.+)" if at % 2 else re.escape(part).replace(r"\*", ".*")
            for at, part in enumerate(parts)
        )
    )


def own_labels(study: Study) -> Iterator[tuple[Row, str, str]]:
    """Each row, with what sets its tree apart from the others in its file, and its number as a replicate.

    Only TreeQSM keeps repeated fits in one file. The trees of a plot's file must never be averaged.
    """
    with_fits = {row["source"] for row in study.rows if row.get("format") == "treeqsm_mat"}
    for row in study.rows:
        file = study._files[row["source"]]
        label = "" if row["tree_id"] == file.name else row["tree_id"].removeprefix(file.name + file.separator)
        tree, _, replicate = label.rpartition("_") if file.shown in with_fits else (label, "", "")
        yield row, tree, replicate


def joined(*parts: str | None) -> str:
    return "_".join(filter(None, parts))


def _label(study: Study, options: _LabelOptions) -> None:
    expression = _expression(normalize("NFC", options.pattern or ""))
    unmatched = dict[str, None]()
    for row, own_tree, own_replicate in own_labels(study):
        file = study._files[row["source"]]
        stem, name = (normalize("NFC", as_text(text)) for text in (plain_stem(file.path), file.path.name))
        match = expression.fullmatch(stem) or expression.fullmatch(name)
        labels = match.groupdict() if match else dict.fromkeys(expression.groupindex, "")
        if not match:
            unmatched[name] = None
        if "tree" in labels:
            labels["tree"] = joined(labels["tree"] or file.name, own_tree)
            if own_replicate:
                labels["replicate"] = joined(labels.get("replicate"), own_replicate)
        row |= labels
    if "tree" in expression.groupindex:
        study._tree_columns[:] = [name for name in expression.groupindex if name != "replicate"]
    if unmatched:
        study.warn(
            f"The pattern {options.pattern} does not match {listing(unmatched)}, so each stands alone."
        )


@dataclass(frozen=True, kw_only=True)
class _JoinOptions(Options):
    table: str | None = option(None, "A CSV or XLSX with a header, and a row for each tree.", required=True)
    by: tuple[str, ...] | None = option(
        None,
        "The columns of the scores to match. By default tree and the other labels that the table has, "
        "or else tree_id.",
    )
    key: tuple[str, ...] | None = option(
        None, "The table's columns of ids. By default those named like `by`, or else its first."
    )
    encoding: str | None = option(None, "The table's code page, such as cp1250, if it is not Unicode.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.key and len(self.key) != len(self.by or ["tree"]):
            raise UsageError("`key` needs one column of the table for each column in `by`.")
        try:
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise UsageError(f"Unknown encoding '{self.encoding}'. Name one such as cp1250 or gbk.") from None


def _join(study: Study, options: _JoinOptions) -> None:
    table = FieldTable.read(Path(options.table or ""), options.encoding)
    present = dict.fromkeys(name for row in study.rows for name in row)
    shared = [name for name in study._tree_columns if name != "tree" and table.has(name) and not options.key]
    by = options.by or (*shared, "tree" if "tree" in present else "tree_id")
    if unknown := [name for name in by if name not in present]:
        raise UsageError(f"The scores have no column '{unknown[0]}'. {suggestion(unknown[0], present)}")
    first = next(filter(None, table.header))
    names, by_id = table.by_id(options.key or (*by[:-1], by[-1] if table.has(by[-1]) else first))
    columns = [f"field_{name}" if name in present else name for name in names]
    if renamed := [column for name, column in zip(names, columns, strict=True) if name != column]:
        study.warn(
            f"{table.name} has columns that the scores have too. They are joined as {listing(renamed)}."
        )
    ids = [ID_SEPARATOR.join(str(row.get(name)) for name in by) for row in study.rows]
    for row, own in zip(study.rows, ids, strict=True):
        row |= dict(zip(columns, by_id.get(own, [None] * len(columns)), strict=True))
    if lacking := list(dict.fromkeys(own for own in ids if own not in by_id)):
        study.warn(f"{table.name} has no row for {counted(len(lacking), 'tree')}: {listing(lacking, 50)}.")
    if unused := sorted(by_id.keys() - set(ids)):
        study.warn(f"No tree matches {counted(len(unused), 'id')} in {table.name}: {listing(unused, 50)}.")


STEPS = (
    Step(
        "label",
        "Take columns, such as tree and replicate, from each file's name.",
        options=_LabelOptions,
        gather=_label,
        needs_scores=True,
    ),
    Step(
        "join",
        "Add the columns of a field table, such as species and plot.",
        options=_JoinOptions,
        gather=_join,
        needs_scores=True,
        path_options=("table",),
    ),
)
