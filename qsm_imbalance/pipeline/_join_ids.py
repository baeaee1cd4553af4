"""Which column of a field table names the trees, and which of the trees' names it holds."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

from .._errors import InputError, UsageError, listing, suggestion
from .._info import NUMBERED
from .._remarks import NOTES_ASIDE, our_column, parted
from .._types import Row
from ..inputs._finding import InputFile
from ..readers.tables._field_table import ID_SEPARATOR, FieldTable, names_trees, plain_name

_NAMES_ANY_ID = re.compile(r"id|no|nr|num|number|nummer|name|code|label")


@dataclass(frozen=True)
class ScoredTrees:
    rows: list[Row]
    files: Mapping[str, InputFile]
    tree_columns: Sequence[str] = ()
    """The labels that tell which tree a model is of."""

    def own_labels(self) -> Iterator[tuple[Row, str, str]]:
        """Each row, with what sets its tree apart from the others in its file, and its number as a replicate.

        Only TreeQSM keeps repeated fits in one file. The trees of a plot's file must never be averaged.
        """
        with_fits = {row["source"] for row in self.rows if row.get("format") == "treeqsm_mat"}
        for row in self.rows:
            file, tree_id = self.files[row["source"]], row["tree_id"]
            label = "" if tree_id == file.name else tree_id.removeprefix(file.name + file.separator)
            tree, _, replicate = label.rpartition("_") if file.shown in with_fits else (label, "", "")
            yield row, tree, replicate

    @cached_property
    def columns(self) -> dict[str, None]:
        return dict.fromkeys(name for row in self.rows for name in row)

    @cached_property
    def trees(self) -> list[str]:
        """The tree that each row is a model of."""
        if "tree" in self.columns:
            return self.ids(self.tree_columns or ["tree"])
        return [
            row["tree_id"].removesuffix(replicate)[:-1] if replicate else row["tree_id"]
            for row, _, replicate in self.own_labels()
        ]

    @property
    def are_of_a_plot(self) -> bool:
        """Then a program numbered them, and the field crew's numbers will be others."""
        scans = Counter(row["source"] for row in self.rows if row.get("route") == "scan")
        return self.were_split or max(scans.values(), default=0) > 1

    @property
    def were_split(self) -> bool:
        """Whether their numbers are ours."""
        return any(NUMBERED in parted(row.get(our_column(row, "notes"))) for row in self.rows)

    def with_notes_aside(self) -> "ScoredTrees":
        """Renames our column in the rows themselves: scripts find a user's own `notes` under that name."""
        for row in self.rows:
            if NOTES_ASIDE not in row:
                row[NOTES_ASIDE] = row.pop("notes", "")
        return replace(self)

    def ids(self, by: Sequence[str]) -> list[str]:
        if list(by) == ["tree"] and "tree" not in self.columns:
            return self.trees
        if unknown := [name for name in by if name not in self.columns]:
            raise UsageError(
                f"The scores have no column '{unknown[0]}'. {suggestion(unknown[0], self.columns)}"
            )
        return [ID_SEPARATOR.join(str(row.get(name)) for name in by) for row in self.rows]

    def names(self) -> dict[str, list[str]]:
        """The ways in which a table may name the trees, the likeliest first."""
        if "tree" in self.columns:
            return {"tree": self.ids(["tree"]), "tree_id": self.ids(["tree_id"])}
        return {
            "tree_id": self.ids(["tree_id"]),
            "the file's name": self.trees,
            "the file's name with its suffix": [self.files[row["source"]].path.name for row in self.rows],
            **self._ids_in_files(),
            "the part in which the trees' names differ": _distinct_parts(self.trees),
        }

    def _ids_in_files(self) -> dict[str, list[str]]:
        """Unless two files use the same id, which one row could not stand for."""
        labels = [label for _, label, _ in self.own_labels()]
        are_distinct = all(labels) and len(set(labels)) == len(set(self.trees))
        return {"the tree's id in its file": labels} if are_distinct else {}


