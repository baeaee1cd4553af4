"""Sizes past which a file is refused. All lie well above real use; docs/formats.md lists them."""

LONGEST_LINE = 200_000_000
MOST_COLUMNS = 2_000
MOST_ROWS = 200_000_000
DEEPEST_NESTING = 100


def most_unpacked(packed_bytes: int) -> int:
    return max(64_000_000, 200 * packed_bytes)
