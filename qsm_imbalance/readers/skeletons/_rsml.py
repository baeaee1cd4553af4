"""RSML: root systems as nested polylines, in pixels. Each plant is a tree that grows downward."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Literal

import numpy as np

from ..._axes import METERS_IN
from ..._errors import InputError
from ..._files._documents import load_xml, xml_number
from ..._files._source import Source
from ..._info import Info
from ..._remarks import Minor
from ..._types import Floats
from ...tree import Tree
from .._builders import Nodes, tree_from_nodes
from .._forest import Hierarchy, Places
from .._reader import Model, ModelOptions, Reader

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


_METERS_IN = METERS_IN | {"inch": 0.0254, "um": 1e-6, "µm": 1e-6, "nm": 1e-9}
_METERS_IN |= {"meter": 1.0, "centimeter": 0.01, "millimeter": 0.001}


@dataclass(frozen=True)
class _Root:
    name: str
    xyz: Floats
    diameter: Floats | None
    parent: int
    """Its place in the plant's list of roots; −1 for a root that comes from the plant's base."""
    order: int


def _is_rsml(source: Source) -> bool:
    start = "".join(source._first_lines[:100]).lstrip()[:10_000].lower()
    return start.startswith("<") and "<rsml" in start


def _read(source: Source, options: ModelOptions) -> list[Model]:
    document = load_xml(source)
    unit = (document.findtext("metadata/unit") or "").strip().lower()
    resolution = xml_number(document.findtext("metadata/resolution", "").strip() or "1", "the resolution")
    if not 1e-12 < resolution < 1e12:
        raise InputError(f"the resolution is {resolution:g}, but must be a positive number. Correct it.")
    info = Info(growth_axis=(0.0, 0.0, -1.0))
    meters = options.meters if options.units else _METERS_IN.get(unit)
    if meters is None:
        info = info.warned(
            Minor(
                f"Its unit is {unit or 'not stated'}, so length and volume are not in meters. The indices "
                "are unaffected. If you know the unit, give --units."
            )
        )
    plants = [_roots(plant) for plant in document.iter("plant")]
    scale = (meters or 1.0) / resolution
    return [Model(partial(_build, roots, scale, options, info), placed=True) for roots in plants]


def _roots(plant: "Element") -> list[_Root]:
    """The roots that have a shape, parents first."""
    roots: list[_Root] = []
    waiting = [(root, -1, 0) for root in reversed(plant.findall("root"))]
    while waiting:
        element, parent, order = waiting.pop()
        if points := element.findall("geometry/polyline/point"):
            name = element.get("id") or str(len(roots) + 1)
            what = f"a coordinate of root {name}"
            xyz = np.array(
                [[xml_number(p.get(a, "0" if a == "z" else ""), what) for a in "xyz"] for p in points]
            )
            Places(f"root {name}, point", np.arange(len(xyz)) + 1).require_finite("position", xyz)
            roots.append(_Root(name, xyz, _diameters(element, xyz, name), parent, order))
            parent = len(roots) - 1
        waiting += [(lateral, parent, order + 1) for lateral in reversed(element.findall("root"))]
    return roots


def _diameters(root: "Element", xyz: Floats, name: str) -> Floats | None:
    """A diameter for each point, from samples along the root or from its one value."""
    functions = {
        function.get("name", "").lower(): function for function in root.iterfind("functions/function")
    }
    for key, factor in (("diameter", 1.0), ("radius", 2.0)):
        function = functions.get(key)
        samples = root.findall(f"properties/{key}") if function is None else function.findall("sample")
        if not samples:
            continue
        values: Floats = np.array(
            [xml_number(s.get("value", s.text), f"a {key} of root {name}") for s in samples]
        )
        Places(f"root {name}, sample", np.arange(len(values)) + 1).require_finite(key, values, negative=False)
        values *= factor
        along = np.append(0, np.linalg.norm(np.diff(xyz, axis=0), axis=1).cumsum())
        if all("position" in sample.attrib for sample in samples):
            at = np.array(
                [xml_number(sample.get("position"), f"a position on root {name}") for sample in samples]
            )
        elif len(values) == len(xyz):
            return values
        else:
            at = np.linspace(0, along[-1], len(values))
        return np.asarray(np.interp(along, at, values))
    return None


def _build(roots: list[_Root], scale: float, options: ModelOptions, info: Info) -> Tree:
    if not roots:
        raise InputError("no model: the plant has no root with a polyline. Trace it, or delete it.")
    sizes = [len(root.xyz) for root in roots]
    xyz, firsts = np.concatenate([root.xyz for root in roots]), np.cumsum([0, *sizes[:-1]])
    # A lateral is linked to its parent's nearest point, and further main roots to the base of the first.
    parent, link = np.arange(len(xyz)) - 1, np.isin(np.arange(len(xyz)), firsts)
    for root, first in zip(roots[1:], firsts[1:], strict=True):
        nearest = np.linalg.norm(roots[root.parent].xyz - root.xyz[0], axis=1).argmin()
        parent[first] = 0 if root.parent < 0 else firsts[root.parent] + nearest
    diameters = [root.diameter for root in roots if root.diameter is not None]
    if 0 < len(diameters) < len(roots):
        info = info.warned(f"Only {len(diameters)} of {len(roots)} roots have diameters, so none is used.")
    up = options.up or _up_axis(xyz)
    info = info.repaired(f"turned from {up} up", options.up is None and up != "z")
    ids = np.arange(len(xyz))
    nodes = Nodes(
        xyz=ModelOptions(up=up).placed(xyz * scale),
        hierarchy=Hierarchy.of(ids, parent, Places("point", ids + 1)),
        radius=np.concatenate(diameters) * scale / 2 if len(diameters) == len(roots) else None,
        cones=True,
        link=link,
        attributes={
            "source_id": np.repeat([root.name for root in roots], sizes),
            "branch": np.repeat(np.arange(len(roots)) + 1, sizes),
            "branch_order": np.repeat([root.order for root in roots], sizes),
        },
    )
    return tree_from_nodes(nodes, options, info)


def _up_axis(xyz: Floats) -> Literal["-y", "z", "-z"]:
    """In images y points down. Simulators and 3D scans have depth along z, in either sense."""
    _, down, deep = (xyz - xyz[0]).mean(axis=0)
    return "-y" if abs(deep) <= max(down, 0) else "z" if deep < 0 else "-z"


READERS = (Reader("rsml", "RSML root systems, which grow downward", _is_rsml, _read),)
