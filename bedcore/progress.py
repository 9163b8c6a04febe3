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
    fraction: float
    message: str
    preview: object = None
    """A result so far, for a listener that can draw it."""


Listener = Callable[[Update], None]
_listener: ContextVar[Listener] = ContextVar("listener", default=lambda update: None)


def report(fraction: float, message: str, preview: object = None) -> None:
    _listener.get()(Update(min(max(fraction, 0.0), 1.0), message, preview))


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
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
    return span(index / count, (index + 1) / count, message)


def each(items: Collection[T], message: str = "") -> Iterator[T]:
    """The items, each with an equal part of the whole. Use it only as the subject of a loop."""
    for index, item in enumerate(items):
        with part(index, len(items), message):
            yield item
