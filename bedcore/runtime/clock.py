"""Timing that leaves out physics and imports, and counts a cached result at what it first cost."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import perf_counter

_correction: ContextVar[float] = ContextVar("correction", default=0.0)
"""Seconds that are added to the real time, separately in each thread."""


def _now() -> float:
    return perf_counter() + _correction.get()


@contextmanager
def stopwatch() -> Iterator[Callable[[], float]]:
    """Yields a function that gives the seconds, once the block has ended."""
    marks = [_now()]
    yield lambda: marks[1] - marks[0]
    marks.append(_now())


def charge(seconds: float) -> None:
    """Moves this thread's running stopwatches on by `seconds`, such as what a cached result first
    cost.
    """
    _correction.set(_correction.get() + seconds)


@contextmanager
def paused() -> Iterator[None]:
    """The time spent inside the block does not count on any stopwatch around it."""
    with stopwatch() as seconds:
        yield
    charge(-seconds())
