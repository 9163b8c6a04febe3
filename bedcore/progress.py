"""Progress reports from long work to whoever listens in this thread.

A listener stops the work by raising, so every long loop reports often.
"""

import sys
import time
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import TypeVar

T = TypeVar("T")
WORTH_TELLING = 4.0
"""Seconds. A shorter wait is over before its estimate has been read."""


@dataclass(frozen=True)
class Update:
    """One report: the `fraction` of the work that is done, from 0 to 1, and a `message` for the
    user.
    """

    fraction: float
    message: str
    preview: object = None
    """A result so far, for a listener that can draw it."""
    wait: float = 0.0
    """The seconds that the present step has yet to run, if it is `timed`."""
    is_slow: bool = False
    """It comes from a user's slow function, which may take hours.

    So it is printed even if nobody listens.
    """

    @property
    def text(self) -> str:
        """The message, with the wait if that is long."""
        if self.wait < WORTH_TELLING:
            return self.message
        if self.wait < 90:
            left = f"{5 * round(self.wait / 5)} seconds"
        else:
            left = (
                f"{self.wait / 60:.0f} minutes"
                if self.wait < 5400
                else f"{self.wait / 3600:.0f} hours"
            )
        return f"{self.message}: about {left} left in this step"


Listener = Callable[[Update], None]
"""Is called with each report, in the thread that does the work."""


def printer(silence: float, interval: float, only_slow: bool = False) -> Listener:
    """Prints to standard error: nothing in the first seconds of `silence`, and then a line in each
    `interval`.
    """
    due = time.monotonic() + silence

    def listener(update: Update) -> None:
        nonlocal due
        is_wanted = not only_slow or (update.is_slow and update.wait >= WORTH_TELLING)
        if is_wanted and time.monotonic() > due:
            print(f"{update.fraction:4.0%} {update.text}", file=sys.stderr, flush=True)
            due = time.monotonic() + interval

    return listener


_unheard = printer(0, 10, only_slow=True)
_listener: ContextVar[Listener] = ContextVar("listener", default=_unheard)
"""Each thread has its own, so that one visitor never sees another's progress."""


def report(fraction: float, message: str, preview: object = None, is_slow: bool = False) -> None:
    """Tells the listener how far the current `span` has got, from 0 to 1.

    Whatever it raises stops the work.
    """
    _listener.get()(Update(min(max(fraction, 0.0), 1.0), message, preview, is_slow=is_slow))


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Reports made inside the block go to this `listener`, in place of the earlier one."""
    outer = _listener.get()
    _listener.set(listener)
    try:
        yield
    except GeneratorExit:
        # A loop over `each` was left early. After an exception this happens late, when the listener
        # is another.
        if _listener.get() is listener:
            _listener.set(outer)
        raise
    except BaseException:
        _listener.set(outer)
        raise
    _listener.set(outer)


@contextmanager
def span(start: float, end: float, message: str = "") -> Iterator[None]:
    """Reports made inside fill this stretch of the whole, and take this message if one is given."""
    outer = _listener.get()

    def scaled(update: Update) -> None:
        fraction = start + update.fraction * (end - start)
        outer(
            Update(fraction, message or update.message, update.preview, update.wait, update.is_slow)
        )

    with listening(scaled):
        report(0, "Working")
        yield


def timed() -> AbstractContextManager[None]:
    """Reports made inside say how long the block has yet to run, if it keeps its pace.

    Of two, the outer one tells.
    """
    outer, began = _listener.get(), time.monotonic()

    def with_wait(update: Update) -> None:
        elapsed = time.monotonic() - began
        if elapsed > 1 and update.fraction:
            # The first second holds imports, and says little of the pace.
            update = replace(update, wait=elapsed * (1 / update.fraction - 1))
        outer(update)

    return listening(with_wait)


def part(index: int, count: int, message: str = "") -> AbstractContextManager[None]:
    """The `span` of step `index`, counted from 0, among `count` equal steps."""
    return span(index / count, (index + 1) / count, message)


def each(items: Collection[T], message: str = "") -> Iterator[T]:
    """The items, each with an equal part of the whole. Use it only as the subject of a loop."""
    for index, item in enumerate(items):
        with part(index, len(items), message):
            yield item
