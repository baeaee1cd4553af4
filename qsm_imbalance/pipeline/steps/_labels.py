"""Steps that add the user's own columns to the scores: from file names, and from a field table."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from unicodedata import normalize

from ..._columns import SCORE_COLUMNS
from ..._errors import UsageError, listing
from ..._options import Options, option
from ..._types import Row
from ...inputs._finding import as_text, plain_stem
from .._join import LATE_COLUMNS, JoinOptions, field_tables, join
from .._join_ids import ScoredTrees
from .._step import Call, Step, Study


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
    if taken := [name for name in names if name in SCORE_COLUMNS and name != "notes"]:
        raise UsageError(f"The scores already have a column '{taken[0]}'. Call it otherwise, such as 'tree'.")
    return re.compile(
        "".join(
            f"(?P<{part}>.+)" if at % 2 else re.escape(part).replace(r"\*", ".*")
            for at, part in enumerate(parts)
        )
    )


def own_labels(study: Study) -> Iterator[tuple[Row, str, str]]:
    return ScoredTrees(study.rows, study._files).own_labels()


def joined(*parts: str | None) -> str:
    return "_".join(filter(None, parts))


def _label(study: Study, options: _LabelOptions) -> None:
    expression = _expression(normalize("NFC", options.pattern or ""))
    unmatched = dict[str, None]()
    if "notes" in expression.groupindex:
        ScoredTrees(study.rows, study._files).with_notes_aside()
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
class _JoinStepOptions(JoinOptions):
    table: str | None = option(None, "A CSV or XLSX with a header, and a row for each tree.", required=True)
    by: tuple[str, ...] | None = option(
        None,
        "The columns of the scores to match. By default tree and the other labels that the table has, "
        "or else tree_id or the file's name.",
    )

    @property
    def matched(self) -> tuple[str, ...] | None:
        return self.by


def _join(study: Study, options: _JoinStepOptions) -> None:
    steps = (name for step in study._record["pipeline"]["steps"] for name in step)
    reserved = [column for name in steps for column in LATE_COLUMNS.get(name, ())]
    trees = ScoredTrees(study.rows, study._files, study._tree_columns)
    join(trees, field_tables(Path(options.table or ""), options), options, study._joined, reserved)


def label_columns(call: Call) -> list[str]:
    return list(_expression(call.options.pattern).groupindex) if call.step.name == "label" else []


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
        options=_JoinStepOptions,
        gather=_join,
        needs_scores=True,
        path_options=("table",),
    ),
)
