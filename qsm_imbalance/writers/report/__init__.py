"""Private: one HTML file that holds the scores, the trees and the code that shows them."""

import html
import json
import shutil
import tempfile
from collections import defaultdict, deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from hashlib import sha256
from pathlib import Path
from statistics import median
from string import Template
from typing import Any

import numpy as np

from ..._columns import METRIC_COLUMNS, SCORE_COLUMNS, notes_last
from ..._errors import UsageError, counted, listing
from ..._files._corrections import Correction, read_corrections
from ..._files._outputs import refuse_inputs, whole_file
from ..._remarks import our_column
from ..._types import INDICES, ROOT_VALUES, Row, StrPath
from ..._version import __version__
from ...analysis._circular import circular_summary
from ...analysis._scores import Scores, are_in_meters, declared_columns, shown_unit
from ...core._statistics import UPPER_LIMITS
from ...tree import Tree
from .._scene import RIGHT_ANGLE, ColorOptions, length_unit, ramp_colors
from .._table import plain
from ._script import asset, code

DETAIL_BYTES = 36_000_000  # for all the trees' geometry, profiles and branches together
POINT_BYTES = 14_000_000  # for all their points
MOST_DETAILED = 2500  # beyond this, a tree's part of those bytes is too small for a fair likeness

_FEWEST_IN_ROSE = 3
_RESERVED_BYTES = 100_000  # enough for the whole of an ordinary tree, or for all of its sample


def write_report(
    path: StrPath,
    scores: Scores,
    trees: Iterable[Tree],
    *,
    title: str = "Tree imbalance",
    record: Mapping[str, Any] | None = None,
    warnings: Iterable[str] = (),
    corrections: StrPath | None = None,
    command: str | None = None,
) -> Path:
    """Write a report that works offline in any browser.

    Args:
        scores: a row for each tree, as `score` gives it. Further columns are shown too, and a row with an
            `error` is listed as a failure.
        trees: the trees of those rows, matched by `tree_id`. They are held in memory one at a time.
        record: what to show as the record of the run.
        warnings: messages about the run as a whole.
        corrections: the file that these trees were read with. The page saves its lines with the new ones.
        command: what the page tells its reader to run, once they have saved corrections.csv.

    >>> trees = list(qi.read_all("sample_scans/models"))
    >>> path = qi.write_report("report.html", map(qi.score, trees), trees)
    """
    from ._overview import run_remarks, tree_remarks

    target = Path(path)
    if target.suffix.lower() not in (".html", ".htm"):
        raise UsageError(f"{target}: the name of a report must end in .html.")
    scored, failed = _split(scores)
    applied = list(map(_as_line, read_corrections(corrections)))
    head, tail = asset("assets/page.html").split("<!-- trees -->")
    sources = {row["source"] for row in (*scored, *failed) if isinstance(row.get("source"), str)}

    with (
        whole_file(target, sources) as partial,
        partial.open("w", encoding="utf-8", errors="replace", newline="\n") as file,
        tempfile.TemporaryFile("w+", encoding="ascii", dir=partial.parent) as packed_trees,
    ):
        held = _HeldTrees(scored)
        for tree in trees:
            refuse_inputs(target, [tree.info.source])
            packed_trees.writelines(held.elements_of(tree))
        columns = list(notes_last(dict.fromkeys(name for row in scored for name in row)))
        notes = our_column(columns, "notes")
        ours = {notes if name == "notes" else name for name in SCORE_COLUMNS}
        declared = declared_columns(name for name in columns if name != "notes" or name in ours)
        in_meters = held.units == {"m"} or are_in_meters(row.get("route") for row in scored)
        typical = (row for row in scored if row.get("representative") is not False)
        lean = circular_summary(np.array([row.get("lean_azimuth_deg") for row in typical], dtype=float))
        data = {
            "version": __version__,
            "columns": columns,
            "fields": [name for name in columns if name not in ours],
            "metrics": [name for name in declared if name in METRIC_COLUMNS],
            "declared": {
                name: {"unit": shown_unit(column, in_meters=in_meters), "meaning": column.meaning}
                for name, column in declared.items()
            },
            "rows": [[row.get(name) for name in columns] for row in scored],
            "crowns": held.crowns,
            "failures": [{name: row.get(name) for name in ("tree_id", "source", "error")} for row in failed],
            "run": run_remarks([warnings] if isinstance(warnings, str) else warnings),
            "warnings": tree_remarks(scored, "warnings", held.ranks),
            "notes": tree_remarks(scored, "notes", {}),
            "notesColumn": notes,
            "omissions": held.omissions(),
            "lean": lean._asdict() if lean.n >= _FEWEST_IN_ROSE else None,
            "corrections": {"applied": applied, "command": command or _python_call(sources)},
            "record": record,
            "ramp": ramp_colors(ColorOptions().ramp),
            "colorTop": median(held.color_tops or [1.0]),
            "rightAngle": RIGHT_ANGLE,
            "upperLimit": UPPER_LIMITS,
        }
        # Under this key the browser keeps unsaved corrections, for these results and no others.
        data["key"] = sha256(_as_script_text([data["rows"], data["corrections"]]).encode()).hexdigest()
        texts = {
            "title": html.escape(title),
            "style": asset("assets/style.css"),
            "data": _as_script_text(data),
        }
        file.write(Template(head).substitute(texts | code()))
        # The trees come last, so that the page starts while the browser still reads them.
        packed_trees.seek(0)
        shutil.copyfileobj(packed_trees, file)
        file.write(tail)
    return target


