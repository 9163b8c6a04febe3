"""Which electrode spacings should a resistivity sounding use?

A layer of unknown thickness lies on other rock, and neither resistivity is known. Electrodes that
stand close together feel only the layer. The further apart they stand, the deeper the current goes.

**Guess first: which readings would measure the thickness?** Then ask about the thickness, with one
reading, and with three. At the starting noise, one reading at the best spacing takes less than a
tenth off the error. The other two go to the very ends of the line, where a reading alone says next
to nothing of the thickness, and yet they halve the error. They fix the two resistivities, without
which the middle reading cannot be understood.
"""

import numpy as np
from scipy.stats import norm, uniform

import bedcore


def log_apparent_resistivity(x, upper, lower, thickness):
    """Of a Schlumberger array whose current electrodes are 2x apart.

    The parameters are logarithms to base 10.
    """
    reflection = (10**lower - 10**upper) / (10**lower + 10**upper)
    ratio = (2 * 10**thickness / x) ** 2
    images, strength = 0, 1
    for n in range(1, 61):
        # The current is mirrored again and again between the surface and the interface.
        strength = strength * reflection
        squared = 1 + n**2 * ratio
        images += strength / (squared * np.sqrt(squared))
    return np.log(10**upper * (1 + 2 * images))


problem = bedcore.problem(
    log_apparent_resistivity,
    prior={"upper": norm(2, 0.2), "lower": norm(2.3, 0.3), "thickness": uniform(0.5, 1)},
    space=bedcore.Line(1, 1000, 61, log=True),
    noise=0.05,  # In the natural logarithm, so 5%.
    receivers=3,
    questions={"metres": lambda thickness: 10**thickness},
    titles={
        "x": "Half spacing, AB/2",
        "receiver": "reading",
        "data": "ρₐ",
        "upper": "upper resistivity",
        "lower": "lower resistivity",
        "thickness": "log thickness",
        "metres": "thickness",
    },
    units={
        "x": "m",
        "data": "ln Ωm",
        "upper": "log₁₀ Ωm",
        "lower": "log₁₀ Ωm",
        "thickness": "log₁₀ m",
        "metres": "m",
    },
)
