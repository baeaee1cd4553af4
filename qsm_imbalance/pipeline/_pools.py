"""Where tasks run: in this process, in worker processes, or on a Dask cluster."""

import os
import signal
import threading
import time
from collections.abc import Iterator
from concurrent.futures import BrokenExecutor, CancelledError, Future
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from numbers import Integral
from queue import Empty, SimpleQueue
from typing import Any, Protocol

from .._errors import QsmError, UsageError
from .._threads import cores, using_cores
from ._work import Job, Result, Task, perform

_TASKS_PER_WORKER = 2  # one running and one ready, so that no worker waits for us
_PATIENCE_SECONDS = 2.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_RECOUNT_SECONDS = 5.0
_LONGEST_WAIT_SECONDS = 0.2  # on Windows, Ctrl-C is noticed only between waits


class Pool(Protocol):
    @property
    def workers(self) -> int: ...

    def has_room(self, backlog: int) -> bool:
        """Whether to submit one more of the `backlog` tasks that wait."""

    def submit(self, task: Task) -> None: ...

    def collect(self) -> tuple[Task, Result | None]:
        """A finished task. Its result is None if its worker died."""

    def close(self) -> None: ...


@contextmanager
def pool_for(
    job: Job, workers: int | None, scheduler: str | None = None, *, lazy: bool = False
) -> Iterator[Pool]:
    """With `lazy`, work starts in this process, and moves to workers only if there is enough of it."""
    if workers is not None and (not isinstance(workers, Integral) or workers < 1):
        raise UsageError(f"The number of workers must be 1 or more, not {workers}.")
    pool: Pool
    if scheduler is not None:
        pool = DaskPool(job, scheduler)
    else:
        pool = _LazyPool(job, workers) if lazy else _ProcessPool(job, workers)
    try:
        yield pool
    except OSError as error:
        if scheduler is None:
            raise
        raise QsmError(
            f"The scheduler at {scheduler} has gone. Start it, and run again to resume."
        ) from error
    finally:
        pool.close()


@dataclass
class _Lane:
    """One worker process. With an executor each, a death is traced to its task and spares the others."""

    executor: Any = None
    tasks: list[tuple[Task, "Future[Result]"]] = field(default_factory=list)


