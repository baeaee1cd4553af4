"""Each tree's own points of a plot's file, set aside so that no step reads the whole plot for each tree."""

import pickle
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

import numpy as np

from .._types import Ints
from ._cloud import Cloud, Points


class Part(Cloud):
    """Some of a cloud's points, with all that the file stores of them, set aside in a file of their own."""

    def __init__(self, whole: Cloud, rows: Ints, spool: Path) -> None:
        self.format, self.names, self.crs, self.header = whole.format, whole.names, whole.crs, whole.header
        self.rows, self.is_ours, self._spool = rows, whole.is_ours, spool
        self.units = whole.units

    def chunks(self, names: Collection[str] = ()) -> Iterator[Points]:
        with self._spool.open("rb") as file:
            while file.peek(1):
                yield pickle.load(file)


def set_aside(cloud: Cloud, rows: Sequence[Ints], folder: Path) -> list[Part]:
    """A part for each list of rising rows, all from one pass over the cloud."""
    spools, start = [folder / f"{number}.points" for number in range(len(rows))], 0
    for points in cloud.chunks(cloud.names):
        for own, spool in zip(rows, spools, strict=True):
            first, last = np.searchsorted(own, [start, start + len(points.xyz)])
            if last > first:
                with spool.open("ab") as file:
                    pickle.dump(points.keep(own[first:last] - start), file)
        start += len(points.xyz)
    return [Part(cloud, own, spool) for own, spool in zip(rows, spools, strict=True)]
