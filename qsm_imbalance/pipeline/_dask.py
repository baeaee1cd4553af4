"""Tasks on a dask.distributed cluster that the user has started."""

import time
from concurrent.futures import CancelledError
from typing import Any

from .._errors import UsageError
from ._work import Job, Result, Task, perform

_RECOUNT_SECONDS = 5.0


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
        return perform(self._job, self._task)
