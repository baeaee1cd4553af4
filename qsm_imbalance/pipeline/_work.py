"""What a worker does: open a file, and take its trees through the steps."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import mkdtemp
from typing import TYPE_CHECKING, Any

from .._columns import SCORE_COLUMNS
from .._errors import NotATreeError, OutputError, QsmError, UsageError, warnings_to
from .._files._corrections import Fates
from .._files._outputs import whole_file
from .._info import Info
from .._types import Row
from .._version import __version__
from ..clouds._cloud import set_aside
from ..clouds._selection import Selection
from ..core._twigs import correct_twigs
from ..inputs._corrected import corrected_entries, open_corrected, stamp_of
from ..inputs._correcting import Corrector
from ..inputs._finding import InputFile
from ..inputs._one_plot import cloud_of
from ..inputs._open import Entry, as_entries
from ..inputs._options import ReadOptions
from ..writers._table import plain
from ._cache import Layers, digest, has_points, hash_of, keep_tree, kept_name, points_of
from ._label_work import label_tree, split_whole
from ._labeling import ScanSteps, cloud_to_tile, corrector_for, labeling_for
from ._step import Call, Item, Seconds, Staging, Stamp

if TYPE_CHECKING:
    from ..plots._squares import TiledPlot

# A worker keeps the trees of a small file to itself, which saves sending them to and fro.
_MOST_TREES_KEPT = 32
_MOST_BYTES_KEPT = 20_000_000


@dataclass(frozen=True)
class Job:
    """What is done to every tree."""

    read: ReadOptions
    calls: tuple[Call, ...]
    staging: Path | None = None
    """None if nothing is written."""
    layers: Layers | None = None
    """None if nothing can be resumed."""
    only: str | None = None
    """The id, label or position of the one tree of each file to take."""
    lone: bool = False
    """Several trees are a mistake, so none of a file that has several is worked on unasked."""
    version: str = __version__
    twigs: Mapping[str, float | None] | None = None
    """Each tree's twig diameter, if a joined column gives it."""
    only_labels: bool = False
    """No tree is fitted. The labels of each scan's points are stored in its `labels_folder`."""

    def labels_folder(self, file: InputFile) -> Path:
        assert self.staging is not None
        return self.staging / "labels" / digest(file.shown)[:16]


@dataclass(frozen=True)
class Task:
    """A file to open, or some of the trees that were found in it."""

    file: InputFile
    sha256: str | None = None
    done: frozenset[str] = frozenset()
    """The trees that an earlier run finished, each by its id and the stamp of its corrections."""
    hand_back: bool = False
    """Return the file's trees unprocessed, to be spread over the workers."""
    entries: tuple[Entry, ...] = ()
    is_retry: bool = False
    scratch: Path = Path()
    """Where a large plot is cut into tiles, if the job has no layers."""
    plot: "TiledPlot | None" = None
    tile: tuple[int, int] | None = None
    """The tile of the plot to label. Without one, the trees of all are gathered."""


@dataclass(frozen=True)
class Outcome:
    row: Row
    tables: dict[str, list[Row]] = field(default_factory=dict)
    files: dict[str, Stamp] = field(default_factory=dict)
    staged_in: Path | None = None
    answer: Any = None
    unwritten: tuple[OutputError, ...] = ()
    """Why some of its files are missing. Its scores stand all the same."""
    ranks: Mapping[str, int] = field(default_factory=dict)
    """Of its warnings, as in `Info`."""

    def staged(self, name: str) -> Path:
        assert self.staged_in is not None
        return self.staged_in / name


@dataclass(frozen=True)
class Result:
    file: InputFile
    sha256: str | None = None
    tree_ids: list[str] | None = None
    """All of the file's trees, in order, if this task opened it."""
    outcomes: list[Outcome] = field(default_factory=list)
    entries: tuple[Entry, ...] = ()
    skipped: str = ""
    passed_over: tuple[str, ...] = ()
    """The trees that `Job.only` left out."""
    was_opened: bool = False
    stamps: Mapping[str, str] = field(default_factory=dict)
    """For each corrected tree, what tells its corrections from others."""
    fates: Fates = field(default_factory=dict)
    info: Info | None = None
    """Of the whole scan, in a job of labels."""
    label_parts: tuple[Path, ...] = ()
    """The files of the labels that no tree brings."""
    is_tile: bool = False
    plot: "TiledPlot | None" = None
    tiles: tuple[tuple[int, int], ...] = ()
    """Those that wait to be labeled, if this task cut the file into tiles."""
    seconds: Seconds = field(default_factory=Seconds)


