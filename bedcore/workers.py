"""Running independent jobs here, in local processes, or on a Dask cluster. Results come as they finish."""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, as_completed
from concurrent.futures.process import BrokenProcessPool
from typing import TypeVar

from threadpoolctl import threadpool_limits

from bedcore import progress
from bedcore.errors import InputError

Job = TypeVar("Job")
Result = TypeVar("Result")
ATTEMPTS = 4


def _prepare_worker() -> None:
    """Leave Ctrl+C to the parent, and never outlive it."""

    def follow_parent() -> None:
        parent = multiprocessing.parent_process()
        assert parent
        parent.join()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    threading.Thread(target=follow_parent, daemon=True).start()


def _in_processes(function: Callable[[Job], Result], jobs: list[Job], workers: int) -> Iterator[Result]:
    left = dict(enumerate(jobs))
    for _ in range(ATTEMPTS):
        others = set(multiprocessing.active_children())
        pool = ProcessPoolExecutor(min(workers, len(left)), multiprocessing.get_context("spawn"), _prepare_worker)
        try:
            futures = {pool.submit(function, job): index for index, job in left.items()}
            for future in as_completed(futures):
                yield future.result()
                del left[futures[future]]
            return
        except BrokenProcessPool:
            continue  # A worker was killed. What it had not finished runs again.
        finally:
            if left:
                for worker in set(multiprocessing.active_children()) - others:
                    worker.kill()
            pool.shutdown(cancel_futures=True)
    raise InputError("The worker processes keep stopping, perhaps for lack of memory. Use fewer workers.")


def _on_dask(function: Callable[[Job], Result], jobs: list[Job], scheduler: str) -> Iterator[Result]:
    try:
        import distributed
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it with: pip install "bedcore[dask]"') from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {' '.join(str(error).split())}") from None
    with client:
        if not client.nthreads():
            progress.report(0, "Waiting for the scheduler to get a worker")
        futures = client.map(function, jobs, pure=False)
        try:
            for future in distributed.as_completed(futures, loop=client.loop):
                yield future.result()
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise InputError(f"The Dask cluster failed ({type(error).__name__}). Run again to resume.") from None


def run_all(
    function: Callable[[Job], Result], jobs: list[Job], workers: int, scheduler: str | None
) -> Iterator[Result]:
    if scheduler and jobs:
        yield from _on_dask(function, jobs, scheduler)
    elif workers > 1 and len(jobs) > 1:
        yield from _in_processes(function, jobs, workers)
    else:
        for job in progress.each(jobs):
            yield function(job)
