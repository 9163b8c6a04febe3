"""Loading, in the background, what would otherwise hold up the first slider and training."""

import gc
import importlib
import sys
import threading
import time

from threadpoolctl import threadpool_limits

from bedcore.estimators.algebra import compile_particles
from pages.components.compute import catalogue
from pages.components.compute.calls import HELPER
from pages.components.compute.jobs import EXECUTOR

HEAD_START = 1.5
"""Seconds for which the first pictures have both cores, before a helper starts."""
LULL = 10
"""Seconds with no job, after which the server counts as idle."""
has_drawn = threading.Event()
_first_visit = threading.Lock()


def _wait_for_a_lull() -> None:
    busy_at = time.monotonic()
    while time.monotonic() - busy_at < LULL:
        time.sleep(0.05)
        if EXECUTOR.jobs:
            busy_at = time.monotonic()


def _load() -> None:
    compile_particles()
    has_drawn.wait(60)
    gc.freeze()  # Later collections then skip all that was imported.
    time.sleep(HEAD_START)
    # A helper would go on using the modules that a file imported before it was saved.
    if not catalogue.served():
        HELPER.start()
    _wait_for_a_lull()  # Importing torch holds the GIL for seconds.
    importlib.import_module("bedcore.optimisers.gradient.training")
    gc.freeze()


def warm_up() -> None:
    """Once, even if a whole class arrives together."""
    if _first_visit.acquire(blocking=False):
        threadpool_limits(1)
        # NumPy lets go of the GIL at every call, and by default waits 5 ms to get it back from a
        # page that is drawing.
        sys.setswitchinterval(0.0003)
        threading.Thread(target=_load, daemon=True).start()