def perform(job: Job, task: Task) -> Result:
    if job.version != __version__:
        raise UsageError(
            f"A worker has qsm-imbalance {__version__}, not {job.version}. Install the same there."
        )
    if job.staging is not None and not job.staging.is_dir():
        raise UsageError(f"A worker cannot see {job.staging}. All need the same files under the same paths.")
    result = Result(task.file, task.sha256, entries=task.entries) if task.entries else _opened(job, task)
    if not task.entries and len(result.entries) > 1 and (job.lone or _is_spread(task, len(result.entries))):
        return result
    layers = job.layers and job.layers.of_file(task.file, result.sha256)
    outcomes = [
        _labeled(job, entry, task.file) if job.only_labels else _processed(job, entry, layers, result.seconds)
        for entry in result.entries
    ]
    return replace(result, outcomes=result.outcomes + outcomes, entries=())


def failure(tree_id: str, source: str, reason: str) -> Outcome:
    return Outcome(dict.fromkeys(SCORE_COLUMNS) | {"tree_id": tree_id, "source": source, "error": reason})


def reason_for(error: BaseException) -> str:
    if isinstance(error, QsmError):
        return error.text
    if isinstance(error, MemoryError):
        return "the memory ran out. Use fewer workers, or thin the input."
    return f"an unexpected fault ({type(error).__name__}: {error}). Please report it, with the input."


def _is_spread(task: Task, trees: int) -> bool:
    return (
        task.hand_back
        or bool(task.plot)
        or trees > _MOST_TREES_KEPT
        or task.file.path.stat().st_size > _MOST_BYTES_KEPT
    )


def _opened(job: Job, task: Task) -> Result:
    file, sha256, seconds = task.file, task.sha256, Seconds()
    if sha256 is None and job.layers is not None:
        sha256 = hash_of(file)
    result, layers = Result(file, sha256, seconds=seconds), job.layers and job.layers.of_file(file, sha256)
    try:
        with seconds.spent_in("read"):
            corrector = corrector_for(file, job.read, layers)
            result = _found(job, task, layers, result, corrector)
            if not result.was_opened:
                return result
            found = result.entries
            entries = [entry for entry in found if job.only in (None, entry.tree_id, entry.model.label)]
            entries = entries or [entry for at, entry in enumerate(found, 1) if str(at) == job.only]
            waiting = [entry for entry in entries if entry.tree_id + stamp_of(entry) not in task.done]
            waiting = _with_points(waiting, file, job)
    except Exception as error:
        if file.gathered and isinstance(error, NotATreeError):
            return Result(file, sha256, [], skipped=error.text)
        return Result(file, sha256, [file.name], [failure(file.name, file.shown, blamed(file.shown, error))])
    tree_ids, others = [entry.tree_id for entry in entries], [entry.tree_id for entry in found if job.only]
    stamps = {entry.tree_id: stamp for entry in entries if (stamp := stamp_of(entry))}
    result = replace(result, stamps=stamps, fates=corrector.fates)
    return replace(result, tree_ids=tree_ids, entries=tuple(waiting), passed_over=tuple(others))


