"""Outputs wait in a folder of their own until the work that makes them has succeeded."""

import hashlib
import secrets
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from .._errors import UsageError
from ..writers._files import cannot_write

RECORD_NAME = "run.json"


class Stamp(NamedTuple):
    """A file's content. While its size and time stay the same, it need not be hashed again."""

    sha256: str
    size: int
    modified_ns: int


def file_hash(path: Path) -> str:
    with path.open("rb", buffering=0) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def hash_if_readable(path: Path) -> str | None:
    try:
        return file_hash(path)
    except OSError:  # reading will say what is wrong
        return None


def stamp(path: Path) -> Stamp:
    status = path.stat()
    return Stamp(file_hash(path), status.st_size, status.st_mtime_ns)


def require_inside(name: str) -> None:
    """Refuses a name that leads out of the output folder, or onto the run's own files."""
    parts = PurePosixPath(name).parts
    hidden = any(part.startswith(".") or part.strip() != part for part in parts)
    if (
        not parts
        or hidden
        or name.startswith("/")
        or set(name) & set("\\:\0")
        or name.casefold() == RECORD_NAME
    ):
        raise UsageError(f"'{name}' cannot name an output. Give a plain name inside the output folder.")


class Staging:
    def __init__(self, within: Path | None) -> None:
        self.folder = None if within is None else within / secrets.token_hex(8)

    def path(self, name: str) -> Path:
        require_inside(name)
        return self.state_path(name)

    def state_path(self, name: str) -> Path:
        if self.folder is None:
            raise UsageError(f"There is no output folder to write '{name}' to.")
        path = self.folder / name
        if path.exists():
            raise UsageError(f"Two steps write '{name}'. Give one of them another name or folder.")
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise cannot_write(name, error) from None
        return path

    def stamps(self) -> dict[str, Stamp]:
        """Every file that was written, by its name in the output folder."""
        if self.folder is None or not self.folder.exists():
            return {}
        files = sorted(path for path in self.folder.rglob("*") if path.is_file())
        return {path.relative_to(self.folder).as_posix(): stamp(path) for path in files}
