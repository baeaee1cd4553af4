"""Warnings and notes: how grave each is, and how those of many trees are said once."""

import re
from collections import Counter, defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence

from ._errors import listing, named_options

SEPARATOR = " | "
NOTES_ASIDE = "qsm_notes"
"""What our column `notes` is called beside a user's own."""
_MOST_NOTES_SAID = 3  # what a line in a terminal can hold

TreesByMessage = Iterable[tuple[str, Sequence[str]]]


class Note(str):
    """What is routine. Given as a warning, it goes among the notes."""


class Grave(str):
    """A warning that the scores are likely wrong. It comes before those in plain text."""


class Minor(str):
    """A warning that leaves the scores as they are. It comes last."""


RANKS: Mapping[type, int] = {Grave: -1, Minor: 1}
"""Lower is worse, and plain text has 0."""


def worst_first(warnings: Iterable[str], ranks: Mapping[str, int]) -> list[str]:
    return sorted(dict.fromkeys(warnings), key=lambda text: ranks.get(text, 0))


def parted(cell: str | None) -> list[str]:
    """The messages in a row's `warnings` or `notes`."""
    return cell.split(SEPARATOR) if cell else []


def our_column(row: Container[str], column: str) -> str:
    return NOTES_ASIDE if column == "notes" and NOTES_ASIDE in row else column


def trees_by_message(rows: Iterable[Mapping[str, str]], column: str) -> dict[str, list[str]]:
    trees = defaultdict(list)
    for row in rows:
        for message in parted(row.get(our_column(row, column))):
            trees[message].append(row["tree_id"])
    return trees


def said_once(messages: TreesByMessage) -> list[str]:
    """Each message once, however many trees it concerns, and also if their figures differ."""
    alike = defaultdict(list)
    for text, ids in messages:
        alike[re.sub(r"(?<= )\d[\d,.]*%?(?= )", "", f" {text}") if ids else text].append((text, ids))
    lines = []
    for (text, ids), *others in alike.values():
        more = f" The like holds for {listing([own for _, ids in others for own in ids], 3)}." * bool(others)
        lines.append(f"{listing(ids, 3)}: {text}{more}" if ids else text)
    return lines


def routine(rows: Sequence[Mapping[str, str]], rest: str) -> str:
    """The rows' notes and repairs in one line, and where to find the `rest`. Empty if there are none."""
    # Notes that name an option tell of a choice that was made for the user, who may know better.
    notes = sorted(trees_by_message(rows, "notes").items(), key=lambda note: not named_options(note[0]))
    lines = said_once((text, ids if len(ids) < len(rows) else []) for text, ids in notes)
    said, unsaid = lines[:_MOST_NOTES_SAID], len(lines) - _MOST_NOTES_SAID
    repaired, counts = [row for row in rows if row["repairs"]], Counter[str]()
    for repair in (repair for row in repaired for repair in row["repairs"].split("; ")):
        kind, _, count = repair.rpartition(": ")
        counts[kind] += int(count) if count.isdecimal() else 0
    if repaired:
        sums = "; ".join(f"{kind}: {count}" for kind, count in counts.items())
        said.append(f"Repaired in {listing([row['tree_id'] for row in repaired], 1)}: {sums}.")
    if unsaid > 0 or len(repaired) > 1:
        said.append(f"Further notes: {unsaid:,}. " * (unsaid > 0) + rest)
    return " ".join(said)
