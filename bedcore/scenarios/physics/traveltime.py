"""First-arrival times from each receiver to every node; by reciprocity, from any event to it."""

import hashlib
import os
from contextlib import closing
from functools import partial

import cloudpickle
import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.runtime import disk_cache
from bedcore.runtime.memo import Memo
from bedcore.runtime.workers import in_processes
from bedcore.scenarios.physics import marching
from bedcore.scenarios.physics.grid import Grid

SOLVER_VERSION = b"1"
"""Part of every cache key. Change it when the solver's numbers change."""
SOLVING = "Solving travel times, once for this model"
"""What the progress bar says meanwhile."""
_fields = Memo(megabytes=400)
"""The fields in use, so that the disk is read once.

There is room for P and S of two of the largest sections.
"""
# Importing it would cost each worker the whole package's two seconds.
cloudpickle.register_pickle_by_value(marching)


def travel_times(grid: Grid, receivers: Array) -> Array:
    """Seconds, (z, x, receivers), for `receivers` (count, 2) at (x, z) in metres."""
    key = hashlib.sha256(
        SOLVER_VERSION + grid.digest.encode() + receivers.astype(float).tobytes()
    ).hexdigest()

    def load_or_solve() -> Array:
        path = disk_cache.folder() / "times" / f"{key}.npz"
        fields = disk_cache.load(path)
        if fields is None or fields.shape != (*grid.speed.shape, len(receivers)):
            fields = _solve(grid, receivers)
            disk_cache.store(path, fields)
            disk_cache.trim(path.parent)
        return fields

    return _fields.get(key, load_or_solve)


def _solve(grid: Grid, receivers: Array) -> Array:
    """In other processes, as scikit-fmm holds the GIL and would freeze every visitor's page."""
    fields = np.empty((*grid.speed.shape, len(receivers)), np.float32)
    places = list(receivers - (grid.box.left, grid.box.top))
    workers = min(os.cpu_count() or 1, 4, 1 + len(places) // 16)
    progress.report(0, SOLVING)
    with closing(
        in_processes(partial(marching.solve, grid.speed, grid.steps), places, workers)
    ) as solved:
        for count, (index, field) in enumerate(solved):
            fields[..., index] = field
            progress.report(count / len(places), SOLVING)
    return fields
