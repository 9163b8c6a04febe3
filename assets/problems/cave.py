"""Where should a gravimeter be read, to map a cave?

A cave is missing rock, so gravity is a little weaker above it. We know its place, depth and radius
only roughly. A gravimeter's zero is unknown, so it measures only the differences between readings.

**Guess first: how far from the cave would you take any of five readings?** At the starting
settings, one goes to the far end of the line, where the cave cannot be felt at all. That is the
surveyor's base station, which nobody told the search about: it finds the gravimeter's zero, and
with it the full size of the dip. Set Readings to 1, and nothing is learned anywhere. In a copy of
the file, take out `offset=True`, and the far reading comes home.
"""

import numpy as np
from scipy.stats import norm, uniform

import bedcore


def gravity(x, centre, depth, radius, density):
    """The change in downward gravity over an empty sphere, in µGal."""
    missing_mass = density * 4 / 3 * np.pi * radius**3
    return -6.674e-3 * missing_mass * depth / ((x - centre) ** 2 + depth**2) ** 1.5


problem = bedcore.problem(
    gravity,
    # uniform(start, width): the depth is from 10 to 25 m.
    prior={"centre": norm(0, 10), "depth": uniform(10, 15), "radius": uniform(4, 5)},
    space=bedcore.Line(-100, 100, 101),
    noise=5,
    offset=True,  # A gravimeter measures only differences.
    receivers=5,
    sliders={"density": bedcore.Slider(2500, 1500, 3000, help="Of the rock around the cave.")},
    questions={
        "roof": lambda depth, radius: depth - radius,
        "thin": lambda depth, radius: depth - radius < 10,
    },
    titles={
        "x": "Position",
        "receiver": "reading",
        "data": "Gravity",
        "thin": "Is the roof under 10 m thick?",
    },
    units={
        "x": "m",
        "data": "µGal",
        "density": "kg/m³",
        "centre": "m",
        "depth": "m",
        "radius": "m",
        "roof": "m",
    },
)
