"""First-arrival rays, traced down the gradient of a travel-time field."""

import numpy as np

from bedcore.arrays import Array
from bedcore.scenarios.physics.grid import Grid


def trace_rays(grid: Grid, times: Array, events: Array, receiver: Array) -> Array:
    """Paths (events, points, 2) from `events` to the `receiver` whose field is `times` (z, x).

    All (x, z), metres.
    """
    down, across = np.gradient(times, *grid.steps)
    gradients = np.stack([across, down], axis=-1)
    stride = 1.5 * max(grid.steps)
    low = (grid.box.left, grid.box.top)
    high = (grid.box.right, grid.box.bottom)
    path = [events.astype(float)]
    for _ in range(2 * sum(times.shape)):
        arrived = np.linalg.norm(path[-1] - receiver, axis=1, keepdims=True) < 2 * stride
        if arrived.all():
            break
        gradient = grid.interpolate(gradients, path[-1], np.arange(2))
        step = (
            stride * gradient / np.maximum(np.linalg.norm(gradient, axis=1, keepdims=True), 1e-12)
        )
        path.append(np.where(arrived, receiver, np.clip(path[-1] - step, low, high)))
    return np.stack([*path, np.broadcast_to(receiver, events.shape)], axis=1)
