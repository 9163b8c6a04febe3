"""Picks less their travel times, split into a part for each event, a delay for each station, and
the rest.

A catalogue's locations came from these same picks, so they have taken up whatever a shift of the
event can explain. Each event's origin time and place are therefore unknowns here too, and nothing
depends on where the catalogue put it.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import sparse

from bedcore import progress
from bedcore.arrays import Array
from bedcore.problems.space import Places
from bedcore.seismic.calibration.matching import Arrivals, PickTable
from bedcore.seismic.sensors.seismometer import Delays, Seismometer

NEAR, FREE = 2.0, 100.0
"""Kilometres by which an event may move: while bad picks are sought, and afterwards."""
LARGEST_DELAY = 1.0
"""In √s. It is far above any real one, and only keeps the equations solvable."""
ROUNDS, BAD = 12, 4.0
"""Of reweighting; and the robust standard deviations beyond which a pick is bad."""
CAUCHY = 2.385
"""The width of Cauchy's weights that loses 5% on Gaussian errors (Holland and Welsch 1977)."""
SD_PER_MAD = 1.4826
"""The standard deviation of Gaussian errors, over their median absolute deviation."""
FINEST = 1e-4
"""Seconds. No scatter is taken to be less, even of picks that were simulated without noise."""


@dataclass(frozen=True, eq=False)
class Residuals(PickTable):
    """One row for each pick, in the order of their events. Times are in seconds."""

    residual: Array
    """Less the median of its event's."""
    travel_time: Array
    distance: Array
    """From the epicentre, in metres."""
    scale: Array
    """The standard deviation of its delay, for a `velocity_error` of 1."""
    noise: Array
    """Its station's, as a factor."""
    jacobian: Array
    """(picks, 4): by the origin time, and by the event's place in km."""

    @property
    def term(self) -> Array:
        """The index of its delay: P and then S of the first station, and so on."""
        return 2 * self.station + self.phase

    def less_usual_delays(self) -> Array:
        """The residuals less each station's median delay, and then less each event's median.

        No bad pick sways that.
        """
        left = self.residual - self.scale * medians(self.residual / self.scale, self.term)
        return left - medians(left, self.event)


def medians(values: Array, groups: Array) -> Array:
    """For each of the `values`, the median of those in its group."""
    order = np.lexsort((values, groups))
    first = np.searchsorted(groups[order], groups)
    last = np.searchsorted(groups[order], groups, side="right") - 1
    return (values[order[(first + last) // 2]] + values[order[(first + last + 1) // 2]]) / 2


def residuals_of(
    arrivals: Arrivals, events: Array, sensor: Seismometer, places: Places
) -> Residuals:
    """For `events` (any, 3) in flat metres, and stations at these `places`.

    The `sensor` must pick both phases.
    """
    count = len(arrivals)
    times = np.empty(count)
    scales = np.empty(count)
    jacobian = np.ones((count, 4))
    for station in np.unique(arrivals.station).tolist():
        rows = np.flatnonzero(arrivals.station == station)
        both, derivatives = sensor.linearise(events[arrivals.event[rows]], places[[station]])
        own = (np.arange(len(rows)), arrivals.phase[rows])
        times[rows] = both[own][:, 0]
        scales[rows] = Delays(1, 0, 0).sd(both)[own][:, 0]
        jacobian[rows, 1:] = 1000 * derivatives[own][..., 0]
    residual = arrivals.time - times
    residual -= medians(residual, arrivals.event)
    distance = np.linalg.norm(
        events[arrivals.event, :2] - places.coordinates[arrivals.station, :2], axis=1
    )
    noise = places.noise[arrivals.station]
    return Residuals(
        arrivals.event,
        arrivals.station,
        arrivals.phase,
        residual,
        times,
        distance,
        scales,
        noise,
        jacobian,
    )


class Split(NamedTuple):
    """The weighted least-squares fit of residual = jacobian · the event's shift + scale × delay."""

    normal: Array
    pull: Array
    """The normal equations of the delays, with the shifts integrated out: `normal` @ delays =
    `pull`.
    """
    delay: Array
    """Of each pick, in seconds."""
    rest: Array
    """Each residual less both parts."""
    of_event: Array
    of_station: Array
    """The leverages: the shares of a pick's own error that the two parts take up."""


def shift_precisions(freedom: float) -> list[float]:
    """Of the prior on an event's origin time, which is as good as flat, and on a move of about
    `freedom` km.
    """
    return [1e-6, *[freedom**-2] * 3]


def split(picks: Residuals, weights: Array, freedom: float, terms: int) -> Split:
    """`weights` are one over each pick's variance, and each event may move by about `freedom`
    km.
    """
    _, starts, event = np.unique(picks.event, return_index=True, return_inverse=True)
    weighted = weights[:, None] * picks.jacobian
    of_shifts = np.add.reduceat(weighted[:, :, None] * picks.jacobian[:, None], starts)
    inverse_roots = np.linalg.inv(
        np.linalg.cholesky(of_shifts + np.diag(shift_precisions(freedom)))
    )
    # In these coordinates, each event's four unknowns are independent and of unit variance.
    whitened = np.einsum("nij,nj->ni", inverse_roots[event], picks.jacobian)
    rows = (4 * event[:, None] + np.arange(4)).ravel()
    by_shifts = sparse.csr_array((whitened.ravel(), (rows, np.arange(len(picks)).repeat(4))))
    by_delays = sparse.csr_array(
        (picks.scale, (np.arange(len(picks)), picks.term)), shape=(len(picks), terms)
    )
    both = by_shifts @ (by_delays * weights[:, None])
    alone = np.bincount(picks.term, weights * picks.scale**2, terms)
    normal = np.diag(alone) - (both.T @ both).toarray()
    pull = by_delays.T @ (weights * picks.residual) - both.T @ (
        by_shifts @ (weights * picks.residual)
    )
    delay = by_delays @ np.linalg.solve(normal + np.eye(terms) / LARGEST_DELAY**2, pull)
    shift = by_shifts.T @ (by_shifts @ (weights * (picks.residual - delay)))
    of_event = weights * (whitened**2).sum(axis=1)
    of_station = weights * picks.scale**2 / alone[picks.term]
    return Split(normal, pull, delay, picks.residual - delay - shift, of_event, of_station)


def _classes(picks: Residuals) -> Array:
    """Groups of picks that should scatter alike: of one phase, and of like travel times.

    Each has about 100 or more.
    """
    classes = np.zeros(len(picks), int)
    for phase in (0, 1):
        if len(own := np.flatnonzero(picks.phase == phase)):
            ranks = picks.travel_time[own].argsort().argsort()
            classes[own] = 2 * (ranks * np.clip(len(own) // 100, 1, 6) // len(own)) + phase
    return classes


def screened(picks: Residuals, terms: int) -> tuple[Array, Array]:
    """A mask of the good picks, and the scatter of each about the stations' delays, by reweighted
    least squares.
    """
    classes = _classes(picks)
    errors = picks.less_usual_delays()

    def scatter_of(errors: Array) -> Array:
        return picks.noise * np.maximum(
            SD_PER_MAD * medians(np.abs(errors) / picks.noise, classes), FINEST
        )

    for _ in progress.each(range(ROUNDS), "Looking for bad picks"):
        scatter = scatter_of(errors)
        fit = split(picks, 1 / (scatter**2 + (errors / CAUCHY) ** 2), NEAR, terms)
        errors = fit.rest / np.sqrt(np.maximum((1 - fit.of_event) * (1 - fit.of_station), 1e-3))
    scatter = scatter_of(errors)
    return np.abs(errors) < BAD * scatter, scatter
