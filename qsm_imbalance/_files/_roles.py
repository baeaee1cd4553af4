"""Which column of a table plays which role."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from numpy.typing import NDArray

from .._axes import METERS_IN
from .._errors import InputError, MissingFieldError, suggestion
from .._types import Floats
from .._vectors import as_floats

# Usual names in order of preference, without case, spaces or punctuation. "?" stands for x, y or z.
_NAMES = {
    "id": "cylinderid cylid nodeid id node cylinder cyl index sampleid pointno n",
    "parent": "cylinderparentid parentcylinderid parentcylid parentnodeid parentid parent parentnode pid "
    "parentindex idparent cpar",
    "start_?": "start? ?start s? ?0 ?1 from? ?from base? startpoint? begin?",
    "end_?": "end? ?end e? ?2 ?1 to? ?to top? endpoint?",
    "axis_?": "axis? ?axis a? dir? direction? axisdirection? d?",
    "?": "? pos? position? node? ?coord coord? ??",
    "radius": "radius radiuscyl cylradius cylinderradius noderadius radii rad r",
    "diameter": "diameter diam dia",
    "length": "length len cyllength cylinderlength",
    "volume": "volume vol",
    "weight": "weight",
    "density": "density wooddensity",
    "extension": "extension extensionid cext",
    "branch": "branch branchid axisid",
    "branch_order": "branchorder branchingorder order",
    "position": "positioninbranch",
    "growth_length": "growthlength",
    "tree": "treeid tree treename",
    "link": "link",
    "source_id": "sourceid",
    "edge_type": "edgetype",
    "edge_color": "edgecolor",
    "inferred": "inferred",
}
_USUAL = {
    role.replace("?", axis): names.replace("?", axis).split()
    for role, names in _NAMES.items()
    for axis in ("xyz" if "?" in role else "x")
}
ROLES = tuple(_USUAL)
_POSITION_ROLES = {f"{point}{axis}" for point in ("", "start_", "end_") for axis in "xyz"}
LENGTH_ROLES = frozenset({"radius", "diameter", "length", "growth_length", *_POSITION_ROLES})
_UNIT = re.compile(r"(.+?)[\s_.(\[/]+(?:in[\s_.])?(m|dm|cm|mm|in|ft)(?:[\^.]?3)?[\s_.)\]]*")
for _number, _axis in enumerate("xyz", 1):  # as MATLAB's writetable names the columns of a matrix
    _USUAL[f"start_{_axis}"].append(f"start{_number}")
    _USUAL[f"axis_{_axis}"].append(f"axis{_number}")


def xyz_roles(point: str) -> list[str]:
    return [point + axis for axis in "xyz"]


def has_point(roles: Collection[str], point: str) -> bool:
    return all(role in roles for role in xyz_roles(point))


@lru_cache(maxsize=4096)
def name_and_unit(written: str) -> tuple[str, str | None]:
    """'Radius (mm)' is radius, in mm."""
    text = unicodedata.normalize("NFKC", written[:200]).strip().lower()
    match = _UNIT.fullmatch(text)
    return re.sub(r"[\W_]", "", match[1] if match else text), match[2] if match else None


def plain_names(header: Sequence[str]) -> list[str]:
    """R calls the row names that it reads back X, which beside x and y is no coordinate."""
    has_row_names = "X" in header[:2] and "x" in header and "Y" not in header
    return ["" if has_row_names and name == "X" else name_and_unit(name)[0] for name in header]


def find_roles(header: Sequence[str], chosen: Mapping[str, str] | None = None) -> dict[str, int]:
    """The position of each role that the table has. `chosen` names, or numbers from 1, come first."""
    roles = {role: _position(role, str(column), header) for role, column in (chosen or {}).items()}
    free: dict[str, int] = {}
    for at, name in enumerate(plain_names(header)):
        if at not in roles.values():
            free.setdefault(name, at)
    if free.keys() >= {"r", "g", "b"}:
        del free["r"]  # red
    for role, usual in _USUAL.items():
        name = next((name for name in usual if name in free), "")
        if name and role not in roles and not (role == "radius" and "diameter" in roles):
            roles[role] = free.pop(name)
    return roles


def refuse_namesakes(header: Sequence[str], roles: Mapping[str, int]) -> None:
    """Two columns of one name leave it open which is meant."""
    names = [name_and_unit(name) for name in header]
    for role, at in roles.items():
        if names[at] in names[at + 1 :]:
            raise InputError(
                f"columns {at + 1} and {names.index(names[at], at + 1) + 1} are both called '{header[at]}'. "
                f"Delete one, or choose by number: --columns {role}={at + 1}."
            )


def _position(role: str, column: str, header: Sequence[str]) -> int:
    if column in header:
        return header.index(column)
    if (name := name_and_unit(column)[0]) in plain_names(header):
        return plain_names(header).index(name)
    if column.isdigit() and 1 <= int(column) <= len(header):
        return int(column) - 1
    raise MissingFieldError(
        f"there is no column '{column}' for the {role}. {suggestion(column, filter(None, header))}", column
    )


def field_key(name: str) -> str:
    """A field's name without case, punctuation or CloudCompare's prefix."""
    return re.sub(r"^scalar_|[\W_]", "", name.lower())


@dataclass(frozen=True)
class SizeField:
    name: str
    to_radius: float = 1.0
    guessed: bool = False
    """Only its place suggests that it is a radius."""

    def radii(self, values: NDArray[Any], meters: float | None = None) -> Floats:
        """In the coordinates' unit, which is `meters` long, even if the field's name states another."""
        if values.dtype.kind not in "fiu":
            raise InputError(f"its column '{self.name}' holds text where sizes belong. Correct or rename it.")
        unit = METERS_IN.get(name_and_unit(self.name)[1] or "")
        return as_floats(values) * (self.to_radius * (unit / meters if unit and meters else 1))


def size_field(names: Sequence[str]) -> SizeField | None:
    by_plain = {field_key(name_and_unit(name.removeprefix("scalar_"))[0]): name for name in names}
    if "g" in by_plain:
        by_plain.pop("r", None)  # red
    found = ((role, key) for role in ("radius", "diameter") for key in _USUAL[role] if key in by_plain)
    return next((SizeField(by_plain[key], 1.0 if role == "radius" else 0.5) for role, key in found), None)
