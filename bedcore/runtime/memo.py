"""A cache in memory, bounded in bytes, in which equal requests compute once."""

import dataclasses
import sys
import threading
import weakref
from collections.abc import Callable, Hashable
from operator import itemgetter
from typing import Any, ClassVar, TypeVar

from cachetools import LRUCache

from bedcore import progress

T = TypeVar("T")


def size_of(value: Any) -> int:
    """Roughly the bytes that `value` keeps alive."""
    if hasattr(value, "nbytes"):
        return int(value.nbytes) + 128
    if isinstance(value, type):
        return 0
    if isinstance(value, dict):
        value = list(value.items())
    elif dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, list | tuple):
        return 128 + sum(size_of(item) for item in value)
    return sys.getsizeof(value)


class Memo:
    """Results by key, shared between threads.

    Beyond its size in `megabytes`, the least recently used are dropped.
    """

    allowance = 1.0
    """The share of their sizes that this process gives all its memos."""
    _all: ClassVar[weakref.WeakSet["Memo"]] = weakref.WeakSet()

    def __init__(self, megabytes: int) -> None:
        self._entries: LRUCache[Hashable, tuple[Any, int]] = LRUCache(
            megabytes * 2**20, getsizeof=itemgetter(1)
        )
        """Each value, with the bytes that it counts as."""
        self._running: dict[Hashable, threading.Event] = {}
        self._lock = threading.Lock()
        self._all.add(self)

    @classmethod
    def forget_all(cls) -> None:
        """Empties every memo of this process."""
        for memo in list(cls._all):
            with memo._lock:
                memo._entries.clear()

    def peek(self, key: Hashable) -> Any:
        """The stored value, or None."""
        with self._lock:
            value, _ = self._entries.get(key, (None, 0))
        return value

    def put(self, key: Hashable, value: Any) -> None:
        """Stores the value, and drops old ones to make room.

        The newest always stays, however large it is.
        """
        size = (size_of(value) + size_of(key)) / self.allowance
        with self._lock:
            self._entries[key] = (value, int(min(size, self._entries.maxsize)))

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """The value for `key`.

        If the thread that computes it gives up, a waiting one takes over.
        """
        while True:
            with self._lock:
                try:
                    return self._entries[key][0]
                except KeyError:
                    other = self._running.get(key)
                if other is None:
                    self._running[key] = threading.Event()
                    break
            while not other.wait(0.1):
                progress.report(0, "Waiting for the same computation, already under way")
        try:
            value = compute()
            self.put(key, value)
            return value
        finally:
            with self._lock:
                self._running.pop(key).set()
