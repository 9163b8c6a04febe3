"""The table of a scenario whose data are arrival times. Only their differences count, and errors may be shared."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from bedcore.arrays import Array
from bedcore.table import Table


class Picks(NamedTuple):
    arrivals: Array
    """(events, phases, 1 or 4, rows): seconds, and perhaps their slopes along each axis."""
    heard: Array
    """(events, rows): whether the station picks the event."""
    variances: Array
    """(phases, rows): of the picks themselves, in s²."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Arrivals(Table):
    """A map has too many candidates to tabulate, so `data` is empty and `picks` computes what is asked for."""

    events: Array
    """Prior samples, (samples, 3), in metres."""
    places: Array
    """(rows, 3), in metres."""
    times: Callable[[Array, Array, int, bool], Array]
    """(events, places, phases, slopes)."""
    phase_noise: Array
    """For each phase, a factor on the rows' noise."""
    model_error: float
    """As a share of the travel time."""
    correlation: float
    """Metres over which model errors are shared; 0 if they are not."""
    reach: Callable[[Array], Array] | None
    """From a row's noise to the metres within which it picks. None if every station picks."""
    asked: list[int]
    """The axes that the question is about."""
    log_answer: Callable[[Array], Array]
    """The prior's log density of those axes alone, at events."""
    spread: Array
    """Along each axis, the sd of a Gaussian that leaves the answer as open as the prior does."""
    threshold: float | None

    @property
    def samples(self) -> int:
        return len(self.events)

    @property
    def shared_errors(self) -> bool:
        return bool(self.model_error and self.correlation)

    def arrivals(self, events: Array, rows: Array | list[int], slopes: bool = False) -> Array:
        assert self.simulator
        self.simulator.runs.append(len(events) * len(rows))
        return self.times(events, self.places[rows], len(self.phase_noise), slopes)

    def heard(self, events: Array, rows: Array | list[int]) -> Array:
        if self.reach is None:
            return np.ones((len(events), len(rows)), bool)
        return cdist(events, self.places[rows]) <= self.reach(self.noise[rows])

    def picks(self, events: Array, rows: Array | list[int], slopes: bool = False) -> Picks:
        variances = np.outer(self.phase_noise, self.noise[rows]) ** 2
        return Picks(self.arrivals(events, rows, slopes), self.heard(events, rows), variances)

    def correlations(self, rows: Array | list[int], others: Array | list[int]) -> Array:
        """Between the model errors of different stations."""
        distances = cdist(self.places[rows], self.places[others])
        return np.exp(-np.minimum(distances / self.correlation, 50)) if self.shared_errors else 0 * distances
