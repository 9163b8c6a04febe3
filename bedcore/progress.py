"""Progress reports from long work to whoever listens in this thread.

A listener stops the work by raising, so every long loop reports often.
"""

from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Update:
    """One report: the `fraction` of the work that is done, from 0 to 1, and a `message` for the user."""

    fraction: float
    message: str
    preview: object = None
    """A result so far, for a listener that can draw it."""


Listener = Callable[[Update], None]
"""Is called with each report, in the thread that does the work."""
_listener: ContextVar[Listener] = ContextVar("listener", default=lambda update: None)
"""Each thread has its own, so that one visitor never sees another's progress. By default nobody listens."""


def report(fraction: float, message: str, preview: object = None) -> None:
    """Tells the listener how far the current `span` has got, from 0 to 1. Whatever it raises stops the work."""
    _listener.get()(Update(min(max(fraction, 0.0), 1.0), message, preview))


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Reports made inside the block go to this `listener`, in place of the earlier one."""
    outer = _listener.get()
    _listener.set(listener)
    try:
        yield
    except GeneratorExit:
        # A loop over `each` was left early. After an exception this happens late, when the listener is another.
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
        outer(Update(start + update.fraction * (end - start), message or update.message, update.preview))

    with listening(scaled):
        report(0, "Working")
        yield


def part(index: int, count: int, message: str = "") -> AbstractContextManager[None]:
    """The `span` of step `index`, counted from 0, among `count` equal steps."""
    return span(index / count, (index + 1) / count, message)


def each(items: Collection[T], message: str = "") -> Iterator[T]:
    """The items, each with an equal part of the whole. Use it only as the subject of a loop."""
    for index, item in enumerate(items):
        with part(index, len(items), message):
            yield item
