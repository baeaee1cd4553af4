"""Steps that add the user's own columns to the scores: from file names, and from a field table."""

import re
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

from ..._errors import UsageError, counted, listing, suggestion
from ..._options import Options, option
from ...core._indices import SCORE_COLUMNS
from ...readers._field_table import code_page_is_guessed, read_field_table
from ...readers._inputs import plain_stem
from .._step import Step, Study, required


@dataclass(frozen=True, kw_only=True)
class _LabelOptions(Options):
    pattern: str | None = option(
        None,
        "A file name without its suffix, with a {column} for each part to keep and * for any other, "
        'as in "{tree}_t*_m{replicate}". Required.',
    )

    def __post_init__(self) -> None:
        required(self, "pattern")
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


def _label(study: Study, options: _LabelOptions) -> None:
    expression = _expression(options.pattern or "")
    models, position = Counter(row["source"] for row in study.rows), Counter[str]()
    unmatched = dict[str, None]()
    for row in study.rows:
        file = study._files[row["source"]]
        position[file.shown] += 1
        match = expression.fullmatch(plain_stem(file.path)) or expression.fullmatch(file.path.name)
        labels = match.groupdict() if match else dict.fromkeys(expression.groupindex)
        if not match:
            unmatched[file.path.name] = None
        if "tree" in labels:
            labels["tree"] = labels["tree"] or file.name
            if models[file.shown] > 1:
                labels["replicate"] = "_".join(
                    filter(None, [labels.get("replicate"), str(position[file.shown])])
                )
        row |= labels
    if unmatched:
        study.warn(
            f"The pattern {options.pattern} does not match {listing(unmatched)}, so each stands alone."
        )


@dataclass(frozen=True, kw_only=True)
class _JoinOptions(Options):
    table: str | None = option(None, "A CSV with a header, and a row for each tree. Required.")
    by: str | None = option(None, "The column of the scores to match. By default tree, or else tree_id.")
    key: str | None = option(
        None, "The table's column of ids. By default the one named like `by`, or else its first."
    )
    encoding: str | None = option(None, "The table's code page, such as cp1250, if it is not Unicode.")

    def __post_init__(self) -> None:
        required(self, "table")
        try:
            "".encode(self.encoding or "utf-8")
        except LookupError:
            raise UsageError(f"Unknown encoding '{self.encoding}'. Name one such as cp1250 or gbk.") from None


def _join(study: Study, options: _JoinOptions) -> None:
    path = Path(options.table or "")
    present = dict.fromkeys(name for row in study.rows for name in row)
    by = options.by or ("tree" if "tree" in present else "tree_id")
    if by not in present:
        raise UsageError(f"The scores have no column '{by}'. {suggestion(by, present)}")
    names, by_id = read_field_table(path, options.key, by, options.encoding)
    if options.encoding is None and code_page_is_guessed(path):
        study.warn(
            f"{path.name} is not Unicode, and was read as Western European text. If its letters come out "
            "wrong, save it as CSV UTF-8 or name its `encoding`."
        )
    columns = [f"field_{name}" if name in present else name for name in names]
    if renamed := [column for name, column in zip(names, columns, strict=True) if name != column]:
        study.warn(
            f"{path.name} has columns that the scores have too. They are joined as {listing(renamed)}."
        )
    ids = [str(row.get(by)) for row in study.rows]
    for row, own in zip(study.rows, ids, strict=True):
        row |= dict(zip(columns, by_id.get(own, [None] * len(columns)), strict=True))
    if lacking := list(dict.fromkeys(own for own in ids if own not in by_id)):
        study.warn(f"{path.name} has no row for {counted(len(lacking), 'tree')}: {listing(lacking, 50)}.")
    if unused := sorted(by_id.keys() - set(ids)):
        study.warn(f"No tree matches {counted(len(unused), 'id')} in {path.name}: {listing(unused, 50)}.")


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