class _HeldTrees:
    """Packs the trees as they come, each into its part of the room, and keeps what the page needs of all."""

    def __init__(self, rows: Sequence[Row]) -> None:
        self.crowns: list[list[list[float]] | None] = [None] * len(rows)
        self.color_tops: list[float] = []
        self.ranks: dict[str, int] = {}
        self.units = set[str]()
        self._waiting = _rows_to_detail(rows)
        self._left = self._expected = sum(map(len, self._waiting.values()))
        self._room, self._room_for_points = DETAIL_BYTES, POINT_BYTES
        self._simplified = self._points = self._points_scanned = 0

    def elements_of(self, tree: Tree) -> Iterator[str]:
        from ._details import packed_details  # these load Numba
        from ._overview import color_top, crown_outline
        from ._points import packed_points

        self.units.add(length_unit(tree.info))
        self.ranks |= tree.info.ranks
        if not (numbers := self._waiting.get(tree.info.tree_id)):
            return
        number = numbers.popleft()
        self.crowns[number] = crown_outline(tree)
        self.color_tops.append(color_top(tree))
        if (sample := tree.info.sample) and len(sample.xyz):
            text, count = packed_points(tree, sample, _allowance(self._room_for_points, self._left))
            self._room_for_points -= len(text)
            self._points += count
            self._points_scanned += sample.total
            yield f'<script type="text/plain" id="points-{number}">{text}</script>\n'
        text, is_whole = packed_details(tree, _allowance(self._room, self._left))
        self._room -= len(text)
        self._simplified += not is_whole
        yield f'<script type="text/plain" id="tree-{number}">{text}</script>\n'
        self._left -= 1

    def omissions(self) -> list[str]:
        notes = []
        if self._simplified:
            trees = counted(self._simplified, "tree")
            notes.append(f"To save space, the 3D view leaves out the finest twigs of {trees}.")
        if self._points < self._points_scanned:
            notes.append(
                f"The points were thinned at random within each tree, from {self._points_scanned:,} to "
                f"{self._points:,} in all."
            )
        if self._expected < len(self.crowns):
            chosen = f"the {self._expected:,} trees with the highest A_w"
            notes.append(f"Only {chosen} have a 3D view, profiles and branches.")
        if self._left:
            notes.append(f"For {counted(self._left, 'tree')}, only the scores were at hand, not the model.")
        return [*notes, "All numbers come from the whole trees."] if notes else []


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


def _as_line(correction: Correction) -> Row:
    numbers = [*correction.position, *([] if correction.target is None else correction.target)]
    cells = dict(zip(("x", "y", "z", "to_x", "to_y", "to_z"), numbers, strict=False))
    return cells | {name: getattr(correction, name) for name in ("line", "action", "source", "tree_id")}


def _python_call(sources: set[str]) -> str:
    paths = json.dumps(min(sources), ensure_ascii=False) if len(sources) == 1 else "..."
    return f'qi.read_all({paths}, corrections="corrections.csv")  # with the options that you gave before'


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
