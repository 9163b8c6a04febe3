"""Where a new receiver may go under the constraints. Receivers are indices into the candidates."""

from collections.abc import Iterable, Sequence
from functools import lru_cache, reduce

import numpy as np
from scipy.spatial.distance import pdist

from bedcore.arrays import Array, Position
from bedcore.errors import InputError
from bedcore.plan import Plan

SAME_PLACE = 1e-6
"""Metres."""
MOST_TRIED = 500


class Room:
    def __init__(self, plan: Plan) -> None:
        """Raises if the plan's receivers do not fit."""
        scenario, constraints = plan.scenario, plan.constraints
        self.positions, self.receivers = scenario.candidates, plan.receivers
        self.places = places = np.asfortranarray(scenario.coordinates(self.positions))
        self._scenario, self._reach = scenario, max(constraints.spacing - SAME_PLACE, SAME_PLACE)
        self.too_close = lru_cache(256)(self._too_close)
        permitted = np.ones(len(places), bool)
        for start, end in constraints.exclude:
            permitted &= (self.positions < start) | (self.positions > end)
        self.open = permitted.copy()
        for place in scenario.coordinates(np.array(plan.existing, float)):
            self.open &= self.distances(place) >= self._reach
        fit = self.capacity(self.open, plan.receivers)
        if fit == plan.receivers:
            return
        if not permitted.any():
            raise InputError("The excluded stretches cover every candidate position.")
        causes = [f"there are {len(places)} candidate positions"]
        if not permitted.all():
            causes.append(f"the excluded stretches leave {permitted.sum()}")
        if self.open.sum() < permitted.sum():
            causes.append(f"keeping clear of the existing receivers leaves {self.open.sum()}")
        if fit < self.open.sum():
            causes.append(
                f"only {fit} {'were found to ' * scenario.on_map}fit at a spacing of {constraints.spacing:,.10g} m"
            )
        raise InputError(f"There is no room for {plan.receivers} new receiver(s): {'; '.join(causes)}.")

    def distances(self, place: Array) -> Array:
        """Metres from each candidate."""
        return np.sqrt(sum((axis - at) ** 2 for axis, at in zip(self.places.T, place, strict=True)))

    def _too_close(self, index: int) -> Array:
        return self.distances(self.places[index]) < self._reach

    def capacity(self, free: Array, enough: int) -> int:
        """How many fit, up to `enough`, packed from the left. On a line no packing holds more; on a map one may."""
        for count in range(enough):
            if not free.any():
                return count
            free = free & ~self.too_close(int(np.argmax(free)))
        return enough

    def free(self, chosen: Sequence[int]) -> Array:
        """A mask of the candidates that may join `chosen`."""
        return reduce(lambda free, index: free & ~self.too_close(index), chosen, self.open.copy())

    def best(self, merit: Array, chosen: Sequence[int]) -> int:
        """The free candidate of most merit that leaves room for the receivers still to come."""
        free, later = self.free(chosen), self.receivers - len(chosen) - 1
        ranked = np.argsort(-merit, kind="stable")
        tried = ranked[free[ranked]].tolist()
        if self._scenario.on_map:  # Thousands may fail on a crowded one. The leftmost never does.
            tried = [*tried[:MOST_TRIED], int(np.argmax(free))]
        return next(index for index in tried if self.capacity(free & ~self.too_close(index), later) == later)

    def settle(self, wishes: Iterable[Position]) -> list[int]:
        """A design that meets the constraints, as near to the wished positions as they allow."""
        chosen: list[int] = []
        for wish in wishes:
            on_map = self._scenario.on_map
            away = self.distances(self._scenario.coordinates(wish)[0]) if on_map else np.abs(self.positions - wish)
            chosen.append(self.best(-away, chosen))
        return chosen

    def allows(self, design: Sequence[int]) -> bool:
        return bool(self.open[list(design)].all() and np.all(pdist(self.places[list(design)]) >= self._reach))

    def mended(self, design: list[int]) -> list[int]:
        return design if self.allows(design) else self.settle(self.positions[design])

    def nudged(self, index: int, rng: np.random.Generator) -> int:
        """An open candidate near this one. Its rank in distance is log-uniform, so it is now and then far."""
        places = np.flatnonzero(self.open)
        rank = min(int(len(places) ** rng.random()), len(places) - 1)
        away = self.distances(self.places[index])[places] * rng.uniform(1, 1.01, len(places))  # Ties fall at random.
        return int(places[np.argpartition(away, rank)[rank]])

    def at_random(self, rng: np.random.Generator) -> list[int]:
        return self.settle(rng.choice(self.positions[self.open], self.receivers))
