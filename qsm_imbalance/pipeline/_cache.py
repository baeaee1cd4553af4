"""What a run keeps on disk below its outputs: labeled scans, fitted trees, and trees for later steps.

With these, another color ramp fits no tree again, and another voxel labels no scan again.
"""

import hashlib
import json
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any
from zipfile import BadZipFile

import numpy as np

from .._errors import OutputError
from .._files._outputs import RUN_STATE_FOLDER, whole_file
from .._info import Info, Origin, PointSample
from .._options import values_of
from .._types import Floats, Mask
from ..inputs._corrected import CorrectedEntry
from ..inputs._finding import InputFile
from ..inputs._one_plot import parts_of
from ..inputs._open import Entry
from ..inputs._options import LabelOptions
from ..plots._ids import split_plot
from ..readers._reader import Model
from ..scan import CLASS, HEIGHT, TREE_ID, Scan
from ..tree import Tree
from ._step import hash_if_readable

_ATTRIBUTE, _ADDED = "attribute ", "added fields"


def kept_name(position: int, tree_id: str) -> str:
    """`position` counts the steps that run on each tree."""
    return f"{RUN_STATE_FOLDER}/trees/{position}/{tree_id}.npz"


def digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()


def hash_of(file: InputFile) -> str | None:
    hashes = [hash_if_readable(part.path) for part in parts_of(file)]
    return hashes[0] if len(hashes) == 1 else digest(*hashes) if all(hashes) else None


@dataclass(frozen=True)
class Part:
    """The file of one tree, or with the number 0 that of a tile's points of no tree."""

    path: Path
    number: int
    box: Floats
    """The least x and y, and the greatest."""
    name: str = ""
    """The tree's id, which a file's own need not be a number."""
    remarks: tuple[str, ...] = ()
    """What concerns the whole plot."""

    def scan(self) -> Scan:
        """With the id that it has in the whole plot."""
        scan = kept_scan(self.path)
        if not self.number:
            return scan
        info = replace(
            scan.info.warned(*self.remarks),
            of_trees={str(self.number): own for own in scan.info.of_trees.values()},
        )
        return replace(scan.with_field(TREE_ID, np.full(len(scan), self.number, np.int32)), info=info)

    def tree(self) -> Scan:
        (tree,) = split_plot(self.scan()).values()
        assert tree.info.origin is not None
        return replace(tree, info=replace(tree.info, origin=replace(tree.info.origin, tree=self.name)))

    def is_near(self, box: Floats, reach: float) -> bool:
        return bool((self.box[0] - reach <= box[-1]).all() and (self.box[1] + reach >= box[0]).all())


@dataclass(frozen=True, kw_only=True)
class KeptModel(Model):
    """A tree whose points wait on disk."""

    part: Part


def has_points(model: Model) -> bool:
    return model.scan is not None or isinstance(model, KeptModel)


def points_of(model: Model) -> Scan | None:
    return model.part.tree() if isinstance(model, KeptModel) else model.scan


