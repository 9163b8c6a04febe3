"""Computations shared by all visitors: cached, queued, run once however many ask, and dropped when
none waits.

They run in threads of their own, so that a page can redraw or be left without losing their
progress.
"""

import logging
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any

from bedcore import progress
from bedcore.errors import InputError
from bedcore.runtime.memo import Memo

GRACE = 0.25
"""Seconds for which a job runs on with nobody waiting, since a rerun lets go of it for a moment."""
QUICK = 1.5
"""Seconds after which a light job makes room for others."""
LEASE, BUSY = 3.0, 0.7
"""Seconds for which a background job runs on after it was asked about, and gives way after a page
began to load.
"""


class _AbandonedError(Exception):
    pass


class Lane:
    """At most `size` jobs run. The rest wait, in the order in which their pages began to load."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.jobs: list[Job] = []

    def join(self, job: "Job") -> None:
        """A page needs several jobs, and should not go to the back of the queue for each."""
        self.jobs[self.size :] = sorted([*self.jobs[self.size :], job], key=lambda each: each.since)

    def place(self, job: "Job") -> int:
        """In the queue; 0 while running."""
        jobs = self.jobs.copy()
        return max(jobs.index(job) + 1 - self.size, 0) if job in jobs else 0


class Job:
    def __init__(self, lane: Lane, since: float) -> None:
        self.lane, self.since = lane, since
        self.waiting = 0
        self.left_at = 0.0
        self.started = False
        self.update = progress.Update(0, "Starting")
        self.preview: object = None
        self.done = threading.Event()
        self.result: Any = None
        self.error: str | None = None

    @property
    def place(self) -> int:
        return 0 if self.started else self.lane.place(self)


class Scheduler:
    def __init__(self, megabytes: int) -> None:
        self.results = Memo(megabytes)
        self.light = Lane(2)
        self.slow = Lane(2)
        self.heavy = Lane(1)
        self.idle = Lane(1)
        self.brief = Lane(2)
        """For pictures, which take too little time to wait until a search has ended."""
        self.page_began = 0.0
        self._jobs: dict[Hashable, Job] = {}
        self._changed = threading.Condition()

    @property
    def is_busy(self) -> bool:
        """Whether any work that a visitor waits for is running."""
        return any(lane.jobs for lane in (self.brief, self.light, self.slow, self.heavy))

    def _job(
        self, key: Hashable, work: Callable[[], Any], lane: Lane, since: float, keep: bool
    ) -> Job:
        job = self._jobs.get(key)
        if job is None:
            job = self._jobs[key] = Job(lane, since)
            lane.join(job)
            threading.Thread(target=self._run, args=(key, job, work, keep), daemon=True).start()
        elif job.lane is self.idle and lane is not self.idle:  # Somebody now waits for it.
            self.idle.jobs.remove(job)
            job.lane, job.since = lane, since
            lane.join(job)
        return job

    def in_background(self, key: Hashable, work: Callable[[], Any]) -> Job:
        """The job for `key`, which gives way to all others.

        It stops unless it is asked for again within `LEASE`.
        """
        with self._changed:
            job = self._job(key, work, self.idle, time.monotonic(), True)
            job.left_at = time.monotonic() + LEASE
        return job

    @contextmanager
    def waiting_for(
        self,
        key: Hashable,
        work: Callable[[], Any],
        since: float,
        lane: Lane | None = None,
        keep: bool = True,
    ) -> Iterator[Job]:
        """The job for `key`, started if need be, in the light lane unless told.

        It stops once no such block is left.
        """
        with self._changed:
            job = self._job(key, work, lane or self.light, since, keep)
            job.waiting += 1
        try:
            yield job
        finally:
            with self._changed:
                job.waiting = job.waiting - 1
                job.left_at = time.monotonic()

    def _stop_if_abandoned(self, key: Hashable, job: Job) -> None:
        if not job.waiting and time.monotonic() - job.left_at > GRACE:
            with self._changed:
                if not job.waiting:
                    del self._jobs[key]  # Whoever asks next gets a new job.
                    raise _AbandonedError

    def _listener(self, key: Hashable, job: Job) -> progress.Listener:
        started = rested = time.monotonic()

        def listen(update: progress.Update) -> None:
            nonlocal rested
            job.update, job.preview = update, update.preview or job.preview
            self._stop_if_abandoned(key, job)
            now = time.monotonic()
            is_quick = job.lane in (self.light, self.brief)
            if is_quick and now - started > QUICK and len(self.slow.jobs) < self.slow.size:
                with self._changed:
                    job.lane.jobs.remove(job)
                    job.lane = self.slow
                    self.slow.jobs.append(job)
                    self._changed.notify_all()
            idle = job.lane is self.idle
            wanted = (
                self.light.jobs
                or self.brief.jobs
                or (idle and (self.slow.jobs or now - self.page_began < BUSY))
            )
            if not is_quick and wanted and now - rested > 0.01:
                # Long work gives way to sliders, but never stops: they may need its results.
                time.sleep(0.15 if idle else 0.03)
                rested = time.monotonic()

        return listen

    def _run(self, key: Hashable, job: Job, work: Callable[[], Any], keep: bool) -> None:
        try:
            with self._changed:
                while job.place:
                    self._changed.wait(0.1)
                    self._stop_if_abandoned(key, job)
                job.started = True
            with progress.listening(self._listener(key, job)):
                job.result = work()
            if keep:
                self.results.put(key, job.result)
        except _AbandonedError:
            pass
        except InputError as error:
            job.error = str(error)
        except MemoryError:
            job.error = "The server ran out of memory. Try fewer samples."
        except Exception:
            logging.getLogger(__name__).exception("A computation failed")
            job.error = (
                "This computation failed, which is a fault in bedcore. The server's log has the "
                "details."
            )
        finally:
            with self._changed:
                job.lane.jobs.remove(job)
                if self._jobs.get(key) is job:
                    del self._jobs[key]
                self._changed.notify_all()
            job.done.set()


SCHEDULER = Scheduler(megabytes=80)
