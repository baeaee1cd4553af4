"""MATLAB's values from a MAT file of version 7.3, which is HDF5 behind a MAT header."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from .._errors import InputError
from ._limits import Allowance
from ._mat import Value, damaged


@contextmanager
def hdf5_variables(data: bytes) -> Iterator[dict[str, Value]]:
    """The values can be loaded until the block ends."""
    import h5py

    try:
        with h5py.File(io.BytesIO(data), "r") as file:
            parser = _Parser(h5py, file, Allowance(len(data)))
            yield {name: parser.value(node) for name, node in parser.members(file) if name[0] != "#"}
    except InputError:
        raise
    except Exception as error:  # h5py has no error type of its own
        raise damaged(error) from None


@dataclass
class _Parser:
    h5py: Any
    file: Any
    allowance: Allowance
    seen: set[Any] = field(default_factory=set)

    def members(self, group: Any) -> list[tuple[str, Any]]:
        """Without links, which could lead to other files."""
        own = [name for name in group if isinstance(group.get(name, getlink=True), self.h5py.HardLink)]
        return [(name, group[name]) for name in own]

    def value(self, node: Any) -> Value:
        if isinstance(node, self.h5py.Group):
            return Value("structs", load=partial(self._structs, node))
        if "MATLAB_empty" in node.attrs:
            return Value("other", (0, 0))
        shape = node.shape[::-1]
        if self._holds_references(node):
            return Value("cells", shape, partial(self._cells, node))
        if node.dtype.kind in "fiu" and len(shape) >= 2 and all(shape):
            return Value("numbers", shape, lambda: self._array(node).T)
        return Value("other", shape)

    def _holds_references(self, node: Any) -> bool:
        return isinstance(node, self.h5py.Dataset) and self.h5py.check_ref_dtype(node.dtype) is not None

    def _array(self, node: Any) -> np.ndarray:
        if node.external or node.is_virtual:
            raise damaged("an array points into another file")
        self.allowance.spend(node.size * (1000 if self._holds_references(node) else node.dtype.itemsize))
        return np.asarray(node[()])

    def _visit(self, node: Any) -> None:
        if node.id in self.seen:
            raise damaged("a struct or cell array contains itself, or stands in two places")
        self.seen.add(node.id)

    def _cells(self, node: Any) -> list[Value]:
        self._visit(node)
        return [self.value(self.file[reference]) for reference in self._array(node).ravel()]

    def _structs(self, group: Any) -> list[dict[str, Value]]:
        self._visit(group)
        members = dict(self.members(group))
        # In a struct array each field is a list of references, which unlike a cell array has no class.
        if members and all(
            self._holds_references(n) and "MATLAB_class" not in n.attrs for n in members.values()
        ):
            rows = zip(*map(self._cells, members.values()), strict=True)
            return [dict(zip(members, row, strict=True)) for row in rows]
        return [{name: self.value(node) for name, node in members.items()}]
