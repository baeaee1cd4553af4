"""Corrections applied to one input: to the ids of a scan's points, or to the wood of a model."""

import hashlib
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from .._columns import STAND_COLUMNS
from .._errors import InputError
from .._files._corrections import CHECKED, LIMB_ACTIONS, Correction, at, history_text, read_corrections
from .._info import Info
from .._types import Floats, Ints, Mask
from ..core._limbs import edge_at, limb_starts
from ..plots._ids import ALONE, rows_by_tree
from ..scan import TREE_ID, WOOD, Scan, ground_of
from ..tree import Tree
from ._labeling import Labeling, up_to_trees
from ._options import LabelOptions

if TYPE_CHECKING:
    from ._limb_points import FittedPoints

LONE = "1"
"""The id of a scan's only tree."""
_ON_A_MODEL = 0.05  # meters from the wood
_ON_A_CORRECTED_MODEL = 0.002  # where a short limb is gone, its position must not name the parent
_NEAR_A_BASE = 0.5  # meters

Memory = Callable[[str, Callable[[], Mask]], Mask]
"""Given a key and a way to find a limb's points, it may have them from an earlier run."""


class NoTreeLeftError(InputError):
    """No fault among several inputs: this one just has no row."""


@dataclass
class Corrector:
    """Applies the lines in turn, and keeps what became of each line and of each tree."""

    lines: list[Correction]
    memory: Memory = lambda _, find: find()
    fates: dict[int, str] = field(default_factory=dict)
    history: defaultdict[str, Counter[str]] = field(default_factory=lambda: defaultdict(Counter))
    stamps: dict[str, str] = field(default_factory=dict)
    """For each tree whose points have changed, what tells them apart from those of another run."""
    has_seen_a_scan: bool = False
    _fitted: "dict[str, FittedPoints]" = field(default_factory=dict)
    _dropped: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """The rows that the user took from a tree. They cast no doubt on it, as other points of no tree do."""
    _never_judged: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """The rows that were of no tree, and labeled as no wood for that reason alone."""

    @classmethod
    def of(cls, options: LabelOptions, source: str = "") -> Self:
        return cls([line for line in read_corrections(options.corrections) if line.is_for(source)])

    @property
    def changed(self) -> list[str]:
        return [label for label, history in self.history.items() if history.keys() - {"checked"}]

    def after(self, labeling: Labeling | None = None) -> Labeling:
        """The labeling, and then the corrections. What comes before them can be kept while they change."""
        before = labeling or Labeling()

        def chain(scan: Scan, options: LabelOptions) -> Scan:
            labeled = before.apply(scan, replace(options, corrections=None))
            if options.points == "skeleton":
                return labeled
            return self._corrected(labeled, options, WOOD in scan.fields or bool(options.wood_field))

        return replace(before, apply=chain) if self.lines else before

    def _corrected(self, scan: Scan, options: LabelOptions, has_own_wood: bool) -> Scan:
        """A scan that is labeled up to its trees at least. Wood that we judged is judged again."""
        self.has_seen_a_scan, parted = True, scan
        if scan.info.tree_field is None:
            parted = scan.with_field(TREE_ID, (~ground_of(scan)).astype(np.int32))
            parted = replace(
                parted, info=replace(scan.info.noted(ALONE), tree_field=TREE_ID, of_trees={LONE: {}})
            )
        parted = self.with_new_ids(parted, self.lines, options)
        if not self.changed:
            return scan
        return self.refreshed(parted, self.changed, options, has_own_wood=has_own_wood)

    def with_new_ids(self, scan: Scan, lines: Iterable[Correction], options: LabelOptions) -> Scan:
        if not (lines := list(lines)):
            return scan
        from ._limb_points import NO_TREE

        name = str(scan.info.tree_field)
        trees, owner = rows_by_tree(scan, name)[0], np.full(len(scan), NO_TREE, dtype=np.int32)
        for number, rows in enumerate(trees.values()):
            owner[rows] = number
        standing = np.flatnonzero((owner != NO_TREE) | ~ground_of(scan))
        stand = _Stand(scan.subset(standing), owner[standing].astype(np.int64), list(trees))
        for line in lines:
            self._try(line, partial(self._apply, line, stand, options))
        moved = stand.owner != owner[standing]
        if not moved.any():
            return scan
        ids, none = _with_room_for_none(scan[name], is_ours=name in scan.added)
        values = np.array([*(ids[rows[0]] for rows in trees.values()), none], dtype=ids.dtype)
        ids[standing[moved]] = values[stand.owner[moved]]
        return replace(scan, fields={**scan.fields, name: ids})

    def refreshed(self, scan: Scan, labels: list[str], options: LabelOptions, *, has_own_wood: bool) -> Scan:
        """With all that follows from the points of these trees made again."""
        trees = rows_by_tree(scan, str(scan.info.tree_field))[0]
        known = {label: own for label, own in scan.info.of_trees.items() if label in trees}
        if not known:
            raise NoTreeLeftError("the corrections leave no tree in it.")
        labels = [label for label in labels if label in known]
        # The ground is as it was, and a tiled plot no longer has it at hand.
        slopes = {
            label: {name: known[label][name] for name in STAND_COLUMNS if name in known[label]}
            for label in labels
        }
        info = replace(scan.info, of_trees=known | slopes)
        rest = scan.subset(~np.isin(scan.rows, self._dropped)) if len(self._dropped) else scan
        measured = up_to_trees(replace(rest, info=info), replace(options, within=None)).info.of_trees
        scan = replace(
            scan, info=replace(info, of_trees=known | {label: measured[label] for label in labels})
        )
        for label in labels:
            self.stamps[label] = _digest(scan.rows[trees[label]], sorted(measured[label].items()))
            is_stale = np.isin(scan.rows[trees[label]], self._never_judged) | (not has_own_wood)
            if WOOD in scan.fields and is_stale.any():
                wood, judged = scan[WOOD].copy(), _judged_wood(scan.subset(trees[label]), options)
                wood[trees[label][is_stale]] = judged[is_stale]
                scan = scan.with_field(WOOD, wood)
        return scan

    def rename(self, names: Mapping[str, str]) -> None:
        self.history = defaultdict(Counter, {names[label]: own for label, own in self.history.items()})
        self.stamps = {names[label]: stamp for label, stamp in self.stamps.items()}

    def _try(self, line: Correction, apply: Callable[[], object]) -> None:
        """In a file of several models, a line is tried on each."""
        try:
            apply()
            self.fates[line.line] = ""
        except InputError as error:
            self.fates.setdefault(line.line, error.text)

    def _apply(self, line: Correction, stand: "_Stand", options: LabelOptions) -> None:
        from ._limb_points import NO_TREE, owner_at

        target = NO_TREE if line.target is None else stand.tree_at(line.target)
        if line.action not in LIMB_ACTIONS:
            source: int | None = stand.tree_at(line.position)
        else:
            source = owner_at(stand.scan.xyz, stand.owner, line.position, target)
        if source is None:
            raise InputError(f"there are no points {at(line.position)}.")
        if line.action == "mark_checked":
            self.history[stand.labels[source]]["checked"] = 1
        elif source != target:
            is_limb = line.action in LIMB_ACTIONS
            moved = self._limb(line, stand, source, target, options) if is_limb else stand.owner == source
            if not moved.any():
                raise InputError(f"the wood {at(line.position)} is inferred, and has no points of its own.")
            stand.owner[moved], rows = target, stand.scan.rows[moved]
            self._dropped = (np.union1d if target == NO_TREE else np.setdiff1d)(self._dropped, rows)
            if source != NO_TREE:
                self.history[stand.labels[source]]["lost"] += 1
            if target != NO_TREE:
                self.history[stand.labels[target]]["gained" if is_limb else "joined"] += 1
                self._fitted.pop(stand.labels[target], None)
            if source == NO_TREE and WOOD in stand.scan.fields and not stand.scan[WOOD][moved].any():
                self._never_judged = np.append(self._never_judged, rows)

    def _limb(
        self, line: Correction, stand: "_Stand", source: int, target: int, options: LabelOptions
    ) -> Mask:
        """A tree is fitted once for all the limbs that it loses, as the user saw it."""
        from ._limb_points import NO_TREE, FittedPoints, loose_limb

        limb: Mask = stand.owner == source
        if source == NO_TREE:
            limb[limb] = loose_limb(stand.scan.subset(limb), line.position)
            return limb
        fitted = self._fitted.setdefault(stand.labels[source], FittedPoints(stand.scan.subset(limb), options))
        rival = stand.scan.subset((stand.owner == target) & (line.action == "move_limb"))

        def find() -> Mask:
            claimed = fitted.limb_of(rival.xyz, line.position) if len(rival) else None
            return (
                fitted.limb_at(line.position, from_fork="limb" in line.action) if claimed is None else claimed
            )

        found = self.memory(
            _digest(fitted.scan.rows, _digest(rival.rows), line.action, line.position.tolist()), find
        )
        limb[limb] = np.isin(stand.scan.rows[limb], fitted.scan.rows[found])
        return limb

    def limbs_to_drop(self, tree: Tree, label: str) -> list[int] | None:
        """The first edges of a model's limbs that are dropped; None if it is dropped whole."""
        starts: list[int] = []
        for line in self.lines:
            if line.tree_id in ("", tree.info.tree_id):
                self._try(line, partial(self._on_model, line, tree, self.history[label], starts))
        return None if tree.root in starts else starts

    @staticmethod
    def _on_model(line: Correction, tree: Tree, history: Counter[str], starts: list[int]) -> None:
        edge, outside = edge_at(tree, line.position)
        is_at_base = np.linalg.norm(line.position - tree.xyz[tree.root]) < _NEAR_A_BASE
        reach = _ON_A_CORRECTED_MODEL if tree.info.measures.get("corrected") else _ON_A_MODEL
        if outside > reach and (line.action in LIMB_ACTIONS or not is_at_base):
            raise InputError(f"there is no wood {at(line.position)}.")
        if line.target is not None:
            raise InputError(
                f"{line.action} needs a scan, and this is a model. Its limbs can only be dropped."
            )
        if line.action == "mark_checked":
            history["checked"] = 1
        elif line.action == "drop_tree":
            starts.append(tree.root)
        elif (start := int(limb_starts(tree)[edge]) if line.action == "drop_limb" else edge) == tree.root:
            raise InputError("it is on a stem, not on a limb. For a whole tree, use drop_tree.")
        elif start not in starts:
            starts.append(start)
            history["lost"] += 1


