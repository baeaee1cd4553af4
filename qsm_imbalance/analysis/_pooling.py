"""The warning that scores from different modelling tools do not compare."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from .._errors import listing

_TOOLS = {"treeqsm_mat": "treeqsm", "treeqsm_text": "treeqsm"}


def pooling_warning(rows: Iterable[Mapping[str, Any]]) -> str | None:
    """One message if these score rows come from several tools and are not all harmonized at one scale."""
    tools, scales = set[str](), set[float | None]()
    for row in rows:
        if not _text(row, "error") and (tool := _tool(row)):
            tools.add(tool)
            scale = row.get("harmonize_scale")
            scales.add(scale if isinstance(scale, int | float) and math.isfinite(scale) else None)
    if len(tools) < 2 or (len(scales) == 1 and None not in scales):
        return None
    return (
        f"These trees come from different tools ({listing(sorted(tools))}), and the tool alone can move an "
        "index by a third. To compare them, harmonize all at one scale, such as --harmonize 0.1."
    )


def _tool(row: Mapping[str, Any]) -> str:
    if _text(row, "route") == "scan":
        return "skeletonized scans"
    return _TOOLS.get(name := _text(row, "format"), name)


def _text(row: Mapping[str, Any], column: str) -> str:
    """An empty cell comes back from a file as NaN."""
    value = row.get(column)
    return value if isinstance(value, str) else ""
