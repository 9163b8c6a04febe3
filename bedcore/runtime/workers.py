"""Work side by side: in threads, in local processes by loky, or on a Dask cluster.

Unlike multiprocessing's, loky's workers do not run a page or a user's script again as `__main__`.
"""

import contextlib
import logging
import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import BrokenExecutor, ThreadPoolExecutor, as_completed, wait
from multiprocessing import resource_tracker
from multiprocessing.connection import Connection
from typing import Any, TypeVar

import cloudpickle
import loky

from bedcore import progress
from bedcore.errors import InputError

Job = TypeVar("Job")
Result = TypeVar("Result")
ATTEMPTS = 4
"""Pools that are started before giving up.

One killed worker is bad luck; four in a row is lack of memory.
"""
SAFE_PATH = {"PYTHONSAFEPATH": "1"}
"""Keeps a new Python from importing from the current folder, where a user may have a signal.py."""
_ENVIRONMENT = {
    "OPENBLAS_NUM_THREADS": "1",
    "OMP_NUM_THREADS": "1",
    "MKL_NUM_THREADS": "1",
    "LOKY_MAX_MEMORY_LEAK_SIZE": "1e15",
}
"""One thread for each worker.

Caches fill on purpose, which loky would take for a leak and answer with a restart.
"""
_lifeline = multiprocessing.Pipe(duplex=False)
"""Nothing is ever sent. Workers see it close when this process ends, even if it is killed."""


@contextlib.contextmanager
def _safe_path() -> Iterator[None]:
    """For the resource trackers, which start with the first pool and take this process's
    environment.
    """
    added = SAFE_PATH.keys() - os.environ.keys()
    os.environ.update({name: SAFE_PATH[name] for name in added})
    try:
        if os.name == "posix":
            resource_tracker.ensure_running()
        yield
    finally:
        for name in added:
            os.environ.pop(name, None)


def start_pool(
    count: int, prepare: Callable[..., object] = tuple, *arguments: Any
) -> loky.ProcessPoolExecutor:
    """`count` worker processes, each of which first calls `prepare(*arguments)`.

    They end when this process does.
    """

    # Local functions travel by value, so a worker imports only what its jobs need.
    def follow_parent(lifeline: Connection) -> None:
        with contextlib.suppress(EOFError, OSError):
            lifeline.recv()
        os._exit(1)

    def start(lifeline: Connection, *arguments: Any) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C is the parent's to handle.
        threading.Thread(target=follow_parent, args=(lifeline,), daemon=True).start()
        prepare(*arguments)

    with _safe_path():
        return loky.ProcessPoolExecutor(
            count,
            initializer=start,
            initargs=(_lifeline[0], *arguments),
            env=_ENVIRONMENT | SAFE_PATH,
        )


def in_processes(
    function: Callable[[Job], Result], jobs: list[Job], workers: int
) -> Generator[tuple[int, Result]]:
    """Each job's index and result, as they finish. Closing the iterator stops the workers."""
    left = dict(enumerate(jobs))
    if multiprocessing.current_process().daemon:
        # Such as a Dask worker, which may have no children.
        yield from enumerate(map(function, jobs))
        return
    for _ in range(ATTEMPTS):
        pool = start_pool(min(workers, len(left)))
        try:
            futures = {pool.submit(function, job): index for index, job in left.items()}
            for future in as_completed(futures):
                yield futures[future], future.result()
                del left[futures.pop(future)]
            return
        except BrokenExecutor:
            continue  # A worker was killed. What it had not finished runs again.
        finally:
            pool.shutdown(kill_workers=bool(left))
    raise InputError(
        "The worker processes keep stopping, perhaps for lack of memory. Free some, or use fewer "
        "workers."
    )


def in_threads(
    function: Callable[[Job], Result], jobs: Sequence[Job], message: str
) -> list[Result]:
    """The jobs' results, in order.

    Threads share this process's caches, and the compiled kernels let go of the GIL.

    Progress goes to the caller's listener, under this `message`. While that pauses or raises, so do
    the threads.
    """
    stopped, reporting = threading.Event(), threading.Lock()

    def follow_caller(_update: progress.Update) -> None:
        with reporting:
            if stopped.is_set():
                raise InterruptedError

    def run(job: Job) -> Result:
        with progress.listening(follow_caller):
            return function(job)

    pool = ThreadPoolExecutor(min(os.cpu_count() or 1, 4))
    try:
        futures = [pool.submit(run, job) for job in jobs]
        while left := wait(futures, 0.05).not_done:
            with reporting:
                progress.report(1 - len(left) / len(futures), message)
        return [future.result() for future in futures]
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)


def _on_dask(
    function: Callable[[Job], Result], jobs: list[Job], scheduler: str
) -> Iterator[Result]:
    try:
        import distributed
    except ImportError:
        raise InputError(
            'A scheduler needs Dask. Install it with: pip install "dask[distributed]"'
        ) from None
    try:
        client = distributed.Client(scheduler, timeout=10, set_as_default=False)
    except (OSError, ValueError, RuntimeError) as error:
        raise InputError(
            f"Cannot reach a Dask scheduler at {scheduler}: {' '.join(str(error).split())}"
        ) from None
    with client:
        finished = distributed.as_completed(
            client.map(function, jobs, pure=False), loop=client.loop
        )
        has_workers = True
        try:
            while not finished.is_empty():
                if finished.has_ready():
                    yield next(finished).result()
                    continue
                # A cluster's workers may sit in a queue for hours, so this is no reason to give up.
                had_workers = has_workers
                has_workers = bool(client.nthreads())
                if had_workers and not has_workers:
                    logging.getLogger(__name__).warning(
                        "The Dask scheduler at %s has no workers. Waiting for one; Ctrl+C stops.",
                        scheduler,
                    )
                time.sleep(0.2)
        except (distributed.KilledWorker, distributed.CancelledError, OSError) as error:
            raise InputError(
                f"The Dask cluster failed ({type(error).__name__}). Run again to resume."
            ) from None


def run_all(
    function: Callable[[Job], Result], jobs: list[Job], workers: int, scheduler: str | None
) -> Iterator[Result]:
    """The jobs' results, in the order in which they finish.

    They run on the Dask cluster at the address `scheduler`, or else in `workers` local processes,
    or else in this one.
    """
    if jobs and (scheduler or workers > 1):
        # A user's function that cannot travel is refused here, in plain words.
        cloudpickle.dumps(jobs[0])
    if scheduler and jobs:
        yield from _on_dask(function, jobs, scheduler)
    elif workers > 1 and len(jobs) > 1:
        yield from (result for _, result in in_processes(function, jobs, workers))
    else:
        for job in progress.each(jobs):
            yield function(job)
