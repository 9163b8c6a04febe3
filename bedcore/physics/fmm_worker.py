"""Fast marching, run as a script in a process of its own because scikit-fmm holds the GIL.

It imports nothing of bedcore, so that it starts quickly. Standard input holds an .npz of `speed`,
`steps` and `receivers`; standard output gets one float32 field for each receiver.
"""

import io
import sys
from typing import Any

import numpy as np
import skfmm
from numpy.typing import NDArray

START_RADIUS = 2.5
"""In cells. Straight rays inside this circle avoid the error of starting from a single node."""


def solve(speed: NDArray[Any], steps: tuple[float, float], x: float, z: float) -> NDArray[Any]:
    """Seconds from (x, z), in metres from the first node, to every node."""
    down, across = (np.arange(count) * step for count, step in zip(speed.shape, steps, strict=True))
    distance = np.hypot(down[:, None] - z, across - x)
    radius = START_RADIUS * max(steps)
    inside = distance <= radius
    # Rays spend equal lengths at each radius, but there are more nodes at the larger radii.
    slowness = np.average(1 / speed[inside], weights=1 / (distance[inside] + 0.5 * max(steps)))
    if inside.all():
        return distance * slowness
    beyond = np.asarray(skfmm.travel_time(distance - radius, speed, dx=steps, order=2))
    return np.where(inside, distance * slowness, beyond + radius * slowness)


def main() -> None:
    job = np.load(io.BytesIO(sys.stdin.buffer.read()))
    speed = np.ascontiguousarray(job["speed"], dtype=float)
    steps = (float(job["steps"][0]), float(job["steps"][1]))
    for x, z in job["receivers"]:
        sys.stdout.buffer.write(solve(speed, steps, x, z).astype(np.float32).tobytes())
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    main()
