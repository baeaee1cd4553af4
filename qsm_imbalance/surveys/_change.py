"""From the trees of two surveys to the tables of their change."""

import re
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from .._errors import InputError, QsmWarning, UsageError, counted, listing, suggestion
from .._files._outputs import refuse_inputs
from .._remarks import SEPARATOR, said_once, trees_by_message
from .._types import Row, StrPath
from .._vectors import norm
from ..inputs._read import read_all
from ..tree import Tree
from ._alignment import LEAST_KINSHIP, Alignment, Match, aligned
from ._comparison import VALUES, Comparison, Scored
from ._limbs import LIMB_COLUMNS, limb_rows
from ._options import ChangeOptions, Pairing
from ._pictures import Shown, change_figure, write_change_mesh
from ._presence import ABSENT, UNOBSERVED, stem_is_shown
from ._wood import Motion, Wood

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

TREE_COLUMNS = (
    *("tree_id", "tree_id_after", "status"),
    *(f"{name}_change{end}" for name in VALUES for end in ("", "_low", "_high")),
    *("volume_lost", "volume_new", "unobserved", "tilt_deg", "agreement"),
    *(f"{name}_{when}" for name in ("A_w", "root_A", "volume") for when in ("before", "after")),
    *("base_x", "base_y", "base_z", "warnings"),
)
_MUCH_UNOBSERVED = 0.2  # of the volume; a scan in dense leaf stays below this

SOME_FAILED = "Where a tree has failed, the other survey's wood passes for lost or new."
_BY_PLACE = "Only the stem's place pairs these trees, since their limbs disagree. Check that they are one."
_UNSEEN = (
    "Much of the wood is in one survey only, where the other may not have seen it, and counts as unchanged. "
    "Look at the figure: a crown that was cut back evenly looks the same."
)
_MERGED = "The other survey shows this stem, but as part of another tree. Check how the plots were split."
_OUTSIDE = "It stands beyond the trees of the other survey. Check that both surveys cover its place."


@dataclass(frozen=True)
class Change:
    """What `change` finds. All coordinates are those of the earlier survey.

    >>> found = qi.change("sample_scans/surveys/*2020.laz", "sample_scans/surveys/*2024.laz")
    >>> isinstance(found, qi.Change)
    True
    >>> found.limbs["status"].tolist()[0]
    'lost'
    >>> path = found.write_mesh("change.bin")
    >>> path = qi.figures.save(found.figure(), "change.png")
    """

    alignment: Alignment | None
    """Prints as a report, and has the 4 × 4 `matrix`. None for trees that were paired by id."""
    _rows: list[Row] = field(repr=False)
    _limb_rows: list[Row] = field(repr=False)
    _shown: list[list[Shown]] = field(repr=False)

    @cached_property
    def trees(self) -> "pd.DataFrame":
        """A row for each tree of either survey."""
        import pandas as pd

        return pd.DataFrame(self._rows, columns=list(TREE_COLUMNS))

    @cached_property
    def limbs(self) -> "pd.DataFrame":
        """A row for each limb of each matched tree, with its `share` of the change of `A_w`."""
        import pandas as pd

        table = pd.DataFrame(self._limb_rows, columns=list(LIMB_COLUMNS), dtype=object)
        return table.astype(dict.fromkeys(LIMB_COLUMNS[LIMB_COLUMNS.index("share") :], float))

    def write_mesh(self, path: StrPath) -> Path:
        """Write a .bin or .ply for CloudCompare, colored by change, with lost and new wood."""
        refuse_inputs(Path(path), [each.tree.info.source for shown in self._shown for each in shown])
        write_change_mesh(self._shown, Path(path))
        return Path(path)

    def figure(self, tree_id: str | None = None) -> "Figure":
        """Both surveys at one scale and viewpoint: all trees, or the matched one with this earlier id."""
        from ..writers.figures._style import as_label

        if tree_id is None and len(self._rows) > 1:
            statuses = [row["status"] for row in self._rows]
            title = ", ".join(f"{statuses.count(status)} {status}" for status in dict.fromkeys(statuses))
            return change_figure([each for shown in self._shown for each in shown], f"Trees: {title}")
        if tree_id is not None and tree_id not in self._matched:
            raise UsageError(f"There is no matched tree '{tree_id}'. {suggestion(tree_id, self._matched)}")
        at = 0 if tree_id is None else self._matched[tree_id]
        change, low, high = (self._rows[at][f"A_w_change{end}"] for end in ("", "_low", "_high"))
        numbers = f"$A_w$ changes by {change:+.4f} (90% interval {low:+.4f} to {high:+.4f})"
        return change_figure(self._shown[at], f"{as_label(self._rows[at]['tree_id'])}\n{numbers}")

    @property
    def _matched(self) -> dict[str, int]:
        return {row["tree_id"]: at for at, row in enumerate(self._rows) if row["status"] == "matched"}


