"""Calls into the engine: cached, queued, and shared out among the helper processes."""

import threading
import time
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, Protocol, TypeVar

from bedcore.results import rivals, solving
from bedcore.runtime.helper import Helper
from pages.components.compute import catalogue, results
from pages.components.compute.jobs import EXECUTOR, Job, Lane

T = TypeVar("T")
CLASS = 4
"""Pages that wait at once, from which a second helper is worth its memory."""
HELPER = Helper(results.warm_up)
SECOND_HELPER = Helper(results.warm_up_all)
IN_HELPERS = {results.__name__, rivals.__name__, solving.__name__}
"""The modules whose functions the helpers run. They know the engine only."""
_first_class = threading.Lock()


class Compute(Protocol):
    """Gives `function(*arguments)`. A `heavy` call may take many seconds, and waits its turn."""

    def __call__(
        self, function: Callable[..., T], *arguments: Hashable, heavy: bool = False
    ) -> T: ...


def known(function: Callable[..., T], *arguments: Hashable) -> T | None:
    return EXECUTOR.results.peek((function, arguments))


def _prepare_for_a_class() -> None:
    SECOND_HELPER.start()
    HELPER.call(results.warm_up_all)


def submit(
    function: Callable[..., Any],
    *arguments: Hashable,
    turn: float,
    heavy: bool = False,
    keep: bool = True,
) -> AbstractContextManager[Job]:
    """The future of `function(*arguments)`. `Executor.submit` explains the rest."""
    is_class = len(EXECUTOR.turns()) >= CLASS and not catalogue.served()
    if is_class and _first_class.acquire(blocking=False):
        threading.Thread(target=_prepare_for_a_class, daemon=True).start()
    work = partial(function, *arguments)
    if heavy:  # It stays in this process, where its trained networks are cached.
        lane = Lane.SLOW
    elif function.__module__ in IN_HELPERS:
        lane = Lane.SEARCH
        work = partial(HELPER.call, function, *arguments, otherwise=SECOND_HELPER)
    else:
        lane = Lane.QUICK
    return EXECUTOR.submit((function, arguments), work, turn, lane, keep)


def directly(function: Callable[..., T], *arguments: Hashable, heavy: bool = False) -> T:
    """Cached but not queued, for work that is itself one job, or has no server about it."""
    return EXECUTOR.results.get((function, arguments), partial(function, *arguments))


def quietly(function: Callable[..., T], *arguments: Hashable, heavy: bool = False) -> T:
    """As `Page.attempt`, for a download, which is made when no page is being drawn."""
    if (result := known(function, *arguments)) is not None:
        return result
    with submit(function, *arguments, turn=time.monotonic(), heavy=heavy) as job:
        return job.result()
