"""The choices that concern how far a scan's scores can be trusted."""

from dataclasses import dataclass
from typing import Literal, get_args

from .._errors import counted, listing
from .._options import Options, option
from .._types import Row

Grade = Literal["good", "fair", "poor"]
GRADES: tuple[Grade, ...] = get_args(Grade)


@dataclass(frozen=True, kw_only=True)
class IntervalOptions(Options):
    intervals: bool = option(False, "Add 90% intervals to a scan's indices, root values and volume.")


def of_least_grade(rows: list[Row], least: Grade) -> tuple[list[Row], str | None]:
    """The rows that are not graded worse, and a note on the others. Models have no grade, and stay."""
    worse = GRADES[GRADES.index(least) + 1 :]
    dropped = [row["tree_id"] for row in rows if row.get("scan_grade") in worse]
    note = f"Left out {counted(len(dropped), 'tree')} graded worse than {least}: {listing(dropped, 50)}."
    return [row for row in rows if row.get("scan_grade") not in worse], note if dropped else None
