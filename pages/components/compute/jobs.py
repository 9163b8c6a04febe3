"""Computations that all visitors share: each runs once however many ask, and stops if none waits.

They run in threads of their own, so that a page can be drawn again without losing their progress.
"""

import logging
import math
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from enum import Enum, auto
from typing import Any

from bedcore import progress
from bedcore.errors import InputError
from bedcore.runtime.memo import Memo

GRACE = 0.25
"""Seconds for which a job runs on with nobody waiting, since a rerun lets go of it for a moment."""
SPARE = math.inf
"""The turn of work that nobody is held up by. It runs only while there is no other."""
OUT_OF_MEMORY = "The server ran out of memory. Try fewer samples."
FAULT = "This computation failed, which is a fault in bedcore. The server's log has the details."


class Lane(Enum):
    """Each kind of job has its own queue, so that short work never waits behind long work."""

    QUICK = auto()
    """Mostly pictures, of which a page asks for several, one after another."""
    SEARCH = auto()
    """A design or its score, which takes up to a few seconds."""
    SLOW = auto()
    """Such as the training of a network."""


THREADS = {Lane.QUICK: 2, Lane.SEARCH: 2, Lane.SLOW: 1}
"""Jobs at a time. A search has a helper process to itself, and more would not fit in 2 GB."""


class _StopError(Exception):
    """Raised into a job's work, where that reports its progress."""


class Job(Future[Any]):
    """Its `result` raises nothing but InputError."""

    def __init__(self, key: Hashable, work: Callable[[], Any], lane: Lane, keep: bool) -> None:
        super().__init__()
        self.key = key
        self.work = work
        self.lane = lane
        self.keep = keep
        self.turn = SPARE
        """The lowest runs first."""
        self.has_thread = False
        self.waiting = 0
        self.left_at = 0.0
        self.update = progress.Update(0, "Starting")
        self.preview: object = None

    @property
    def is_abandoned(self) -> bool:
        grace = 0 if self.turn == SPARE else GRACE
        return not self.waiting and time.monotonic() - self.left_at >= grace


class Executor:
    """Runs the jobs of each lane in the order of their turns, and keeps their results."""

    def __init__(self, megabytes: int) -> None:
        self.results = Memo(megabytes)
        self.jobs: dict[Hashable, Job] = {}
        """Those that are queued or running."""
        self._lock = threading.Lock()

    @contextmanager
    def submit(
        self,
        key: Hashable,
        work: Callable[[], Any],
        turn: float,
        lane: Lane = Lane.SEARCH,
        keep: bool = True,
    ) -> Iterator[Job]:
        """The job for `key`, which is begun if need be. It stops once no such block is left.

        A page gives all its jobs one `turn`, so as not to go to the back of the queue for each.
        """
        with self._lock:
            job = self.jobs.setdefault(key, Job(key, work, lane, keep))
            job.waiting += 1
            job.turn = min(job.turn, turn)
            self._start_next()
        try:
            yield job
        finally:
            with self._lock:
                job.waiting -= 1
                job.left_at = time.monotonic()

    def turns(self) -> set[float]:
        """One for each page that waits for a job."""
        return {job.turn for job in list(self.jobs.values())} - {SPARE}

    def place(self, job: Job) -> int:
        """In its queue, from 1. It is 0 while it runs."""
        if job.has_thread:
            return 0
        return 1 + sum(each.lane == job.lane and each.turn < job.turn for each in self._queued())

    def _queued(self) -> list[Job]:
        jobs = [job for job in list(self.jobs.values()) if not job.has_thread]
        return sorted(jobs, key=lambda job: job.turn)

    def _start_next(self) -> None:
        """With the lock held."""
        for job in self._queued():
            running = [each for each in self.jobs.values() if each.has_thread]
            if job.turn == SPARE:
                has_room = not running and not self.turns()
            else:
                has_room = sum(each.lane == job.lane for each in running) < THREADS[job.lane]
            if job.is_abandoned:
                self.jobs.pop(job.key).cancel()
            elif has_room:
                job.has_thread = True
                threading.Thread(target=self._run, args=(job,), daemon=True).start()

    def _run(self, job: Job) -> None:
        def listen(update: progress.Update) -> None:
            job.update = update
            job.preview = update.preview or job.preview
            if job.is_abandoned or (job.turn == SPARE and self.turns()):
                raise _StopError

        try:
            with progress.listening(listen):
                result = job.work()
            if job.keep:
                self.results.put(job.key, result)
            job.set_result(result)
        except _StopError:
            pass  # It is back in the queue, which drops it if it is abandoned.
        except InputError as error:
            job.set_exception(error.with_traceback(None))
        except MemoryError:
            job.set_exception(InputError(OUT_OF_MEMORY))
        except Exception:
            logging.getLogger(__name__).exception("A computation failed")
            job.set_exception(InputError(FAULT))
        finally:
            with self._lock:
                job.has_thread = False
                del self.jobs[job.key]
                if not job.done():  # To the back, or long spare work would keep out the short.
                    self.jobs[job.key] = job
                self._start_next()


EXECUTOR = Executor(megabytes=100)