def _distinct_parts(names: list[str]) -> list[str]:
    """Of oak_T1_qsm and oak_T12_qsm, T1 and T12."""
    words = [re.findall(r"[^\W_]+(?:\.\d+)*|.", name) for name in names]
    start, end = _shared_start(words), _shared_start([each[::-1] for each in words])
    return ["".join(each[start : len(each) - end]) for each in words]


def _shared_start(words: list[list[str]]) -> int:
    return sum(1 for _ in takewhile(lambda level: len(set(level)) == 1, zip(*words, strict=False)))


@dataclass(frozen=True)
class IdMatch:
    keys: tuple[str, ...]
    """The table's columns."""
    by: str
    """What they are compared with, in words."""
    ids: list[str]
    """That, for each row of the scores."""
    count: int
    """How many of those rows have a partner."""
    is_guess: bool = False
    """Only numbers agree, and the column's name does not say that they are the trees'."""

    @classmethod
    def of(cls, table: FieldTable, keys: Sequence[str], by: str, ids: list[str]) -> "IdMatch":
        keys = tuple(map(table.require, keys))
        held = set(map(ID_SEPARATOR.join, zip(*map(table.cells, keys), strict=True))) - {""}
        matched = [own for own in ids if own in held]
        is_guess = all(own.rpartition(ID_SEPARATOR)[2].isdigit() for own in matched)
        return cls(keys, by, ids, len(matched), is_guess and not names_trees(keys[-1]))


def match_ids(
    trees: ScoredTrees, table: FieldTable, by: Sequence[str] | None, key: Sequence[str] | None
) -> IdMatch:
    """The best match, though it may pair nothing. Between equal columns, the user must choose."""
    shared = [name for name in trees.tree_columns if name != "tree" and table.find(name) and not key]
    by = by or ((*shared, "tree") if shared else None)
    names = {ID_SEPARATOR.join(by): trees.ids(by)} if by else trees.names()
    leading = by[:-1] if by else ()

    def best(keys: Sequence[str]) -> IdMatch:
        matches = (IdMatch.of(table, keys, *name) for name in names.items())
        return max(matches, key=lambda match: match.count)

    if key:
        return best(key)
    columns = [name for name in table.header if name and name not in map(table.find, leading)]
    matches = [best((*leading, name)) for name in columns]
    wanted = table.find(by[-1] if by else next(iter(names)))
    named = [match for match in matches if names_trees(match.keys[-1])]
    if namesake := [match for match in matches if match.keys[-1] == wanted and match.count]:
        return namesake[0]
    # Small numbers agree by chance with a running number, a plot's or a class. Names do not.
    found = [match for match in matches if match.count and not match.is_guess]
    if not found and not named:
        found = [match for match in matches if match.count and _are_distinct(table, match.keys)]
        if found and not any(_may_be_ids(match.keys[-1], columns) for match in found):
            raise _which(table, found)
    most = max((match.count for match in found), default=0)
    rivals = [match for match in found if match.count == most or match.is_guess]
    if len({tuple(table.cells(match.keys[-1])) for match in rivals}) > 1:
        raise _which(table, rivals)
    return rivals[0] if rivals else IdMatch((named or matches)[0].keys, matches[0].by, matches[0].ids, 0)


def _are_distinct(table: FieldTable, keys: Sequence[str]) -> bool:
    filled = [own for own in zip(*map(table.cells, keys), strict=True) if all(own)]
    return 2 * len(set(filled)) > len(filled)


def _may_be_ids(column: str, columns: list[str]) -> bool:
    return column == columns[0] or bool(_NAMES_ANY_ID.fullmatch(plain_name(column)))


def _which(table: FieldTable, matches: list[IdMatch]) -> InputError:
    columns = [f"'{match.keys[-1]}'" for match in matches]
    return InputError(
        f"{table.name}: it is not clear which column names the trees, though numbers or names in "
        f"{listing(columns)} agree with theirs. Say which with --key NAME."
    )
