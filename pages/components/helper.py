"""A second process for the commonest computations, since threads of one Python process share one core.

It is only ever a shortcut. Whenever it is busy, starting, dead or in trouble, the server computes for itself.
Only the server's own pickles pass through the pipes.
"""

import contextlib
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any

from threadpoolctl import threadpool_limits

from bedcore import progress
from bedcore.estimators.kernels import compile_kernels


def _send(stream: IO[bytes] | None, message: Any) -> None:
    assert stream
    stream.write(pickle.dumps(message))
    stream.flush()


class Helper:
    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._free = threading.Semaphore(0)

    def start(self) -> None:
        """Returns once it is ready. It ends with the server, when its input closes."""
        if self.process:
            with contextlib.suppress(OSError), self.process:
                self.process.kill()
        with contextlib.suppress(OSError, EOFError):
            folder = Path(__file__).resolve().parents[2]
            self.process = subprocess.Popen(
                [sys.executable, "-m", __name__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, cwd=folder
            )
            self._receive()
            self._free.release()

    def _receive(self) -> Any:
        assert self.process and self.process.stdout
        return pickle.load(self.process.stdout)

    def _ask(self, request: Any) -> Any:
        """The result, or None if the helper could not give one."""
        assert self.process
        _send(self.process.stdin, request)
        while isinstance(reply := self._receive(), progress.Update):
            try:
                progress.report(reply.fraction, reply.message)
            except Exception:  # The job was abandoned.
                _send(self.process.stdin, False)
                self._receive()
                raise
            _send(self.process.stdin, True)
        return reply

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        result, alive = None, True
        if self._free.acquire(blocking=False):
            try:
                result = self._ask((function, arguments))
            except (OSError, EOFError, pickle.UnpicklingError):
                alive = False
                threading.Thread(target=self.start, daemon=True).start()
            finally:
                if alive:
                    self._free.release()
        return function(*arguments) if result is None else result


HELPER = Helper()


def _serve() -> None:
    requests, replies, due = sys.stdin.buffer, sys.stdout.buffer, 0.0

    def relay(update: progress.Update) -> None:
        nonlocal due
        if time.monotonic() > due:
            _send(replies, update)
            if not pickle.load(requests):
                raise InterruptedError
            due = time.monotonic() + 0.15

    threadpool_limits(1)
    compile_kernels()
    _send(replies, "ready")
    while True:
        function, arguments = pickle.load(requests)
        result, due = None, time.monotonic() + 0.15
        # After a failure the server repeats the work, and so reports the error in its usual way.
        with contextlib.suppress(Exception), progress.listening(relay):
            result = function(*arguments)
        _send(replies, result)


if __name__ == "__main__":
    with contextlib.suppress(EOFError, OSError, KeyboardInterrupt):
        _serve()
