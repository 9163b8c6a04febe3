"""Progress reports from long work to whoever listens in this thread.

A listener stops the work by raising, so every long loop reports often.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace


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
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


@contextmanager
def part(index: int, count: int, message: str = "") -> Iterator[None]:
    """Reports made inside fill part `index` of `count` equal parts of the whole."""
    outer = _listener.get()

    def scaled(update: Update) -> None:
        fraction = min((index + update.fraction) / count, 1.0)
        outer(replace(update, fraction=fraction, message=message or update.message))

    with listening(scaled):
        report(0, "Working")
        yield
