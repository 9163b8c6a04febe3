"""A change of variables for parameters that span orders of magnitude, such as a resistivity with a
log-uniform prior.

The sampler and the linearised methods treat the prior as roughly Gaussian, and take steps in
proportion to its spread. Such a parameter is far from that, until its long tail is compressed. Like
any straightening, this changes no EIG.
"""

from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.density import Straightening

SKEWED, HEAVY = 2.5, 15.0
"""Ratios from which a parameter is compressed. The first is of the distances from the median to the
outer deciles, and the second of the range of 99.8% of the prior to that of its middle half. A
Gaussian has 1 and 4.6.
"""


@dataclass(frozen=True, eq=False)
class Compression(Straightening):
    """Each of the `columns` becomes asinh((value − centre) / width): linear near the centre,
    logarithmic far off.
    """

    columns: list[int]
    centres: Array
    widths: Array

    def stretches(self, parameters: Array) -> Array:
        """The derivative of each parameter by its new variable."""
        stretches = np.ones(parameters.shape)
        stretches[:, self.columns] = np.hypot(
            self.widths, parameters[:, self.columns] - self.centres
        )
        return stretches

    def apply(self, parameters: Array) -> None:
        """Column by column."""
        parameters[:, self.columns] = np.arcsinh(
            (parameters[:, self.columns] - self.centres) / self.widths
        )

    def undo(self, straight: Array, held: list[int]) -> Array:
        """A proposal may lie so far out that it would overflow.

        It is outside the prior either way.
        """
        straight[:, self.columns] = self.centres + self.widths * np.sinh(
            straight[:, self.columns].clip(-100, 100)
        )
        return np.log(np.delete(self.stretches(straight), held, axis=1)).sum(axis=1)


def compression(samples: Array) -> Compression | None:
    """For those parameters of the prior's `samples` that need it."""
    found = {}
    for column, ends in enumerate(
        np.quantile(samples, [0.001, 0.1, 0.25, 0.5, 0.75, 0.9, 0.999], axis=0).T
    ):
        least, low, lower, median, upper, high, most = ends
        if high - median > SKEWED * (median - low):
            found[column] = least, (low - least) / 2
        elif median - low > SKEWED * (high - median):
            found[column] = most, (most - high) / 2
        elif most - least > HEAVY * (upper - lower):
            found[column] = median, (upper - lower) / 2
    found = {column: (centre, width) for column, (centre, width) in found.items() if width > 0}
    return Compression(list(found), *np.array(list(found.values())).T) if found else None
