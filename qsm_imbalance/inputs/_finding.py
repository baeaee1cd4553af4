"""From the paths, folders and patterns that a user names to files, each with a unique, safe id."""

import glob
import os
import re
import unicodedata
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from .._errors import InputError, NotATreeError
from .._files._documents import is_workbook
from .._files._outputs import outputs_in
from .._files._source import Source
from .._types import StrPath
from ._formats import WORKBOOK, format_for
from ._options import ReadOptions

_PACKED = (".gz", ".bz2", ".xz")
_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)
_LONGEST_NAME = 100


@dataclass(frozen=True)
class InputFile:
    path: Path
    shown: str
    """The path as the user gave it, for the `source` column and for messages."""
    name: str
    """The id of its tree, or the start of its trees' ids."""
    separator: str = "_"
    alone: bool = False
    gathered: bool = False
    """Found in a folder or by a pattern, so that it may be skipped if it is no tree."""

    def tree_id(self, label: str | None, *, named: bool = False) -> str:
        if label is None:
            return self.name
        return safe_name(label) if named and self.alone else f"{self.name}{self.separator}{safe_name(label)}"


def as_text(name: str) -> str:
    """A file's name as valid Unicode: one in an old code page is read as Western European."""
    try:
        name.encode()
    except UnicodeError:
        return os.fsencode(name).decode("cp1252", "replace")
    return name


def safe_name(text: str) -> str:
    """A name that every file system takes as one plain file name."""
    name = re.sub(
        r'[\x00-\x1f\x7f<>:"/\\|?*~\ud800-\udfff]', "_", unicodedata.normalize("NFC", as_text(text))
    )
    name = re.sub(r"^[. ]|[. ]$", "_", name.encode()[:_LONGEST_NAME].decode(errors="ignore")) or "_"
    return f"_{name}" if _RESERVED_ON_WINDOWS.fullmatch(name) else name


def find_inputs(
    patterns: Iterable[StrPath],
    base: Path = Path(),
    leave_out: Collection[str] = (),
    only: Collection[str] | None = None,
) -> list[InputFile]:
    """The files in order, each once. What matches nothing stays in the list, to fail when it is read.

    Folders and patterns yield no file whose real path is in `leave_out`, or that is not named in `only`.
    """
    found: dict[str, tuple[Path, bool]] = {}
    for pattern in patterns:
        for path, gathered in _matches(Path(os.path.expanduser(pattern)), base):  # noqa: PTH111
            real = os.path.realpath(base / path)
            if not gathered or (real not in leave_out and (only is None or as_text(path.as_posix()) in only)):
                found.setdefault(real, (path, gathered))
    skipped = _namesakes_without_trees(base, list(found.values()))
    names = _unique_names(skipped, [Path(os.path.abspath(base / path)) for path, _ in found.values()])  # noqa: PTH100
    prefixes = {name[: match.start()].casefold() for name in names for match in re.finditer("_", name)}
    return [
        InputFile(
            base / path,
            as_text(path.as_posix()),
            name,
            separator="~" if name.casefold() in prefixes else "_",
            alone=len(found) == 1,
            gathered=gathered,
        )
        for (path, gathered), name in zip(found.values(), names, strict=True)
    ]


def _matches(pattern: Path, base: Path) -> Iterator[tuple[Path, bool]]:
    literal = os.path.lexists(base / pattern)
    names = [str(pattern)] if literal else glob.glob(str(pattern), root_dir=base, recursive=True)  # noqa: PTH207
    files: list[tuple[Path, bool]] = []
    for path in map(Path, sorted(names, key=_natural)):
        if os.path.isdir(base / path):  # noqa: PTH112
            files += [(path / inner, True) for inner in _files_below(base / path)]
        else:
            files.append((path, not literal))
    # Outputs of earlier runs are no inputs, unless the search starts among them or finds nothing else.
    depth = sum(1 for _ in takewhile(lambda part: literal or not set(part) & set("*?["), pattern.parts))
    searched = {folder for path, _ in files for folder in path.parents if len(folder.parts) >= depth}
    outputs = {output for folder in searched for output in outputs_in(base / folder)}
    inputs = [file for file in files if not outputs or os.path.realpath(base / file[0]) not in outputs]
    yield from inputs or files or [(pattern, False)]


def _files_below(folder: Path) -> list[str]:
    """All but hidden ones. A folder that cannot be listed stands for its files, to fail when it is read."""
    files: list[str] = []
    visited: set[str] = set()
    walk = os.walk(folder, onerror=lambda error: files.append(error.filename), followlinks=True)
    for place, folders, names in walk:
        if (real := os.path.realpath(place)) in visited:
            folders.clear()
            continue
        visited.add(real)
        folders[:] = sorted(name for name in folders if name[0] != ".")
        files += [os.path.join(place, name) for name in names if name[0] != "."]  # noqa: PTH118
    return sorted((os.path.relpath(file, folder) for file in files), key=_natural)


def _natural(name: str) -> tuple[list[str | int], str]:
    """tree2 before tree10, in the same order on every system."""
    parts = re.split(r"([0-9]{1,18})", name.replace(os.sep, "/").casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)], name


def _namesakes_without_trees(base: Path, found: list[tuple[Path, bool]]) -> set[int]:
    """A picture or a mesh that is saved beside its model, under the same name, must not change its id."""
    rows = (row for rows in _clashes([plain_stem(path) for path, _ in found]) for row in rows)
    return {row for row in rows if found[row][1] and _is_companion(base / found[row][0])}


def _is_companion(path: Path) -> bool:
    source = Source(path)
    try:
        name = WORKBOOK if is_workbook(source) else format_for(source, ReadOptions()).name
    except InputError as error:
        return isinstance(error, NotATreeError)
    faces = re.search(rb"element face [1-9]|mtllib", source.head[:4000])
    return name in ("ply", "obj") and bool(faces) and b"element edge" not in source.head[:4000]


def _unique_names(skipped: set[int], paths: Sequence[Path]) -> list[str]:
    """File stems. Those that clash gain their folders, or their suffix if they share a folder."""
    names = [safe_name(path.name if row in skipped else plain_stem(path)) for row, path in enumerate(paths)]
    for rows in _clashes(names):
        parents = [paths[row].parent.parts for row in rows]
        shared = sum(1 for _ in takewhile(lambda level: len(set(level)) == 1, zip(*parents, strict=False)))
        for row, folders in zip(rows, parents, strict=True):
            own = plain_stem(paths[row]) if parents.count(folders) == 1 else paths[row].name.replace(".", "_")
            names[row] = safe_name("_".join([*folders[shared:], own])[-_LONGEST_NAME // 2 :])
    for rows in _clashes(names):
        for number, row in enumerate(sorted(rows, key=lambda row: str(paths[row])), 1):
            names[row] += f"~~{number}"
    return names


def plain_stem(path: Path) -> str:
    return Path(path.stem).stem if path.suffix.lower() in _PACKED else path.stem


def _clashes(names: list[str]) -> list[list[int]]:
    rows = defaultdict(list)
    for row, name in enumerate(names):
        rows[name.casefold()].append(row)
    return [same for same in rows.values() if len(same) > 1]
