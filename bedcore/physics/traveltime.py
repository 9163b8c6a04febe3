"""First-arrival times from each receiver to every node; by reciprocity, from any event to it."""

import contextlib
import hashlib
import io
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

from bedcore import disk_cache, progress
from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.memo import Memo
from bedcore.physics.grid import Grid

SOLVER_VERSION = b"1"
"""Part of every cache key. Change it when the solver's numbers change."""
ATTEMPTS = 4
_fields = Memo(megabytes=400)


def travel_times(grid: Grid, receivers: Array) -> Array:
    """Seconds, (z, x, receivers), for `receivers` (count, 2) at (x, z) in metres."""
    key = hashlib.sha256(SOLVER_VERSION + grid.digest.encode() + receivers.astype(float).tobytes()).hexdigest()

    def load_or_solve() -> Array:
        path = disk_cache.folder() / "times" / f"{key}.npz"
        fields = disk_cache.load(path)
        if fields is None or fields.shape != (*grid.speed.shape, len(receivers)):
            fields = _solve(grid, receivers)
            disk_cache.store(path, fields)
            disk_cache.trim(path.parent)
        return fields

    return _fields.get(key, load_or_solve)


def _start_worker(grid: Grid, receivers: Array) -> subprocess.Popen[bytes]:
    # Not multiprocessing, whose children would run a page or a user's script again as __main__.
    command = [sys.executable, "-P", str(Path(__file__).with_name("fmm_worker.py"))]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    worker = subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, env=environment
    )
    job = io.BytesIO()
    np.savez(job, speed=grid.speed, steps=grid.steps, receivers=receivers - (grid.box.left, grid.box.top))
    assert worker.stdin
    with contextlib.suppress(OSError), worker.stdin:  # A dead worker shows as missing output.
        worker.stdin.write(job.getvalue())
    return worker


def _solve(grid: Grid, receivers: Array) -> Array:
    fields = np.empty((*grid.speed.shape, len(receivers)), np.float32)
    missing = list(range(len(receivers)))
    for _ in range(ATTEMPTS):
        queue, count = missing.copy(), min(os.cpu_count() or 1, 4, 1 + len(missing) // 16)
        with contextlib.ExitStack() as stack:
            workers = []
            for index in range(count):
                workers.append(stack.enter_context(_start_worker(grid, receivers[queue[index::count]])))
                stack.callback(workers[-1].kill)
            for turn, receiver in enumerate(queue):
                progress.report(1 - len(missing) / len(receivers), "Solving travel times, once for this model")
                output = workers[turn % count].stdout
                assert output
                field = output.read(4 * grid.speed.size)
                if len(field) == 4 * grid.speed.size:
                    fields[..., receiver] = np.frombuffer(field, np.float32).reshape(grid.speed.shape)
                    missing.remove(receiver)
        if not missing:
            return fields
    raise InputError("The travel-time solver keeps stopping. Check that scikit-fmm is installed and memory is free.")
