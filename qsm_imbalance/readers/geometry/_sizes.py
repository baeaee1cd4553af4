"""The field that gives a skeleton's thickness."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from ..._clouds._cloud import as_floats, plain
from ..._errors import InputError
from ..._types import Floats
from .._columns import METERS_IN, name_and_unit

_TO_RADIUS = {"radius": 1.0, "radii": 1.0, "rad": 1.0, "r": 1.0, "diameter": 0.5, "diam": 0.5}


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
    by_plain = {plain(name_and_unit(name.removeprefix("scalar_"))[0]): name for name in names}
    if "g" in by_plain:
        by_plain.pop("r", None)  # red
    return next(
        (SizeField(by_plain[key], share) for key, share in _TO_RADIUS.items() if key in by_plain), None
    )