def change(before: Any, after: Any, *, match: Pairing = "position", **options: Any) -> Change:
    """How each tree's imbalance has changed between two surveys of a tree or a plot.

    Args:
        before: a `Tree`, several, or anything that `read_all` takes; and likewise `after`.
        match: pair the trees by where they stand; or by their ids, if each has coordinates of its own.
        options: those of `read_all`, for both surveys.

    >>> found = qi.change("sample_scans/surveys/*2020.laz", "sample_scans/surveys/*2024.laz")
    >>> found.trees["status"].tolist()
    ['matched']
    """
    chosen = ChangeOptions(match=match)
    return compare(_trees(before, options), _trees(after, options), chosen)


def _trees(survey: Any, options: dict[str, Any]) -> list[Tree]:
    given = [survey] if isinstance(survey, Tree) else list(survey) if isinstance(survey, Iterator) else survey
    if isinstance(given, list | tuple) and all(isinstance(tree, Tree) for tree in given):
        return list(given)
    waiting, trees, errors = read_all(given, **options), list[Tree](), []
    while True:
        try:
            trees.extend(waiting)
            break
        except InputError as error:  # a plot goes on after a tree that fails
            errors.append(error)
    if errors and not trees:
        raise errors[0]
    for failure in errors:
        warnings.warn(f"{failure.text} {SOME_FAILED}", QsmWarning, stacklevel=3)
    return trees


def compare(before: Sequence[Tree], after: Sequence[Tree], options: ChangeOptions) -> Change:
    if not (before and after):
        raise InputError(f"The {'later' if before else 'earlier'} survey has no tree to compare.")
    old, new = [Wood.of(tree) for tree in before], [Wood.of(tree) for tree in after]
    alignment, matches, frames = (_by_id if options.match == "id" else _by_position)(old, new)
    new = [wood.moved(frame) for wood, frame in zip(new, frames, strict=True)]
    # Trees with coordinates of their own have no neighbors.
    old_plot, new_plot = (old, new) if alignment else ([], [])

    rows, limbs, shown = list[Row](), [], []
    for match in matches:
        first, second = old[match.before], new[match.after]
        motion = frames[match.after].inverse.then(match.motion)
        comparison = Comparison.of(first, second, motion, _around(first, old_plot), _around(second, new_plot))
        row = _row("matched", first, second) | comparison.row() | {"agreement": match.kinship}
        doubts = {_BY_PLACE: match.kinship < LEAST_KINSHIP, _UNSEEN: comparison.unobserved > _MUCH_UNOBSERVED}
        rows.append(row | {"warnings": SEPARATOR.join(doubt for doubt, holds in doubts.items() if holds)})
        limbs += [limb | {"tree_id": row["tree_id"]} for limb in limb_rows(comparison)]
        shown.append(Shown.pair(comparison))
    lost = sorted({*range(len(old))} - {match.before for match in matches})
    gained = sorted({*range(len(new))} - {match.after for match in matches})
    for row, tree in (
        *(_unpaired(old[at], new_plot, is_later=False) for at in lost),
        *(_unpaired(new[at], old_plot, is_later=True) for at in gained),
    ):
        rows.append(row)
        shown.append([tree])
    named = [row | {"tree_id": row["tree_id"] or f"{row['tree_id_after']} (after)"} for row in rows]
    for line in said_once(trees_by_message(named, "warnings").items()):
        warnings.warn(line, QsmWarning, stacklevel=3)
    return Change(alignment, rows, limbs, shown)


