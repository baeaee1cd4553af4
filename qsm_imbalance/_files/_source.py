"""A file that is being read: its bytes, unpacked if need be, and its text, decoded."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from .._errors import InputError
from ._layout import Layout, find_layout
from ._limits import LONGEST_LINE, Allowance
from ._outputs import note_input

_HEAD_BYTES = 1 << 16
_BLOCK_CHARACTERS = 1 << 21
_USUAL_PACKING = 8
_CONTROL_BYTE = re.compile(rb"[\0-\x08\x0e-\x19]")
_UNPACKERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def _as_windows_text(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 are read as Western Windows text. Only names differ between code pages."""
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("qsm_imbalance.windows", _as_windows_text)


class Source:
    """What a reader is given. `path` is the file; `head` is its first 64 kB, unpacked."""

    def __init__(self, path: Path, content: bytes | None = None) -> None:
        """`content` stands in for the file's own, as a workbook's sheet does."""
        self.path, self._content = path, content

    @property
    def _suffix(self) -> str:
        return Path(re.sub(r"\.(gz|bz2|xz)$", "", self.path.name.lower())).suffix

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        """The file's bytes. A gzip, bzip2 or xz file is unpacked."""
        if self._content is not None:
            yield io.BytesIO(self._content)
            return
        try:
            note_input(status := self.path.stat())
            if not stat.S_ISREG(status.st_mode):
                raise InputError("this is a pipe or device, which cannot be read twice. Save it as a file.")
            with self.path.open("rb") as file:
                start = file.peek(8)
                unpack = next((use for magic, use in _UNPACKERS.items() if start.startswith(magic)), None)
                if unpack is None:
                    yield file
                else:
                    with unpack(file) as packed:
                        yield io.BufferedReader(_Bounded(packed, Allowance(status.st_size)))
        except FileNotFoundError:
            raise InputError("no such file. Check the name and the folder.") from None
        except (EOFError, zlib.error, lzma.LZMAError, gzip.BadGzipFile) as error:
            raise InputError(f"the packed file is cut off or damaged ({error}). Copy it again.") from None
        except OSError as error:
            reason = (error.strerror or str(error)).lower()
            raise InputError(f"cannot be read ({reason}). Check the file and its permissions.") from None

    def read(self) -> bytes:
        with self.open() as file:
            return file.read()

    @cached_property
    def head(self) -> bytes:
        with self.open() as file:
            return file.read(_HEAD_BYTES)

    @property
    def _stored_size(self) -> int:
        """In bytes. A packed file holds more."""
        return self.path.stat().st_size if self._content is None else len(self._content)

    @property
    def _is_short(self) -> bool:
        """Whether `head` is all of it."""
        return len(self.head) < _HEAD_BYTES

    @cached_property
    def _encoding(self) -> str | None:
        """None for a binary file."""
        for mark, encoding in _MARKS.items():
            if self.head.startswith(mark):
                return encoding
        start = self.head[:2000]
        even, odd = start[::2].count(0), start[1::2].count(0)
        if max(even, odd) > 0.4 * len(start) and min(even, odd) < 0.02 * len(start):
            return "utf-16-be" if even > odd else "utf-16-le"
        return None if (even or odd) and len(_CONTROL_BYTE.findall(start)) > 3 else "utf-8-sig"

    @cached_property
    def _first_lines(self) -> list[str]:
        """The lines of `head`; none for a binary file. Only a lone line may be incomplete."""
        if self._encoding is None:
            return []
        lines = self._decoded(io.BytesIO(self.head)).read().split("\n")
        return lines[:-1] if not self._is_short and len(lines) > 2 else lines

    @cached_property
    def _layout(self) -> Layout | None:
        return find_layout(self._first_lines)

    def _blocks(self) -> Iterator[tuple[int, str]]:
        """The text in runs of whole lines, each with the number of its first line."""
        with self.open() as file:
            text, number, unchecked = self._decoded(file), 1, _USUAL_PACKING * self._stored_size
            while block := text.read(_BLOCK_CHARACTERS):
                block += "" if block.endswith("\n") else self._rest_of_line(text)
                # A quoted cell may hold line breaks.
                for _ in range(100):
                    if block.count('"') % 2 == 0:
                        break
                    block += text.readline(_HEAD_BYTES)
                if 0 <= unchecked < len(block) and len(block) >= _BLOCK_CHARACTERS:
                    self._unpack_ahead()
                unchecked -= len(block)
                yield number, block
                number += block.count("\n")

    def _rest_of_line(self, text: IO[str]) -> str:
        rest = text.readline(_BLOCK_CHARACTERS)
        if len(rest) < _BLOCK_CHARACTERS or rest.endswith("\n"):
            return rest
        if self._has_too_long_a_line:
            raise InputError(f"a line has over {LONGEST_LINE:,} bytes. Is this the right file?")
        return rest + text.readline()

    @cached_property
    def _has_too_long_a_line(self) -> bool:
        """Judged on the bytes, which is many times faster than decoding and gathering them."""
        length = 0
        with self.open() as file:
            while length <= LONGEST_LINE and (data := file.read(_HEAD_BYTES)):
                end = max(data.rfind(b"\n"), data.rfind(b"\r"))
                length = length + len(data) if end < 0 else len(data) - end - 1
        return length > LONGEST_LINE

    def _unpack_ahead(self) -> None:
        """Unpacking is far faster than parsing, so this finds a file that is over its limit early."""
        with self.open() as file:
            while file.read(_BLOCK_CHARACTERS):
                pass

    def _lines(self) -> Iterator[tuple[int, str]]:
        for first, block in self._blocks():
            yield from enumerate(block.removesuffix("\n").split("\n"), first)

    def _decoded(self, file: IO[bytes]) -> IO[str]:
        errors = "qsm_imbalance.windows" if self._encoding == "utf-8-sig" else "replace"
        return io.TextIOWrapper(file, self._encoding or "latin-1", errors)


class _Bounded(io.RawIOBase):
    def __init__(self, packed: io.BufferedIOBase, allowance: Allowance) -> None:
        self._packed, self._allowance = packed, allowance

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        count = self._packed.readinto(buffer)
        self._allowance.spend(count)
        return count
