"""Trees kept on disk for the steps that need them all, so that memory holds one at a time."""

import json
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from .._info import Info
from .._run_state import RUN_STATE_FOLDER
from ..tree import Tree

_ATTRIBUTE = "attribute "


def kept_name(position: int, tree_id: str) -> str:
    """`position` counts the steps that run on each tree."""
    return f"{RUN_STATE_FOLDER}/trees/{position}/{tree_id}.npz"


def keep_tree(tree: Tree, path: Path) -> None:
    arrays: dict[str, Any] = {name: getattr(tree, name) for name in ("xyz", "parent", "radius", "link")}
    arrays |= {"weight": tree.volume, "count_links": tree.count_links}
    if tree._density is not None:
        arrays["density"] = tree._density
    for name, values in tree.attributes.items():
        arrays[_ATTRIBUTE + name] = values.astype(str) if values.dtype.kind == "O" else values
    info = {entry.name: getattr(tree.info, entry.name) for entry in fields(Info)}
    np.savez(path, info=json.dumps(info, default=dict), **arrays)


def kept_tree(path: Path) -> Tree:
    with np.load(path, allow_pickle=False) as stored:
        arrays = dict(stored)
    info = json.loads(str(arrays.pop("info")))
    info |= {name: tuple(value) for name, value in info.items() if isinstance(value, list)}
    names = [name for name in arrays if name.startswith(_ATTRIBUTE)]
    attributes = {name.removeprefix(_ATTRIBUTE): arrays.pop(name) for name in names}
    return Tree(**arrays, attributes=attributes, info=Info(**info))
