"""The choices that a user has when two surveys are compared."""

from dataclasses import dataclass
from typing import Literal

from .._options import Options, option

Pairing = Literal["position", "id"]


@dataclass(frozen=True, kw_only=True)
class ChangeOptions(Options):
    match: Pairing = option(
        "position",
        "Pair the trees by where they stand; or by their ids, if each model has coordinates of its own.",
    )
