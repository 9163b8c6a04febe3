"""A change of variables that lets particles move through parameters that take only separate values.

Each such parameter is replaced by a standard normal variable, whose range is cut into one stretch
for each value, with that value's probability. The data depend on the new variable only through the
value, so no EIG changes.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from bedcore.arrays import Array
from bedcore.noise import GAUSSIAN
from bedcore.problems.compression import compression
from bedcore.problems.density import Straightening

Masses = Mapping[int, tuple[Array, Array]]
"""For each discrete column: its values, ascending, and their probabilities."""


@dataclass(frozen=True, eq=False)
class Unrounding(Straightening):
    """Of the columns in `masses`. The `others` are straightened as they would be alone."""

    masses: Masses
    others: Straightening

    def apply(self, parameters: Array) -> None:
        """Each point goes to a random place in its value's stretch."""
        for column, (values, shares) in self.masses.items():
            index = np.searchsorted(values, parameters[:, column]).clip(max=len(values) - 1)
            within = np.random.default_rng(column).uniform(0.001, 0.999, len(parameters))
            parameters[:, column] = special.ndtri(np.cumsum(shares)[index] - within * shares[index])
        self.others.apply(parameters)

    def undo(self, straight: Array, held: list[int]) -> Array:
        """The factor turns a value's probability, which the prior's density holds, into the new
        variable's density.
        """
        log_factors = self.others.undo(straight, held)
        for column, (values, shares) in self.masses.items():
            index = np.searchsorted(np.cumsum(shares)[:-1], special.ndtr(straight[:, column]))
            if column not in held:
                log_factors += GAUSSIAN.log_density(straight[:, column]) - np.log(shares[index])
            straight[:, column] = values[index]
        return log_factors


def unrounding(masses: Masses, samples: Array) -> Straightening | None:
    """For a prior with these discrete columns, if any, and these `samples`."""
    if not masses:
        return compression(samples)
    alone = Unrounding(masses, Straightening())
    smooth = samples.copy()
    alone.apply(smooth)
    return replace(alone, others=compression(smooth) or Straightening())
