"""Fast marching from one receiver. It uses nothing of bedcore, so that a worker process can start
at once.
"""

from typing import Any

import numpy as np
import skfmm
from numpy.typing import NDArray

START_RADIUS = 2.5
"""In cells. Straight rays inside this circle avoid the error of starting from a single node."""


def solve(speed: NDArray[Any], steps: tuple[float, float], receiver: NDArray[Any]) -> NDArray[Any]:
    """Seconds (z, x) from the `receiver` at (x, z), in metres from the first node, to every node.

    It solves the eikonal equation |∇T| = 1 / `speed` by second-order fast marching (Sethian 1996).
    `speed` is m/s, (z, x), and `steps` are the metres between nodes, down and across.
    """
    down, across = (np.arange(count) * step for count, step in zip(speed.shape, steps, strict=True))
    distance = np.hypot(down[:, None] - receiver[1], across - receiver[0])
    radius = START_RADIUS * max(steps)
    inside = distance <= radius
    # Rays spend equal lengths at each radius, but there are more nodes at the larger radii.
    slowness = np.average(1 / speed[inside], weights=1 / (distance[inside] + 0.5 * max(steps)))
    if inside.all():
        return distance * slowness
    beyond = np.asarray(skfmm.travel_time(distance - radius, speed, dx=steps, order=2))
    return np.where(inside, distance * slowness, beyond + radius * slowness)