def _around(wood: Wood, plot: list[Wood]) -> list[Wood]:
    near = (other for other in plot if norm(other.foot - wood.foot) < (wood.size + other.size) / 2)
    return [other for other in near if other is not wood]


def _unpaired(wood: Wood, other_plot: list[Wood], *, is_later: bool) -> tuple[Row, Shown]:
    if stem_is_shown(wood, _around(wood, other_plot)):
        status, state, doubt = "unobserved", UNOBSERVED, _MERGED
    else:
        status, state, doubt = "new" if is_later else "lost", ABSENT, _OUTSIDE * _is_outside(wood, other_plot)
    row = _row(status, None, wood) if is_later else _row(status, wood, None)
    return row | {"warnings": doubt}, Shown.alone(wood.tree, state, is_later=is_later)


def _is_outside(wood: Wood, plot: list[Wood]) -> bool:
    """Whether all of the plot's crowns lie to one side of this tree's foot."""
    if not plot:
        return False
    east, north, _ = (np.concatenate([other.middle[other.landmarks] for other in plot]) - wood.foot).T
    bearings = np.sort(np.arctan2(east, north))
    return bool(np.diff(bearings, append=bearings[0] + 2 * np.pi).max() > np.pi)


def _row(status: str, old: Wood | None, new: Wood | None) -> Row:
    row: Row = dict.fromkeys(TREE_COLUMNS) | {"status": status}
    for wood, when, id_column in ((new, "after", "tree_id_after"), (old, "before", "tree_id")):
        if wood is not None:
            values = dict(zip(VALUES, Scored.of(wood.tree).values.tolist(), strict=True))
            volume = float(wood.tree.volume.sum()) if wood.tree.info.has_volume else None
            row |= {f"{name}_{when}": values[name] for name in ("A_w", "root_A")}
            row |= {id_column: wood.tree.info.tree_id, f"volume_{when}": volume}
            row |= dict(zip(("base_x", "base_y", "base_z"), wood.foot.tolist(), strict=True))
    if status in ("lost", "new"):
        row[f"volume_{status}"] = row["volume_before" if old else "volume_after"]
    return row


def _by_position(old: list[Wood], new: list[Wood]) -> tuple[Alignment | None, list[Match], list[Motion]]:
    if (found := aligned(old, new)) is None:
        raise InputError(
            f"The surveys seem to be of different places: no turn and shift lays the later "
            f"({counted(len(new), 'tree')}) on the earlier ({len(old):,}). Check the files and their units."
            + " If each model has coordinates of its own, add --match id."
            * (min(len(old), len(new)) > 1)
        )
    return *found, [found[0].motion] * len(new)


def _by_id(old: list[Wood], new: list[Wood]) -> tuple[Alignment | None, list[Match], list[Motion]]:
    ids = [[wood.tree.info.tree_id for wood in survey] for survey in (old, new)]
    first, second = ids if set(ids[0]) & set(ids[1]) else map(_without_common_words, ids)
    if len({*first}) < len(first) or len({*second}) < len(second) or not {*first} & {*second}:
        raise InputError(
            f"The ids do not pair the trees one to one: {listing(ids[0], 3)} against {listing(ids[1], 3)}. "
            "Name the files of a tree alike in both surveys."
        )
    matches, frames = [], [Motion()] * len(new)
    for at, later in ((at, second.index(name)) for at, name in enumerate(first) if name in second):
        if (found := aligned([old[at]], [new[later]])) is None:
            message = f"{ids[0][at]} and {ids[1][later]} seem to be different trees. Check their ids."
            warnings.warn(message, QsmWarning, stacklevel=4)
            continue
        frames[later] = found[0].motion
        matches.append(Match(at, later, found[1][0].motion, found[1][0].kinship))
    if not matches:
        raise InputError("The surveys seem to be of different trees. Check the files and their units.")
    return None, matches, frames


def _without_common_words(ids: Iterable[str]) -> list[str]:
    """So that T1_2020 is T1_2024."""
    words = [re.split(r"[\W_]+", name) for name in ids]
    common = set(words[0]).intersection(*words)
    return ["_".join(word for word in own if word not in common) for own in words]
