"""Where jobs run: on this process's threads, or through the caller's executor."""

import contextlib
import os
from concurrent.futures import BrokenExecutor, Future, ThreadPoolExecutor, wait
from typing import Any

from hallmc import backend
from hallmc.sampling.work import Job, Outcome, perform
from hallmc.system.notices import warn

# Jobs handed to an executor ahead of the one awaited. Its size is unknown.
EXECUTOR_WINDOW = 1024


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _lost_workers(error: BaseException) -> bool:
    # Dask's errors are known by name, so that Dask stays optional.
    return isinstance(error, BrokenExecutor) or type(error).__name__ in (
        "KilledWorker",
        "FutureCancelledError",
    )


def _wait(future: Any) -> Outcome:
    # In short spells: Polars makes an endless wait deaf to Ctrl-C.
    while isinstance(future, Future) and not future.done():
        wait([future], timeout=0.1)
    outcome: Outcome = future.result()
    return outcome


class Workers:
    """The main thread only waits, so Ctrl-C reaches it at once. The executor is never shut down."""

    def __init__(self, backend_name: str, threads: int, executor: Any) -> None:
        self._threads = threads
        self._executor = executor
        self._pool = ThreadPoolExecutor(threads, thread_name_prefix="hallmc")
        self._stop = backend.load(backend_name).new_stop()

    @property
    def window(self) -> int:
        return 2 * self._threads + 1 if self._executor is None else EXECUTOR_WINDOW

    def submit(self, job: Job, streams: int) -> Any:
        """`streams` can run at once; if they are few, each job spreads its chains over several threads."""
        if self._executor is not None:
            try:
                return self._executor.submit(perform, job)
            except Exception as error:
                self._abandon_executor(error)
        return self._pool.submit(perform, job, -(-self._threads // streams), self._stop)

    def result(self, future: Any, job: Job) -> Outcome:
        try:
            outcome = _wait(future)
        except Exception as error:
            self._abandon_executor(error)
            outcome = _wait(self.submit(job, 1))
        return outcome

    def _abandon_executor(self, error: Exception) -> None:
        if not _lost_workers(error):
            raise error
        if self._executor is not None:
            self._executor = None
            warn(
                f"the executor lost its workers ({type(error).__name__}), so the run goes on in this process"
            )

    def cancel(self, future: Any) -> None:
        with contextlib.suppress(Exception):  # an executor need not be able to, and may be gone
            future.cancel()

    def close(self) -> None:
        self._stop.set()
        self._pool.shutdown(wait=False, cancel_futures=True)
