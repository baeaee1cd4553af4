"""An input's trees after its corrections, and the Python functions that apply them."""

from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, fields, replace
from typing import Any, overload

from .._errors import InputError, QsmError, UsageError
from .._files._corrections import history_text, warn_of_unheeded
from .._options import takes
from .._types import StrPath
from ..clouds._objects import as_scan
from ..core._limbs import without_limbs
from ..plots._ids import with_tree_numbers
from ..scan import Scan
from ..tree import Tree
from ._correcting import LONE, Corrector, NoTreeLeftError, marked, marks
from ._finding import InputFile
from ._labeling import Labeling, label, with_own_labels
from ._open import Entry, open_input
from ._options import LabelOptions, ReadOptions


@dataclass(frozen=True, kw_only=True)
class CorrectedEntry(Entry):
    history: Counter[str]
    limbs_to_drop: tuple[int, ...] = ()
    points_stamp: str = ""
    """Empty if its points are as they were, so that its fit is too."""

    @property
    def unmarked(self) -> Entry:
        return Entry(**{own.name: getattr(self, own.name) for own in fields(Entry)})

    def load(self) -> Tree:
        return self.finished(self.unmarked.load())

    def finished(self, tree: Tree) -> Tree:
        tree = without_limbs(tree, self.limbs_to_drop)
        return tree._with_info(marked(tree.info, self.history))


def stamp_of(entry: Entry) -> str:
    """Differs between two runs if the corrections of this tree do."""
    if not isinstance(entry, CorrectedEntry):
        return ""
    return f" {history_text(entry.history)} {entry.limbs_to_drop} {entry.points_stamp}"


def open_corrected(
    file: InputFile, options: ReadOptions, corrector: Corrector, labeling: Labeling | None = None
) -> list[Entry]:
    try:
        return corrected_entries(open_input(file, options, corrector.after(labeling)), corrector)
    except NoTreeLeftError:
        return []


def corrected_entries(entries: list[Entry], corrector: Corrector) -> list[Entry]:
    """A scan's points were corrected as it was labeled. A model is corrected here."""
    kept = []
    for entry in entries:
        name, limbs = entry.model.label or LONE, list[int]()
        if corrector.lines and not corrector.has_seen_a_scan:
            with suppress(QsmError):  # which its row will tell
                found = corrector.limbs_to_drop(entry.load(), name := entry.tree_id)
                if found is None:
                    continue
                limbs = found
        if history := +corrector.history[name]:
            stamp = corrector.stamps.get(name, "")
            entry = CorrectedEntry(
                **vars(entry), history=history, limbs_to_drop=tuple(limbs), points_stamp=stamp
            )
        kept.append(entry)
    return kept


@takes(LabelOptions)
def label_scan(scan: Any, **options: Any) -> Scan:
    """The scan with all the labels that scoring gives it, as the command `segment` writes them.

    These are `classification`, `height_above_ground`, `treeID` and `wood`. Those that it has are kept.

    >>> plot = qi.label_scan(qi.read_scan("sample_scans/plot_scan/synthetic_plot.laz"))
    >>> tree = qi.skeletonize(plot.subset(plot["treeID"] == 1))
    """
    chosen = LabelOptions.of(**options)
    scan = with_own_labels(as_scan(scan), chosen)
    corrector = Corrector.of(chosen, scan.info.source)
    scan = label(corrector.after().apply(scan, chosen), chosen)
    warn_of_unheeded(chosen.corrections, {scan.info.source: corrector.fates})
    # They reach each tree's row in the way of its other measures, also through `subset`.
    said = {id_: marks(history, is_scan=True) for id_, history in corrector.history.items() if history}
    if scan.info.tree_field is None:
        info = scan.info.measured(**said.get(LONE, {}))
    else:
        trees = scan.info.of_trees.items()
        info = replace(scan.info, of_trees={id_: {**own, **said.get(id_, {})} for id_, own in trees})
    return with_tree_numbers(replace(scan, info=info))


@overload
def correct(subject: Scan, corrections: StrPath) -> Scan: ...
@overload
def correct(subject: Tree, corrections: StrPath) -> Tree: ...
def correct(subject: Scan | Tree, corrections: StrPath) -> Scan | Tree:
    """A scan or a model with a corrections file applied. A line that finds nothing gives a warning.

    A scan comes back as from `label_scan`. Of a model, only limbs can be dropped. `read` and `read_all` take
    the same file as their option `corrections`.

    >>> from pathlib import Path
    >>> plot = qi.label_scan(qi.read_scan("sample_scans/plot_scan/synthetic_plot.laz"))
    >>> x, y, z = min(plot.xyz[plot["treeID"] == 6], key=lambda point: point[2])
    >>> lines = ["# qsm-imbalance corrections 1", "action,x,y,z", f"drop_tree,{x},{y},{z}"]
    >>> _ = Path("drop.csv").write_text("\\n".join(lines))
    >>> int(qi.correct(plot, "drop.csv")["treeID"].max())
    5
    """
    if isinstance(subject, Scan):
        return label_scan(subject, corrections=str(corrections))
    if not isinstance(subject, Tree):
        raise UsageError(f"This takes a Scan or a Tree, not a {type(subject).__name__}. Read one first.")
    corrector = Corrector.of(LabelOptions(corrections=str(corrections)), subject.info.source)
    if (limbs := corrector.limbs_to_drop(subject, LONE)) is None:
        raise InputError(f"{corrections}: it drops this whole tree. Use read_all to get the others.")
    warn_of_unheeded(corrections, {subject.info.source: corrector.fates})
    tree, history = without_limbs(subject, limbs), +corrector.history[LONE]
    return tree._with_info(marked(tree.info, history)) if history else tree
