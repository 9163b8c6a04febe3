"""A standing worker that shares a server's load, since threads of one Python process share one
core.

It is only ever a shortcut. Whenever it is busy, starting, dead or in trouble, the caller computes
for itself.
"""

import contextlib
import gc
import multiprocessing
import threading
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, wait
from multiprocessing.connection import Connection
from typing import Any

from bedcore import progress
from bedcore.runtime.memo import Memo
from bedcore.runtime.workers import start_pool

PULSE = 0.01
"""Seconds between reports of progress, and so the time that a job takes to stop."""
_pipe: Connection
"""In the worker: progress goes out, and anything that comes in means stop."""


def _prepare(pipe: Connection, warm_up: Callable[[], object]) -> None:
    """Runs once in the worker, before its first job."""
    global _pipe
    _pipe = pipe
    # The server keeps the results, and a class must fit in 2 GB with two helpers.
    Memo.allowance = 0.3
    warm_up()
    gc.freeze()  # loky collects between jobs, and would walk through all that was imported.


def _run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Runs one job in the worker, which sends its progress and looks for a request to stop."""
    due = time.monotonic()

    def relay(update: progress.Update) -> None:
        nonlocal due
        if time.monotonic() > due:
            if _pipe.poll():
                raise InterruptedError
            _pipe.send((update.fraction, update.text))
            due = time.monotonic() + PULSE

    while _pipe.poll():  # Meant for an earlier job.
        _pipe.recv()
    with progress.listening(relay):
        return function(*arguments)


class Helper:
    """One worker process that takes one job at a time.

    It runs `warm_up` first, so that no job waits for imports.
    """

    def __init__(self, warm_up: Callable[[], object]) -> None:
        self._warm_up = warm_up
        self._busy = threading.Lock()
        self._busy.acquire()  # Until it has started.
        self._patience = 0.0

    def start(self) -> None:
        """Starts the worker, and returns once it is ready.

        If it cannot start, callers compute for themselves.
        """
        with contextlib.suppress(OSError, BrokenExecutor):
            self._pipe, self._far_end = multiprocessing.Pipe()
            self._pool = start_pool(1, _prepare, self._far_end, self._warm_up)
            self._pool.submit(tuple).result()
            self._patience = 4 * PULSE
            self._busy.release()

    def _ask(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        """The worker's result, or None if the job failed.

        Raises BrokenExecutor if the worker has died.
        """
        future = self._pool.submit(_run, function, arguments)
        try:
            while not wait([future], PULSE).done:
                while self._pipe.poll():
                    progress.report(*self._pipe.recv())
        except Exception:  # The job was abandoned.
            self._pipe.send("stop")
            wait([future])
            raise
        # After any other failure the caller repeats the work, and so reports the error in its usual
        # way.
        return future.result() if isinstance(future.exception(), BrokenExecutor | None) else None

    def call(
        self, function: Callable[..., Any], *arguments: Any, otherwise: "Helper | None" = None
    ) -> Any:
        """`function(*arguments)`, by the worker if it is free, or else by the helper `otherwise`,
        or else here.

        A result of None stands for failure, so such a call runs a second time in this process.
        """
        result, alive = None, True
        # Its job may be about to stop. That is worth a short wait, unless another helper is free.
        patience = self._patience if otherwise is None or otherwise._busy.locked() else 0
        if self._busy.acquire(timeout=patience):
            try:
                result = self._ask(function, arguments)
            except BrokenExecutor:
                alive = False
                threading.Thread(target=self.start, daemon=True).start()
            finally:
                if alive:
                    self._busy.release()
        elif otherwise:
            return otherwise.call(function, *arguments)
        return function(*arguments) if result is None else result
