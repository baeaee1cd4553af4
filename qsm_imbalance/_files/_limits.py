"""Sizes past which a file is refused. All lie well above real use; docs/limits.md lists them."""

from .._errors import InputError

LONGEST_LINE = 200_000_000
MOST_COLUMNS = 2_000
MOST_ROWS = 200_000_000
DEEPEST_NESTING = 100
LARGEST_DOCUMENT = 250_000_000
"""In bytes, for XML and JSON, which take many times their size in memory."""
LARGEST_FIELD_TABLE = 100_000_000
CHUNK = 500_000


def most_unpacked(packed_bytes: int) -> int:
    return max(64_000_000, 200 * packed_bytes)


class Allowance:
    """The bytes that a file may unpack to, or claim to hold, in all."""

    def __init__(self, file_bytes: int) -> None:
        self._most = self._left = most_unpacked(file_bytes)

    def spend(self, count: float) -> None:
        self._left -= int(count)
        if self._left < 0 or count < 0:
            raise InputError(
                f"it unpacks to over {self._most / 1e6:,.0f} MB, more than any model of its size. "
                "If it is genuine, save it without compression."
            )


def require_shallow(depth: int) -> None:
    if depth > DEEPEST_NESTING:
        raise InputError(
            f"its contents nest over {DEEPEST_NESTING} deep, which no model does. Save it again."
        )


def require_within_limit(count: int, what: str = "points") -> None:
    if count > MOST_ROWS:
        raise InputError(
            f"its header claims {count:,} {what}, and the limit is {MOST_ROWS:,}. If that is true, split or "
            "thin the file; if not, it is damaged: copy it again."
        )


def cut_off(found: int, claimed: int, what: str = "points") -> InputError:
    return InputError(
        f"it holds only {found:,} of the {claimed:,} {what} that its header claims. "
        "The file is cut off: copy or export it again."
    )