class _ProcessPool:
    def __init__(self, job: Job, workers: int | None) -> None:
        from multiprocessing import Pipe

        from loky import cpu_count

        self._job = job
        self.workers: int = workers or cpu_count()
        self._lanes = [_Lane() for _ in range(self.workers)]
        self._backlog = 1
        self._woken = SimpleQueue[object]()
        self._lifeline, self._our_end = Pipe(duplex=False)

    def has_room(self, backlog: int) -> bool:
        # The last few tasks go to whichever worker is free first.
        depth = _TASKS_PER_WORKER if backlog > 4 * self.workers else 1
        self._backlog = backlog
        return any(len(lane.tasks) < depth for lane in self._lanes)

    def submit(self, task: Task) -> None:
        self._start(min(self._lanes, key=lambda lane: len(lane.tasks)), task)

    def _start(self, lane: _Lane, task: Task) -> None:
        from loky import ProcessPoolExecutor

        if lane.executor is None:
            lane.executor = ProcessPoolExecutor(
                1, initializer=_tie_to, initargs=(self._lifeline,), env=_ONE_THREAD
            )
        sharing = self._backlog + sum(len(each.tasks) for each in self._lanes)
        try:
            future = lane.executor.submit(_perform_on, max(self.workers // sharing, 1), self._job, task)
        except BrokenExecutor as error:
            future = Future()
            future.set_exception(error)
        lane.tasks.append((task, future))
        future.add_done_callback(self._woken.put)

    def collect(self) -> tuple[Task, Result | None]:
        while not (ready := [lane for lane in self._lanes if lane.tasks and lane.tasks[0][1].done()]):
            with suppress(Empty):
                self._woken.get(timeout=_LONGEST_WAIT_SECONDS)
        lane = ready[0]
        task, future = lane.tasks.pop(0)
        if not isinstance(future.exception(), BrokenExecutor):
            return task, future.result()
        lane.executor.shutdown(wait=False)
        never_started, lane.executor, lane.tasks = lane.tasks, None, []
        for waiting, _ in never_started:
            self._start(lane, waiting)
        return task, None

    def close(self) -> None:
        for lane in self._lanes:
            if lane.executor is not None:
                lane.executor.shutdown(wait=True, kill_workers=True)
        self._our_end.close()
        self._lifeline.close()


def _perform_on(count: int, job: Job, task: Task) -> Result:
    """A task that has no others beside it, such as splitting one plot, gets their cores."""
    with using_cores(count):
        return perform(job, task)


def _tie_to(lifeline: Any) -> None:
    """A worker leaves Ctrl-C to the run, and ends with it even if the run is killed."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class _LazyPool:
    """Starting workers takes longer than scoring a few files."""

    def __init__(self, job: Job, workers: int | None) -> None:
        self._job, self._wanted, self._started = job, workers, time.monotonic()
        self._task: Task | None = None
        self._processes: _ProcessPool | None = None

    @property
    def workers(self) -> int:
        return self._wanted or cores()

    def has_room(self, backlog: int) -> bool:
        worth_it = self._wanted or time.monotonic() - self._started > _PATIENCE_SECONDS
        if self._processes is None and self._task is None and worth_it and min(backlog, self.workers) > 1:
            self._processes = _ProcessPool(self._job, self._wanted)
        return self._processes.has_room(backlog) if self._processes else self._task is None

    def submit(self, task: Task) -> None:
        if self._processes:
            self._processes.submit(task)
        else:
            self._task = task

    def collect(self) -> tuple[Task, Result | None]:
        if self._processes:
            return self._processes.collect()
        task, self._task = self._task, None
        assert task is not None
        return task, _perform_on(self.workers, self._job, task)

    def close(self) -> None:
        if self._processes:
            self._processes.close()


class DaskPool:
    def __init__(self, job: Job, address: str) -> None:
        try:
            import distributed
        except ImportError:
            raise UsageError(
                'A scheduler needs Dask. Install it from the project\'s folder: pip install ".[cluster]"'
            ) from None
        try:
            self._client = distributed.Client(address, set_as_default=False)
        except (OSError, ValueError) as error:
            raise UsageError(
                f"No Dask scheduler answers at {address} ({error}). Start one with `dask scheduler`, "
                "and give the address that it prints."
            ) from None
        self._job = job
        self._killed = distributed.KilledWorker
        self._finished = distributed.as_completed(loop=self._client.loop)
        self._tasks: dict[Any, Task] = {}
        self._threads, self._counted = 0, 0.0

    @property
    def workers(self) -> int:
        """Workers may join and leave while the run goes on. With none yet, tasks wait at the scheduler."""
        if not self._threads or time.monotonic() - self._counted > _RECOUNT_SECONDS:
            self._threads, self._counted = sum(self._client.nthreads().values()), time.monotonic()
        return max(self._threads, 1)

    def has_room(self, backlog: int) -> bool:
        return len(self._tasks) < 3 * self.workers

    def submit(self, task: Task) -> None:
        future = self._client.submit(_Sealed(self._job, task).perform, pure=False)
        self._tasks[future] = task
        self._finished.add(future)

    def collect(self) -> tuple[Task, Result | None]:
        future = next(self._finished)
        task = self._tasks.pop(future)
        try:
            return task, future.result()
        except self._killed:
            return task, None
        except CancelledError as error:
            raise ConnectionError from error
        finally:
            future.release()

    def close(self) -> None:
        self._client.close()


class _Sealed:
    """Dask takes dataclasses among its arguments apart, to look for futures. It leaves this class whole."""

    def __init__(self, job: Job, task: Task) -> None:
        self._job, self._task = job, task

    def perform(self) -> Result:
        return _perform_on(1, self._job, self._task)
