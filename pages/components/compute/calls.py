"""Calls by way of the queue, and the helper processes that take a share of them."""

import threading
import time
from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from functools import partial
from typing import Any, Protocol, TypeVar

from bedcore.errors import InputError
from bedcore.results import rivals, solving
from bedcore.runtime.helper import Helper
from pages.components.compute import catalogue, results
from pages.components.compute.jobs import SCHEDULER, Job

T = TypeVar("T")
CROWD = 4
"""Quick jobs at once, from which a second helper is worth its memory."""
HELPER = Helper(results.warm_up)
SECOND_HELPER = Helper(results.warm_up_all)
IN_HELPERS = {results.__name__, rivals.__name__, solving.__name__}
"""The modules whose functions the helpers run."""
_first_crowd = threading.Lock()


class Compute(Protocol):
    def __call__(
        self, function: Callable[..., T], *arguments: Hashable, heavy: bool = False
    ) -> T: ...


def known(function: Callable[..., T], *arguments: Hashable) -> T | None:
    return SCHEDULER.results.peek((function, arguments))


def prepare_for_a_crowd() -> None:
    """Once: starts the second helper, and has both load all that a class will ask for."""

    def prepare() -> None:
        SECOND_HELPER.start()
        HELPER.call(results.warm_up_all)

    if not catalogue.served() and _first_crowd.acquire(blocking=False):
        threading.Thread(target=prepare, daemon=True).start()


def waiting_for(
    function: Callable[..., Any],
    arguments: tuple[Any, ...],
    since: float,
    heavy: bool = False,
    keep: bool = True,
) -> AbstractContextManager[Job]:
    work = partial(function, *arguments)
    if len(SCHEDULER.light.jobs) >= CROWD:
        prepare_for_a_crowd()
    # The helpers know the engine only. Heavy work stays here, where its trained networks are
    # cached.
    lane = SCHEDULER.heavy if heavy else SCHEDULER.brief
    if function.__module__ in IN_HELPERS and not heavy:
        work = partial(HELPER.call, function, *arguments, otherwise=SECOND_HELPER)
        lane = SCHEDULER.light
    return SCHEDULER.waiting_for((function, arguments), work, since, lane, keep)


def in_background(function: Callable[..., Any], *arguments: Hashable) -> Job:
    return SCHEDULER.in_background((function, arguments), partial(function, *arguments))


def directly(function: Callable[..., T], *arguments: Hashable, heavy: bool = False) -> T:
    """Cached but not queued, for work that is itself one job of the queue, or has no server about
    it.
    """
    return SCHEDULER.results.get((function, arguments), partial(function, *arguments))


def quietly(function: Callable[..., T], *arguments: Hashable, heavy: bool = False) -> T:
    """As `Page.attempt`, for a download, which is made when no page is being drawn."""
    if (result := known(function, *arguments)) is not None:
        return result
    with waiting_for(function, arguments, time.monotonic(), heavy) as job:
        job.done.wait()
    if job.error:
        raise InputError(job.error)
    return job.result
