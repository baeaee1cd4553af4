"""Private: one HTML file that holds the scores, the trees and the code that shows them."""

import html
import json
from collections import defaultdict, deque
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from ..._columns import METRIC_COLUMNS, SCORE_COLUMNS
from ..._errors import UsageError, counted, listing
from ..._files._outputs import refuse_inputs, whole_file
from ..._types import INDICES, ROOT_VALUES, Row, StrPath
from ..._version import __version__
from ...analysis._scores import Scores, are_in_meters, declared_columns, shown_unit
from ...core._statistics import UPPER_LIMITS
from ...tree import Tree
from .._scene import RIGHT_ANGLE, ColorOptions, length_unit, ramp_colors
from .._table import plain

DETAIL_BYTES = 36_000_000  # for all the trees' geometry, profiles and branches together
MOST_DETAILED = 2500  # beyond this, a tree's part of those bytes is too small for a fair likeness

_RESERVED_BYTES = 100_000  # enough for the whole of an ordinary tree
_SCRIPTS = (
    "elements",
    "columns",
    "table",
    "charts",
    "scatter",
    "map",
    "model",
    "webgl",
    "flat",
    "viewer",
    "main",
)


def write_report(
    path: StrPath,
    scores: Scores,
    trees: Iterable[Tree],
    *,
    title: str = "Tree imbalance",
    record: Mapping[str, Any] | None = None,
    warnings: Iterable[str] = (),
) -> Path:
    """Write a report that works offline in any browser.

    Args:
        scores: a row for each tree, as `score` gives it. Further columns are shown too, and a row with an
            `error` is listed as a failure.
        trees: the trees of those rows, matched by `tree_id`. They are held in memory one at a time.
        record: what to show as the record of the run.
        warnings: messages about the run as a whole.

    >>> trees = list(qi.read_all("sample_scans/models"))
    >>> path = qi.write_report("report.html", map(qi.score, trees), trees)
    """
    from ._details import packed_details  # loads Numba

    target = Path(path)
    if target.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{target}: the name of a report must end in .html.")
    scored, failed = _split(scores)
    waiting = _rows_to_detail(scored)
    expected = sum(map(len, waiting.values()))
    head, tail = _asset("assets/page.html").split("<!-- trees -->")
    sources = {row["source"] for row in (*scored, *failed) if isinstance(row.get("source"), str)}

    with (
        whole_file(target, sources) as partial,
        partial.open("w", encoding="utf-8", errors="replace", newline="\n") as file,
    ):
        file.write(Template(head).substitute(title=html.escape(title), style=_asset("assets/style.css")))
        room, detailed, simplified = DETAIL_BYTES, 0, 0
        units = set[str]()
        for tree in trees:
            units.add(length_unit(tree.info))
            refuse_inputs(target, [tree.info.source])
            if numbers := waiting.get(tree.info.tree_id):
                text, is_whole = packed_details(tree, _allowance(room, expected - detailed))
                file.write(f'<script type="text/plain" id="tree-{numbers.popleft()}">{text}</script>\n')
                room, detailed, simplified = room - len(text), detailed + 1, simplified + (not is_whole)
        columns = list(dict.fromkeys(name for row in scored for name in row))
        in_meters = units == {"m"} or are_in_meters(row.get("route") for row in scored)
        data = {
            "version": __version__,
            "columns": columns,
            "fields": [name for name in columns if name not in SCORE_COLUMNS],
            "metrics": [name for name in declared_columns(columns) if name in METRIC_COLUMNS],
            "declared": {
                name: {"unit": shown_unit(column, in_meters=in_meters), "meaning": column.meaning}
                for name, column in declared_columns(columns).items()
            },
            "rows": [[row.get(name) for name in columns] for row in scored],
            "failures": [{name: row.get(name) for name in ("tree_id", "source", "error")} for row in failed],
            "warnings": [warnings] if isinstance(warnings, str) else list(warnings),
            "omissions": _omissions(len(scored), expected, detailed, simplified),
            "record": record,
            "ramp": ramp_colors(ColorOptions().ramp),
            "rightAngle": RIGHT_ANGLE,
            "upperLimit": UPPER_LIMITS,
        }
        file.write(Template(tail).substitute(data=_as_script_text(data), **_code()))
    return target


def _split(scores: Scores) -> tuple[list[Row], list[Row]]:
    """The rows of scored trees, and those of failures."""
    given = scores.to_dict("records") if hasattr(scores, "to_dict") else scores
    rows: list[Row] = [_as_json(row) for row in given]
    scored = [row for row in rows if not row.get("error")]
    for row in scored:
        if missing := [name for name in ("tree_id", *INDICES, *ROOT_VALUES) if row.get(name) is None]:
            raise UsageError(f"A report needs whole rows from `score`, but one lacks {listing(missing)}.")
        row["tree_id"] = str(row["tree_id"])
    return scored, [row for row in rows if row.get("error")]


def _rows_to_detail(rows: Sequence[Row]) -> dict[str, deque[int]]:
    """The row numbers for each tree id, of the most imbalanced trees if there are too many."""
    chosen = sorted(range(len(rows)), key=lambda number: -rows[number]["A_w"])[:MOST_DETAILED]
    numbers = defaultdict[str, deque[int]](deque)
    for number in sorted(chosen):
        numbers[rows[number]["tree_id"]].append(number)
    return numbers


def _allowance(room: int, trees_left: int) -> int:
    """The next tree's bytes: an equal part, or more if that leaves plenty for the others."""
    return max(room // trees_left, room - (trees_left - 1) * _RESERVED_BYTES)


def _omissions(count: int, expected: int, detailed: int, simplified: int) -> list[str]:
    notes = []
    if simplified:
        notes.append(
            f"To save space, the 3D view leaves out the finest twigs of {counted(simplified, 'tree')}."
        )
    if expected < count:
        notes.append(
            f"Only the {expected:,} trees with the highest A_w have a 3D view, profiles and branches."
        )
    if detailed < expected:
        notes.append(
            f"For {counted(expected - detailed, 'tree')}, only the scores were at hand, not the model."
        )
    return [*notes, "All numbers come from the whole trees."] if notes else []


def _code() -> dict[str, str]:
    return {
        "license": _asset("twgl/LICENSE.md"),
        # A comment in the library holds a script tag, which would end ours.
        "library": _asset("twgl/twgl.js").replace("</script", r"<\/script"),
        "script": "\n".join(_asset(f"assets/{name}.js") for name in _SCRIPTS),
    }


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _as_script_text(data: Any) -> str:
    """JSON in which no text can end the script element that holds it."""
    return json.dumps(_as_json(data), separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")


def _as_json(value: Any) -> Any:
    """The value in JSON's types. NaN and other marks of a missing value become None."""
    if isinstance(value, Mapping):
        return {str(key): _as_json(item) for key, item in value.items()}
    return (
        [_as_json(item) for item in value] if isinstance(value, list | tuple | np.ndarray) else plain(value)
    )
