"""The choices that a user has about the leaves in a scan."""

from dataclasses import dataclass
from typing import Literal

from .._errors import UsageError
from .._options import Options, option


@dataclass(frozen=True, kw_only=True)
class WoodOptions(Options):
    foliage: Literal["auto", "remove", "keep"] = option(
        "auto",
        "What to do with a scan's leaves and needles: remove them if the tree is in leaf (auto), remove "
        "whatever looks like them (remove), or fit every point (keep).",
    )
    wood_field: str | None = option(
        None,
        "The field of a scan that holds your own labels: 1 for wood and 0 for foliage. By default `wood`, if "
        "there is one.",
        metavar="NAME",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.wood_field and self.foliage == "keep":
            raise UsageError("Labels are not used when every point is fitted. Drop --foliage keep.")


@dataclass(frozen=True, kw_only=True)
class CrownOptions(Options):
    infer_wood: bool = option(
        True, "Continue a scan's stem and limbs to the top and the foliage that they must carry."
    )
