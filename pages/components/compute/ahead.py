"""Working ahead: while one visitor has the server to themselves, it computes what they are likely
to ask for next.
"""

import threading
import time
from collections.abc import Callable, Hashable, Sequence
from typing import Any

from pages.components.compute.calls import known, waiting_for
from pages.components.compute.jobs import SCHEDULER

Call = tuple[Callable[[Any], Any], Hashable]
DRAWING, TOO_SLOW = 0.2, 1.5
"""Seconds that are left to the browser, which may share the server's cores; and after which a call
ends the list.
"""


def _work(calls: Sequence[Call], page_began: float) -> None:
    def disturbed() -> bool:
        return SCHEDULER.page_began != page_began

    time.sleep(DRAWING)
    for function, argument in calls:
        if disturbed() or SCHEDULER.is_busy:
            return
        if known(function, argument) is None:
            with waiting_for(function, (argument,), started := time.monotonic()) as job:
                while not job.done.wait(0.05):
                    if disturbed() or time.monotonic() - started > TOO_SLOW:
                        return


def work_ahead(calls: Sequence[Call], page_began: float) -> threading.Thread:
    """One at a time, in order, until any page begins to load after the one that began at
    `page_began`.
    """
    thread = threading.Thread(target=_work, args=(calls, page_began), daemon=True)
    thread.start()
    return thread
