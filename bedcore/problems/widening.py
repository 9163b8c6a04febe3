"""A change of variables that lets particles find a spike in a prior, such as a leak that is often
exactly zero.

Each spike becomes a stretch of its own, and the values above it move up to make room. The data
depend on the new variable only through the parameter, so no EIG changes.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.density import Straightening
from bedcore.problems.unrounding import Masses, unrounding


@dataclass(frozen=True, eq=False)
class Widening(Straightening):
    """The `others` are applied afterwards."""

    spikes: Mapping[int, tuple[Array, Array]]
    """For each column that has any: their values, ascending, and the widths of their stretches."""
    others: Straightening

    def apply(self, parameters: Array) -> None:
        """A point on a spike goes to a random place in its stretch."""
        for column, (values, widths) in self.spikes.items():
            own = parameters[:, [column]]
            along = np.random.default_rng([column, 1]).uniform(0.001, 0.999, own.shape)
            parameters[:, column] += ((own > values) + (own == values) * along) @ widths
        self.others.apply(parameters)

    def undo(self, straight: Array, held: list[int]) -> Array:
        """The factor spreads a spike's probability, which the prior's density holds, over its
        stretch.
        """
        log_factors = self.others.undo(straight, held)
        for column, (values, widths) in self.spikes.items():
            along = straight[:, [column]] - (values + np.cumsum(widths) - widths)
            is_on = (along >= 0) & (along < widths)
            narrowed = straight[:, column] - (along >= widths) @ widths
            straight[:, column] = np.where(is_on.any(axis=1), is_on @ values, narrowed)
            if column not in held:
                log_factors -= is_on @ np.log(widths)
        return log_factors


def widening(spikes: Mapping[int, Array], masses: Masses, samples: Array) -> Straightening | None:
    """For a prior with these `spikes` by column, these discrete columns, and these `samples`."""
    if not spikes:
        return unrounding(masses, samples)
    stretches = {}
    for column, values in spikes.items():
        is_on = samples[:, [column]] == values
        rest = samples[~is_on.any(axis=1), column]
        # The stretch is then about as dense as the middle half of the rest.
        lower, upper = np.quantile(rest, [0.25, 0.75])
        stretches[column] = values, (upper - lower) * is_on.sum(axis=0) / (len(rest) / 2)
    alone = Widening(stretches, Straightening())
    widened = samples.copy()
    alone.apply(widened)
    return replace(alone, others=unrounding(masses, widened) or Straightening())
