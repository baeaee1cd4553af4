"""The cores that one plot or tree may use, for searches that release the GIL. Results never depend on it."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

_Item = TypeVar("_Item")
_Result = TypeVar("_Result")
_cores = ContextVar[int | None]("cores", default=None)


def cores() -> int:
    """All that this process may run on, unless a pool has shared them out."""
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return _cores.get() or available or 1


@contextmanager
def using_cores(count: int) -> Iterator[None]:
    token = _cores.set(count)
    try:
        yield
    finally:
        _cores.reset(token)


def in_threads(work: Callable[[_Item], _Result], items: Sequence[_Item]) -> list[_Result]:
    """The results in order. Each piece of work gets one core."""
    if (count := min(cores(), len(items))) < 2:
        return list(map(work, items))
    from concurrent.futures import ThreadPoolExecutor

    with ThreadPoolExecutor(count, initializer=_cores.set, initargs=(1,)) as pool:
        return list(pool.map(work, items))