@dataclass(frozen=True)
class Layers:
    """Each entry has the key of what it was made from. One that is stale or damaged is made again."""

    folder: Path
    label_key: str
    fit_key: str

    def of_file(self, file: InputFile, sha256: str | None) -> "Layers":
        made_from = (sha256, os.path.realpath(file.path), file.shown)
        return Layers(self.folder, digest(self.label_key, *made_from), digest(self.fit_key, *made_from))

    def tiles(self, name: str, options: LabelOptions) -> Path:
        key = digest(self.label_key, values_of(replace(options, within=None, corrections=None), LabelOptions))
        return self.folder / RUN_STATE_FOLDER / "tiles" / name / key[:16]

    def labeled(
        self, name: str, labeling: Callable[[Scan, LabelOptions], Scan], scan: Scan, options: LabelOptions
    ) -> Scan:
        path = self.folder / RUN_STATE_FOLDER / "labels" / f"{name}.npz"
        cloud = (scan.xyz.shape, scan.xyz[:100].tolist())  # a workbook has several
        key = digest(self.label_key, values_of(options, LabelOptions), cloud)
        if _holds(path, key):
            fields, info = _loaded(path)
            return replace(scan, fields={**scan.fields, **fields}, added=tuple(fields), info=info)
        scan = labeling(scan, options)
        if not scan.info.of_trees and set(scan.added) <= {CLASS, HEIGHT}:
            return scan  # one tree's ground is found again in no time
        with suppress(OutputError), whole_file(path) as partial:
            _save(partial, {name: scan[name] for name in scan.added}, scan.info, key)
        return scan

    def limb(self, key: str, find: Callable[[], Mask]) -> Mask:
        """The points of a corrected limb, which take a fit to find."""
        path = self.folder / RUN_STATE_FOLDER / "limbs" / f"{digest(self.fit_key, key)[:32]}.npz"
        if _holds(path, key):
            return np.asarray(_loaded(path)[0]["limb"])
        limb = find()
        with suppress(OutputError), whole_file(path) as partial:
            _save(partial, {"limb": limb}, Info(), key)
        return limb

    def fitted(self, entry: Entry) -> Tree:
        if not has_points(entry.model) and entry.options.scan is None:
            return entry.load()  # a model is read as fast as a kept tree
        if isinstance(entry, CorrectedEntry):
            layers = replace(self, fit_key=self.fit_key + entry.points_stamp)
            return entry.finished(layers.fitted(entry.unmarked))
        path = self.folder / RUN_STATE_FOLDER / "fits" / f"{entry.tree_id}.npz"
        if not _holds(path, self.fit_key):
            tree = entry.load()
            try:
                with whole_file(path) as partial:
                    keep_tree(tree, partial, self.fit_key)
            except OutputError:  # a full disk must not cost the fit
                return tree
        return kept_tree(path)


def keep_scan(scan: Scan, path: Path) -> None:
    with whole_file(path) as partial:
        _save(partial, {"xyz": scan.xyz, "rows": scan.rows, _ADDED: scan.added, **scan.fields}, scan.info, "")


def kept_scan(path: Path) -> Scan:
    fields, info = _loaded(path)
    added = tuple(fields.pop(_ADDED).tolist())
    return Scan(fields.pop("xyz"), rows=fields.pop("rows"), fields=fields, added=added, info=info)


def keep_tree(tree: Tree, path: Path, key: str = "") -> None:
    arrays: dict[str, Any] = {name: getattr(tree, name) for name in ("xyz", "parent", "radius", "link")}
    arrays |= {"weight": tree.volume, "count_links": tree.count_links}
    if tree._density is not None:
        arrays["density"] = tree._density
    arrays |= {_ATTRIBUTE + name: values for name, values in tree.attributes.items()}
    _save(path, arrays, tree.info, key)


def kept_tree(path: Path) -> Tree:
    arrays, info = _loaded(path)
    names = [name for name in arrays if name.startswith(_ATTRIBUTE)]
    attributes = {name.removeprefix(_ATTRIBUTE): arrays.pop(name) for name in names}
    return Tree(**arrays, attributes=attributes, info=info)


def _save(path: Path, arrays: dict[str, Any], info: Info, key: str) -> None:
    head = json.dumps([list(arrays), asdict(replace(info, sample=None))], default=dict)
    sample = {f"sample_{name}": value for name, value in vars(info.sample).items()} if info.sample else {}
    plain = (
        array.astype(str) if array.dtype.kind == "O" else array for array in map(np.asarray, arrays.values())
    )
    np.savez(path, *plain, head=head, key=key, **sample)


def _loaded(path: Path) -> tuple[dict[str, Any], Info]:
    with np.load(path) as stored:
        names, info = json.loads(str(stored["head"]))
        arrays = {name: stored[f"arr_{number}"] for number, name in enumerate(names)}
        if "sample_xyz" in stored:
            info["sample"] = PointSample(
                stored["sample_xyz"], stored["sample_kind"], int(stored["sample_total"])
            )
    info |= {name: tuple(value) for name, value in info.items() if isinstance(value, list)}
    return arrays, Info(**info | {"origin": info["origin"] and Origin(**info["origin"])})


def _holds(path: Path, key: str) -> bool:
    with suppress(OSError, ValueError, KeyError, EOFError, BadZipFile), path.open("rb") as file:
        stored = np.load(file)
        return str(stored["key"]) == key and stored.zip.testzip() is None
    return False
