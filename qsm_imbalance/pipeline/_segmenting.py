"""All the labels of scans, made by the workers as for scoring: tile by tile, and the wood tree by tree."""

import shutil
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from .._files._corrections import Fates
from .._info import Info
from ..inputs._finding import InputFile
from ..inputs._options import ReadOptions
from ..inputs._points import selection_of_file
from ..writers._paint_labels import write_labels
from ..writers._scene import ShiftOptions
from ..writers._stored_labels import StoredLabels
from ._dispatch import Collected, Progress, dispatch
from ._label_work import labels_of_trees
from ._pools import pool_for
from ._work import Job, Result, Task


@dataclass(frozen=True)
class Segmented:
    file: InputFile
    options: ReadOptions
    info: Info | None
    """None if the file failed, or was skipped."""
    error: str
    skipped: str
    trees: int
    fates: Fates
    parts: Sequence[Path]

    @property
    def labels(self) -> StoredLabels:
        return StoredLabels(self.parts)

    def write(self, path: Path, shifting: ShiftOptions) -> Path:
        return write_labels(self.labels, selection_of_file(self.file, self.options), path, shifting)


def segmented(
    job: Job,
    files: list[InputFile],
    workers: int | None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> Iterator[Segmented]:
    """Each file as soon as it is labeled. Its labels wait on disk until the next is asked for."""
    collected, left = Collected(files, progress), Counter[str]()
    opened, errors = dict[str, Result](), defaultdict[str, list[str]](list)
    with pool_for(job, workers, scheduler, lazy=True) as pool:
        for result in dispatch(map(Task, files), pool):
            collected.add(result)
            shown = result.file.shown
            if result.tree_ids is not None:
                opened[shown], left[shown] = replace(result, entries=()), len(result.tree_ids)
            left[shown] -= len(result.outcomes)
            errors[shown] += [done.row["error"] for done in result.outcomes if done.row["error"]]
            if shown in opened and not left[shown]:
                first, folder = opened.pop(shown), job.labels_folder(result.file)
                parts = [*first.label_parts, *labels_of_trees(folder)]
                error, trees = min(errors[shown], default=""), len(first.tree_ids or ())
                info = None if error else first.info
                yield Segmented(first.file, job.read, info, error, first.skipped, trees, first.fates, parts)
                shutil.rmtree(folder, ignore_errors=True)
