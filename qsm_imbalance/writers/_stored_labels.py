"""The labels of a scan that wait on disk in parts, so that no one has to hold them all."""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from .._files._outputs import whole_file
from .._types import Columns, Mask
from ..clouds._cloud import Points
from ..clouds._selection import Selection
from ..scan import LABELS, Scan
from ._paint_labels import Labels, _blank, _stored_type
from ._painting import numeric

_ROW = "#row"  # which no field is called


def store_labels(scan: Scan, path: Path) -> None:
    """The fields that were added to these points, which must be in the order of their file."""
    columns = {name: scan[name].astype(_stored_type(name, [scan]), copy=False) for name in scan.added}
    columns = {_ROW: scan.rows} | columns
    layout = [(name, values.dtype) for name, values in columns.items()]
    with whole_file(path) as partial, partial.open("wb") as file:
        np.save(file, np.rec.fromarrays([*columns.values()], dtype=layout))


class StoredLabels(Labels):
    """Where several parts label a point, the last one holds."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self._paths, kinds = paths, {np.load(path, "r").dtype for path in paths}
        own = [{name: kind[name] for name in (kind.names or ())[1:]} for kind in sorted(kinds, key=str)]
        names = dict.fromkeys(name for names in (LABELS, *own) for name in names)
        types = {name: [kind[name] for kind in own if name in kind] for name in names}
        empty = {name: np.zeros(0, np.result_type(*kinds)) for name, kinds in types.items() if kinds}
        self._types = {name: empty[name].dtype for name in numeric(empty, empty)}

    def chunks(self, selection: Selection) -> Iterator[tuple[Points, Mask, Columns, Mask]]:
        start = 0
        for points, selected in selection.chunks(selection.cloud.names):
            values = {name: _blank(name, kind, points) for name, kind in self._types.items()}
            held, end = np.zeros(len(selected), dtype=bool), start + len(selected)
            for path in self._paths:
                records = np.load(path, "r")
                rows = records[_ROW]
                records = records[bisect_left(rows, start) : bisect_left(rows, end)]
                held[at := records[_ROW] - start] = True
                for name in values.keys() & records.dtype.names:
                    values[name][at] = records[name]
            yield points, selected, values, held
            start = end
