"""Feeding tasks to a pool a few at a time, so that memory does not grow with the number of trees."""

import sys
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace

from .._files._scratch import scratch_folder
from .._types import Row
from ..inputs._finding import InputFile
from ..inputs._open import Entry
from ._pools import Pool
from ._step import Seconds
from ._work import Outcome, Result, Task, failure

Progress = Callable[[int, int], None]
"""Is told how many trees are done, and how many are known. A tile or an unopened file counts as one."""

_MOST_TREES_PER_TASK = 16
_DIED = "its worker died twice, most likely for lack of memory. Thin the input, or use a larger machine."


def dispatch(tasks: Iterable[Task], pool: Pool) -> Iterator[Result]:
    """The results as they come. Trees handed back by one task go out again before the next file is opened."""
    with scratch_folder("qsm-imbalance-") as scratch:  # for the tiles of plots
        yield from _results(deque(replace(task, scratch=scratch) for task in tasks), pool)


def _results(waiting: deque[Task], pool: Pool) -> Iterator[Result]:
    suspects, running, tiles_left = deque[Task](), 0, Counter[str]()
    while waiting or suspects or running:
        # After a death, each tree of that task gets a second chance with the machine to itself.
        if suspects and not running:
            pool.submit(suspects.popleft())
            running += 1
        elif not suspects:
            while waiting and pool.has_room(len(waiting)):
                task = waiting.popleft()
                pool.submit(replace(task, hand_back=pool.workers > 1 and len(waiting) < 2 * pool.workers))
                running += 1
        task, result = pool.collect()
        running -= 1
        if result is None and not task.is_retry:
            parts: list[tuple[Entry, ...]] = [(entry,) for entry in task.entries] or [()]
            suspects += [replace(task, entries=part, hand_back=True, is_retry=True) for part in parts]
        elif result is None:
            yield _death(task)
        elif result.plot or result.is_tile:
            waiting.extendleft(_next_on_a_plot(task, result, tiles_left))
            yield result
        else:
            # The largest scans go first, so that no worker is left with one while the others idle.
            entries = tuple(sorted(result.entries, key=lambda entry: -len(entry.model.scan or ())))
            size = min(len(entries) // (8 * pool.workers) + 1, _MOST_TREES_PER_TASK)
            for start in reversed(range(0, len(entries), size)):
                waiting.appendleft(Task(task.file, result.sha256, entries=entries[start : start + size]))
            yield result


def _next_on_a_plot(task: Task, result: Result, tiles_left: Counter[str]) -> list[Task]:
    """After the cutting come the tiles, and after the last tile the gathering of their trees."""
    whole = Task(task.file, result.sha256, task.done, plot=result.plot or task.plot)
    tiles_left[task.file.shown] += len(result.tiles) if result.plot else -1
    return [replace(whole, tile=tile) for tile in result.tiles] if tiles_left[task.file.shown] else [whole]


def _death(task: Task) -> Result:
    file = task.file
    tree_id, place = (
        (task.entries[0].tree_id, task.entries[0].place) if task.entries else (file.name, file.shown)
    )
    outcome = failure(tree_id, file.shown, f"{place}: {_DIED}")
    return Result(file, task.sha256, None if task.entries else [tree_id], [outcome])


@dataclass
class Collected:
    """Results in any order, given back in the order of the inputs."""

    files: list[InputFile]
    progress: Progress | None = None
    hashes: dict[str, str | None] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    seconds: Seconds = field(default_factory=Seconds)
    _tree_ids: dict[str, list[str]] = field(default_factory=dict)
    _outcomes: dict[str, Outcome] = field(default_factory=dict)
    _further_trees: int = 0
    _tiles_done: int = 0

    def add(self, result: Result) -> None:
        shown = result.file.shown
        if result.tree_ids is not None:
            self._further_trees += len(result.tree_ids) - len(self._tree_ids.get(shown, [shown]))
            self._tree_ids[shown], self.hashes[shown] = result.tree_ids, result.sha256
        self._further_trees += len(result.tiles)
        self._tiles_done += result.is_tile
        if result.skipped:
            self.skipped[shown] = result.skipped
        for outcome in result.outcomes:
            self._outcomes[outcome.row["tree_id"]] = replace(outcome, row=shared_text(outcome.row))
        self.seconds.add(result.seconds)
        if self.progress:
            self.progress(len(self._outcomes) + self._tiles_done, len(self.files) + self._further_trees)

    def in_order(self, results: Iterable[Result]) -> Iterator[Outcome]:
        """Adds the results, and hands out each outcome as soon as all before it have come."""
        coming = iter(results)
        for file in self.files:
            while file.shown not in self._tree_ids:
                self.add(next(coming))
            for tree_id in self._tree_ids[file.shown]:
                while tree_id not in self._outcomes:
                    self.add(next(coming))
                yield (outcome := self._outcomes[tree_id])
                self._outcomes[tree_id] = Outcome(outcome.row)

    @property
    def outcomes(self) -> list[Outcome]:
        return [self._outcomes[tree_id] for file in self.files for tree_id in self._tree_ids[file.shown]]


def shared_text(row: Row) -> Row:
    """Thousands of rows repeat the same names and words. One copy of each is enough."""
    return {
        sys.intern(name): sys.intern(value) if type(value) is str else value for name, value in row.items()
    }
