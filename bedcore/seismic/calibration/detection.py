"""The chance of a P pick, by maximum likelihood from which stations picked which events.

A catalogue lacks the events that too few stations picked. So each event's chance is divided by that
of its having as many picks as the catalogue's poorest event. Without that, small events would seem
easier to pick than they are.
"""

from typing import NamedTuple

import numpy as np
from scipy import optimize

from bedcore.arrays import Array
from bedcore.seismic.sensors.seismometer import Picking

MOST_PAIRS = 200_000
"""Of an event and a station. A larger catalogue is thinned evenly."""
FEWEST_EVENTS = 20
"""With magnitudes."""
SIGNIFICANT = 6.0
"""Nats of likelihood by which the fit must beat a chance that is the same for all, or the picks
show no threshold.
"""


class DetectionFit(NamedTuple):
    """`shift` is by how much the thresholds lie above those of the network's own background, in
    magnitude units.
    """

    shift: float
    picking: Picking
    least: int
    """P picks that every event of the catalogue has."""

    def expected_picks(self, margins: Array) -> Array:
        """Of P, for each event that is in the catalogue.

        `margins` (events, stations) are as for `fit_detection`.
        """
        chances = self.picking.chance_of_p(margins - self.shift)
        too_few = _chances_of_counts(chances, self.least)
        return (chances.sum(axis=1) - np.arange(self.least) @ too_few) / np.maximum(
            1 - too_few.sum(axis=0), 1e-12
        )


def _chances_of_counts(chances: Array, below: int) -> Array:
    """(below, events): that 0, 1 and so on of the stations pick, from their `chances` (events,
    stations).
    """
    counts = np.zeros((below, len(chances)))
    counts[0] = 1
    for chance in np.ascontiguousarray(chances.T):
        counts[1:] += chance * (counts[:-1] - counts[1:])
        counts[0] *= 1 - chance
    return counts


def fit_detection(margins: Array, picked: Array, s_share: float) -> DetectionFit | None:
    """Both are (events, stations): the magnitude less the threshold, and whether P was picked.

    None if there are too few events, or if small and far ones are picked as often as any.
    """
    if len(margins) < FEWEST_EVENTS or picked.all():
        return None
    least = int(picked.sum(axis=1).min())
    step = 1 + picked.size // MOST_PAIRS
    margins, picked = margins[::step], picked[::step]

    def misfit(x: Array) -> float:
        shift, scatter, uptime = x
        chances = (
            Picking(scatter, uptime, s_share).chance_of_p(margins - shift).clip(1e-6, 1 - 1e-6)
        )
        in_catalogue = np.maximum(1 - _chances_of_counts(chances, least).sum(axis=0), 1e-12)
        return (
            np.log(in_catalogue).sum() - np.log(np.where(picked, chances, 1 - chances)).sum()
        ) / len(margins)

    start = np.quantile(margins, np.clip(1 - picked.mean(), 0.05, 0.95))
    bounds = [(margins.min() - 2, margins.max() + 1), (0.02, 3), (0.05, 1)]
    found = optimize.minimize(misfit, [start, 0.4, 0.9], bounds=bounds)
    level = optimize.minimize_scalar(
        lambda uptime: misfit(np.array([-np.inf, 1, uptime])), bounds=(0.01, 1)
    )
    if len(margins) * (level.fun - found.fun) < SIGNIFICANT:
        return None
    shift, scatter, uptime = found.x.tolist()
    return DetectionFit(shift, Picking(scatter, uptime, s_share), least)
