"""Types and names shared by the whole package."""

from os import PathLike
from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Mask: TypeAlias = NDArray[np.bool_]
Columns: TypeAlias = dict[str, NDArray[Any]]
Row: TypeAlias = dict[str, Any]
StrPath: TypeAlias = str | PathLike[str]

Statistic: TypeAlias = Literal["A", "alpha", "M", "mu"]
Index: TypeAlias = Literal["A_w", "alpha_w", "M_w", "mu_w", "A_l", "alpha_l", "M_l", "mu_l"]

STATISTICS: tuple[Statistic, ...] = get_args(Statistic)
INDICES: tuple[Index, ...] = get_args(Index)
ROOT_VALUES = tuple(f"root_{statistic}" for statistic in STATISTICS)
INFERRED = "inferred"
"""The attribute that is 1 on the edges of a fitted tree that no points show."""
# The edge labels that our own model files are written with, and read with.
KEPT_ATTRIBUTES = ("source_id", "branch", "branch_order", "edge_type", "edge_color", INFERRED)