def _found(job: Job, task: Task, layers: Layers | None, result: Result, corrector: Corrector) -> Result:
    """With the file's trees. A large plot first takes a task to be cut, and one for each tile."""
    file, read, opened = task.file, job.read, replace(result, was_opened=True)
    cloud = None if task.plot else cloud_to_tile(file, read)
    if task.plot or cloud:
        from . import _tiles  # loads Numba

        steps, plot = ScanSteps.among(job.calls, result.seconds), task.plot
        if plot and task.tile:
            _tiles.store_trees(plot, task.tile, read, steps)
            return replace(result, is_tile=True)
        if plot and (models := _tiles.stored_models(plot, read, steps, corrector)) is not None:
            named = replace(read, wood_field=plot.wood_field)
            entries = as_entries([*models], file, plot.info.format, named) if models else []
            if job.only_labels:
                parts = tuple(_tiles.labels_file(plot, tile) for tile in plot.tiles)
                info = models[0].part.scan().info if models else plot.info
                opened = replace(opened, info=info, label_parts=parts)
            return replace(opened, entries=tuple(corrected_entries(entries, corrector)))
        folder = layers.tiles(file.name, read) if layers else task.scratch / file.name / "tiles"
        if cloud and (plot := _tiles.tiled(Selection(cloud, read, file.path), read, steps, folder)):
            return replace(result, plot=plot, tiles=_tiles.waiting_tiles(plot))
    labeling = labeling_for(job.calls, file.name, layers, result.seconds)
    if job.only_labels:
        path = job.labels_folder(file) / "whole.npy"
        entries, info = split_whole(file, read, corrector.after(labeling), path)
        return replace(opened, entries=tuple(entries), info=info, label_parts=(path,))
    return replace(opened, entries=tuple(open_corrected(file, read, corrector, labeling)))


def _labeled(job: Job, entry: Entry, file: InputFile) -> Outcome:
    try:
        label_tree(entry, job.labels_folder(file))
    except Exception as error:
        return failure(entry.tree_id, entry.source, blamed(entry.place, error))
    return Outcome({"tree_id": entry.tree_id, "error": ""})


def _with_points(entries: list[Entry], file: InputFile, job: Job) -> list[Entry]:
    """The trees of a plot with their own points at hand, so that no step has to read the plot for each."""
    if job.only_labels or not (entries and any(call.step._needs_points for call in job.calls)):
        return entries
    first = points_of(entries[0].model)
    origin = None if first is None else first.info.origin
    if not (origin and origin.tree):
        return entries
    cloud = cloud_of(file, replace(job.read, **origin.options))
    rows = [scan.rows for entry in entries if (scan := points_of(entry.model)) is not None]
    parts = set_aside(cloud, rows, Path(mkdtemp(dir=job.staging))) if cloud else [None] * len(entries)
    return [replace(entry, points=part) for entry, part in zip(entries, parts, strict=True)]


def _processed(job: Job, entry: Entry, layers: Layers | None, seconds: Seconds) -> Outcome:
    row: Row = {"tree_id": entry.tree_id, "source": entry.source}
    staging, unwritten = Staging(job.staging), list[OutputError]()
    try:
        with seconds.spent_in("skeletonize" if has_points(entry.model) else "read"):
            item = Item(layers.fitted(entry) if layers else entry.load(), row, staging, entry.points)
        if job.twigs and (twig := job.twigs.get(entry.tree_id)) is not None:
            item.tree = correct_twigs(item.tree, twig)
        elif job.twigs:
            item.warn("The field table gives no twig diameter for it, so its twigs are not corrected.")
        for position, call in enumerate(call for call in job.calls if call.per_tree):
            with seconds.spent_in(call.step.name), warnings_to(item.warn), _despite_outputs(unwritten):
                if call.step.each is not None:
                    call.step.each(item, call.options)
                if call.step.keeps_trees:
                    with whole_file(staging.state_path(kept_name(position, entry.tree_id))) as kept:
                        keep_tree(item.tree, kept)
        info = item.tree.info
        row = {name: plain(value) for name, value in (item.row | info.remarks).items()}
        files = staging.stamps()
        return Outcome(row, item._tables, files, staging.folder, item._answer, tuple(unwritten), info.ranks)
    except Exception as error:
        return failure(entry.tree_id, entry.source, blamed(entry.place, error))


@contextmanager
def _despite_outputs(unwritten: list[OutputError]) -> Iterator[None]:
    try:
        yield
    except OutputError as error:
        unwritten.append(copy(error))  # without its traceback, which holds the tree


def blamed(place: str, error: Exception) -> str:
    reason = reason_for(error)
    return reason if reason.startswith(place) else f"{place}: {reason}"
