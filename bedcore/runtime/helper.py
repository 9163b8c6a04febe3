"""A standing worker that shares a server's load, since threads of one Python process share one core.

It is only ever a shortcut. Whenever it is busy, starting, dead or in trouble, the caller computes for itself.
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

_line: Connection
"""In the worker: progress goes out, and anything that comes in means stop."""


def _prepare(line: Connection, warm_up: Callable[[], object]) -> None:
    global _line
    _line = line
    Memo.allowance = 0.4  # The server keeps the results, and a class must fit in 2 GB with two helpers.
    warm_up()
    gc.freeze()  # loky collects between jobs, and would walk through all that was imported.


def _run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    due = time.monotonic() + 0.15

    def relay(update: progress.Update) -> None:
        nonlocal due
        if time.monotonic() > due:
            if _line.poll():
                raise InterruptedError
            _line.send((update.fraction, update.message))
            due = time.monotonic() + 0.15

    while _line.poll():  # Meant for an earlier job.
        _line.recv()
    with progress.listening(relay):
        return function(*arguments)


class Helper:
    def __init__(self, warm_up: Callable[[], object]) -> None:
        self._warm_up, self._free = warm_up, threading.Semaphore(0)

    def start(self) -> None:
        """Returns once it is ready."""
        with contextlib.suppress(OSError, BrokenExecutor):
            self._line, self._far_end = multiprocessing.Pipe()
            self._pool = start_pool(1, _prepare, self._far_end, self._warm_up)
            self._pool.submit(tuple).result()
            self._free.release()

    def _ask(self, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
        future = self._pool.submit(_run, function, arguments)
        try:
            while not wait([future], 0.1).done:
                while self._line.poll():
                    progress.report(*self._line.recv())
        except Exception:  # The job was abandoned.
            self._line.send("stop")
            wait([future])
            raise
        # After any other failure the caller repeats the work, and so reports the error in its usual way.
        return future.result() if isinstance(future.exception(), BrokenExecutor | None) else None

    def call(self, function: Callable[..., Any], *arguments: Any, otherwise: "Helper | None" = None) -> Any:
        """`otherwise` is asked if this one is not free."""
        result, alive = None, True
        if self._free.acquire(blocking=False):
            try:
                result = self._ask(function, arguments)
            except BrokenExecutor:
                alive = False
                threading.Thread(target=self.start, daemon=True).start()
            finally:
                if alive:
                    self._free.release()
        elif otherwise:
            return otherwise.call(function, *arguments)
        return function(*arguments) if result is None else result
