"""The corrections file: what a user found wrong, named by position so that it outlasts new ids and fits."""

import csv
import math
import re
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import numpy as np

from .._errors import InputError, QsmWarning, UsageError, counted, listing, suggestion
from .._types import Floats, StrPath
from ._source import Source

VERSION = 1
FIRST_LINE = f"# qsm-imbalance corrections {VERSION}"
LIMB_ACTIONS = ("move_limb", "move_beyond", "drop_limb", "drop_beyond")
ACTIONS = (*LIMB_ACTIONS, "merge_trees", "drop_tree", "mark_checked")
WITH_TARGET = ("move_limb", "move_beyond", "merge_trees")
CHECKED = "Marked as checked."

_POSITION, _TARGET = ("x", "y", "z"), ("to_x", "to_y", "to_z")
_MARK = re.compile(r'"?#\s*qsm-imbalance\s+corrections\s+(\w{1,9})["\s,;]*')
_NUMBER = re.compile(r"[-+]?(\d{1,12}\.?\d*|\.\d+)([eE][-+]?\d{1,2})?")
_PADDING = " \t\u00a0\u200b\ufeff\x1a\0"
_LARGEST = 10_000_000  # bytes, or some 100,000 lines

Fates = Mapping[int, str]
"""By the number of each line that was tried on one input: why it found nothing, or empty if it did."""


@dataclass(frozen=True, eq=False)
class Correction:
    line: int
    action: str
    position: Floats
    target: Floats | None
    source: str = ""
    tree_id: str = ""

    def is_for(self, source: str) -> bool:
        """Either may lack leading folders, since the command need not be run from the same one."""
        own, other = (PurePosixPath(path.replace("\\", "/")).parts for path in (self.source, source))
        return all(a == b for a, b in zip(own[::-1], other[::-1], strict=False) if ".." not in (a, b))


def corrections_text(path: StrPath) -> str:
    source = Source(Path(path).expanduser())
    try:
        if source._encoding is None or source._stored_size > _LARGEST:
            raise InputError("this is no corrections file. Save one from the report.")
        return "".join(block for _, block in source._blocks())
    except InputError as error:
        raise UsageError(f"{path}: {error.text}") from None


def read_corrections(path: StrPath | None) -> list[Correction]:
    if path is None:
        return []
    text = corrections_text(path)
    try:
        return list(_parsed(text))
    except InputError as error:
        raise UsageError(f"{path}: {error.text}") from None


def _parsed(text: str) -> Iterator[Correction]:
    lines = [
        (number, line.strip(_PADDING[:1] + _PADDING[2:])) for number, line in enumerate(text.split("\n"), 1)
    ]
    lines = [(number, line) for number, line in lines if line.strip(',;\t"') and line[:4] != "sep="]
    if not lines or not _MARK.fullmatch(lines[0][1].strip()):
        raise InputError(f"a corrections file begins with the line '{FIRST_LINE}'. Save one from the report.")
    header: list[str] = []
    for number, line in lines:
        if (mark := _MARK.fullmatch(line.strip())) and mark[1] != str(VERSION):
            raise InputError(
                f"it has version {mark[1]}, and this release reads version {VERSION}. Update qsm-imbalance."
            )
        if line.lstrip('"\t').startswith("#"):
            continue
        if not header:
            delimiter = max(",;\t", key=line.count)
        try:
            cells = _cells(line, delimiter)
            # Files may be joined end to end, so a header can come again.
            if not header or "action" in map(str.lower, cells[:1]):
                header = _header(cells)
            else:
                yield _correction(number, header, cells, delimiter)
        except InputError as error:
            raise InputError(f"line {number}: {error.text}") from None


def _cells(line: str, delimiter: str) -> list[str]:
    try:
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        raise InputError("its quotation marks do not pair up. Correct them.") from None
    return [cell.strip(_PADDING).removeprefix("'") for cell in cells]  # ' keeps a spreadsheet's cell text


def _header(cells: list[str]) -> list[str]:
    header = [re.sub(r"[ -]", "_", cell.lower()) for cell in cells]
    if missing := [name for name in ("action", *_POSITION) if name not in header]:
        raise InputError(f"the header has no column '{missing[0]}'. Write action,x,y,z,to_x,to_y,to_z.")
    if twice := [name for name in header if name and header.count(name) > 1]:
        raise InputError(f"two columns are called '{twice[0]}'. Rename one.")
    return header


def _correction(number: int, header: list[str], cells: list[str], delimiter: str) -> Correction:
    if any(cells[len(header) :]):
        raise InputError("it has more cells than the header. Write numbers with a decimal point.")
    row = dict(zip(header, cells, strict=False))

    def position(names: tuple[str, ...]) -> Floats:
        texts = [row.get(name, "").replace("−", "-") for name in names]
        texts = texts if delimiter == "," else [text.replace(",", ".") for text in texts]
        for name, text in zip(names, texts, strict=True):
            if not (_NUMBER.fullmatch(text) and math.fabs(float(text)) < 1e15):
                found = f"'{row[name][:40]}' is none" if text else "it is empty"
                raise InputError(f"{action} needs a number in {name}, and {found}. Correct the cell.")
        return np.array(texts, dtype=np.float64)

    if (action := row.get("action", "").lower()) not in ACTIONS:
        raise InputError(f"unknown action '{action[:40]}'. {suggestion(action[:40], ACTIONS)}")
    if action not in WITH_TARGET and any(row.get(name) for name in _TARGET):
        raise InputError(f"{action} takes one position. Empty to_x, to_y and to_z, and use decimal points.")
    own, target = position(_POSITION), position(_TARGET) if action in WITH_TARGET else None
    return Correction(number, action, own, target, row.get("source", ""), row.get("tree_id", ""))


def at(position: Floats) -> str:
    """A place as messages give it, and as the report finds it in them."""
    return "at ({:.2f}, {:.2f}, {:.2f})".format(*position)


def unheeded(path: StrPath | None, fates: Mapping[str, Fates]) -> Iterator[str]:
    """A warning for each line that found nothing in any of these inputs, or something in several."""
    for correction in read_corrections(path):
        tried = {source: own[correction.line] for source, own in fates.items() if correction.line in own}
        place, found = f"{path}, line {correction.line}", [source for source in tried if not tried[source]]
        if len(found) > 1:
            yield f"{place} was applied to {listing(found, 3)}. To name one, add the column source."
        elif not found:
            reasons = list(tried.values()) or ["no input that it is meant for was read."]
            yield f"{place} was not applied: {max(reasons, key=len)}"


def warn_of_unheeded(path: StrPath | None, fates: Mapping[str, Fates]) -> None:
    for message in unheeded(path, fates):
        warnings.warn(message, QsmWarning, stacklevel=3)


def history_text(history: Counter[str]) -> str:
    """What was done to a tree, for its row."""
    said = [f"{verb} {counted(history[verb], 'limb')}" for verb in ("gained", "lost") if history[verb]]
    said += [f"joined by {counted(history['joined'], 'tree')}"] * bool(history["joined"])
    return ", ".join(said + ["checked"] * bool(history["checked"]))
