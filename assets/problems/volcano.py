"""Where should GNSS receivers stand on a swelling volcano?

Magma fills a small chamber, and the ground above it rises and spreads. Each receiver measures that
movement in three directions. We know only roughly where the chamber is, how deep it lies, and by
how many cubic metres it has grown.

**Guess first: with one receiver, where would you measure the volume?** Then set Receivers to 1, and
ask about the volume. At the starting noise it goes far down the flank, where the ground moves
several times less than on the summit. On the summit, a small shallow chamber lifts the ground just
as a large deep one does. Far away, the depth hardly matters, so the movement tells the volume. Now
ask about the depth, and watch it climb back.
"""

import numpy as np
from scipy.stats import norm, uniform

import bedcore


def displacement(x, y, east, north, depth, log_volume):
    """Of the ground at (x, y), in millimetres, by Mogi's model."""
    distance = np.sqrt((x - east) ** 2 + (y - north) ** 2 + depth**2)
    strength = 1000 * 0.75 * 10**log_volume / (np.pi * distance**3)
    return {
        "eastward": strength * (x - east),
        "northward": strength * (y - north),
        "up": strength * depth,
    }


problem = bedcore.problem(
    displacement,
    # uniform(start, width): the depth is from 2,000 to 8,000 m.
    prior={
        "east": norm(0, 1500),
        "north": norm(0, 1500),
        "depth": uniform(2000, 6000),
        "log_volume": uniform(6, 1),
    },
    space=bedcore.Map(-10_000, 10_000, -10_000, 10_000, step=500),
    noise={"eastward": 2, "northward": 2, "up": 6},
    receivers=4,
    questions={"position": "east,north", "shallow": lambda depth: depth < 4000},
    titles={
        "x": "East",
        "y": "North",
        "log_volume": "volume",
        "shallow": "Is it shallower than 4 km?",
    },
    units={
        "x": "m",
        "east": "m",
        "north": "m",
        "depth": "m",
        "log_volume": "log₁₀ m³",
        "data": "mm",
    },
)
