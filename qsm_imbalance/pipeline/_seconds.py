"""Where the time of a run goes."""

import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager


class Seconds:
    """The time spent in each step."""

    def __init__(self) -> None:
        self.by_step = defaultdict[str, float](float)

    @contextmanager
    def spent_in(self, step: str) -> Iterator[None]:
        """The time of a step within this one counts only for that."""
        start = time.perf_counter() - sum(self.by_step.values())
        yield
        self.by_step[step] += time.perf_counter() - sum(self.by_step.values()) - start

    def add(self, other: "Seconds") -> None:
        for step, seconds in other.by_step.items():
            self.by_step[step] += seconds