@dataclass
class _Stand:
    """The points above the ground, and each one's tree by its position in `labels`."""

    scan: Scan
    owner: Ints
    labels: list[str]

    def tree_at(self, position: Floats) -> int:
        from ._limb_points import tree_at

        if (found := tree_at(self.scan.xyz, self.owner, position)) is None:
            raise InputError(f"no tree stands {at(position)}.")
        return found


def _judged_wood(tree: Scan, options: LabelOptions) -> NDArray[Any]:
    from ..foliage._wood import with_wood

    unlabeled = replace(tree, fields={name: values for name, values in tree.fields.items() if name != WOOD})
    foliage = "auto" if options.foliage == "keep" else options.foliage
    return with_wood(unlabeled, [np.arange(len(tree))], replace(options, wood_field=None, foliage=foliage))[
        WOOD
    ]


def _with_room_for_none(ids: NDArray[Any], *, is_ours: bool) -> tuple[NDArray[Any], Any]:
    """A copy of the ids, and the value that stands for no tree in it. In a file's own, 0 may be a tree."""
    if is_ours:
        return ids.copy(), 0
    if ids.dtype.kind in "iub":
        return (ids.copy(), 2**64 - 1) if ids.dtype == np.uint64 else (ids.astype(np.int64), -1)
    return ids.copy(), np.nan if ids.dtype.kind == "f" else ""


def _digest(rows: Ints, *more: object) -> str:
    return hashlib.sha256(rows.astype(np.int64).tobytes() + repr(more).encode()).hexdigest()[:20]


def marks(history: Counter[str], *, is_scan: bool) -> Mapping[str, Any]:
    """The columns that tell of a tree's corrections."""
    checked: dict[str, Any] = {"scan_suspicion": 0.0, "scan_suspicion_reason": CHECKED}
    checked |= dict.fromkeys(f"scan_suspicion_{axis}" for axis in "xyz")
    return {"corrected": history_text(history)} | (checked if history["checked"] and is_scan else {})


def marked(info: Info, history: Counter[str]) -> Info:
    info = info.measured(**marks(history, is_scan=info.route == "scan"))
    return info.noted(f"Corrected: {history_text(history)}.") if history.keys() - {"checked"} else info
