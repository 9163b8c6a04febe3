"""Where a new receiver may go under the constraints. Receivers are indices into the candidates."""

from collections.abc import Iterable, Sequence

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.plan import Plan

SAME_PLACE = 1e-6
"""Metres."""


class Room:
    def __init__(self, plan: Plan) -> None:
        """Raises if the plan's receivers do not fit."""
        scenario, constraints = plan.scenario, plan.constraints
        self.positions, self.receivers = scenario.candidates, plan.receivers
        places = scenario.coordinates(self.positions)
        reach = max(constraints.spacing - SAME_PLACE, SAME_PLACE)
        self.too_close = np.linalg.norm(places[:, None] - places, axis=2) < reach
        np.fill_diagonal(self.too_close, True)
        permitted = np.ones(len(places), bool)
        for start, end in constraints.exclude:
            permitted &= (self.positions < start) | (self.positions > end)
        existing = scenario.coordinates(np.array(plan.existing, float))
        self.open = permitted & ~(np.linalg.norm(places[:, None] - existing, axis=2) < reach).any(axis=1)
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
            causes.append(f"only {fit} fit at a spacing of {constraints.spacing:,.10g} m")
        raise InputError(f"There is no room for {plan.receivers} new receiver(s): {'; '.join(causes)}.")

    def capacity(self, free: Array, enough: int) -> int:
        """How many fit, up to `enough`, packed from the left. On a line no packing holds more."""
        for count in range(enough):
            if not free.any():
                return count
            free = free & ~self.too_close[np.argmax(free)]
        return enough

    def free(self, chosen: Sequence[int]) -> Array:
        """A mask of the candidates that may join `chosen`."""
        return self.open & ~self.too_close[list(chosen)].any(axis=0)

    def best(self, merit: Array, chosen: Sequence[int]) -> int:
        """The free candidate of most merit that leaves room for the receivers still to come."""
        free, later = self.free(chosen), self.receivers - len(chosen) - 1
        return next(
            int(index)
            for index in np.argsort(-merit, kind="stable")
            if free[index] and self.capacity(free & ~self.too_close[index], later) == later
        )

    def settle(self, wishes: Iterable[float]) -> list[int]:
        """A design that meets the constraints, as near to the wished positions as they allow."""
        chosen: list[int] = []
        for wish in wishes:
            chosen.append(self.best(-np.abs(self.positions - wish), chosen))
        return chosen

    def at_random(self, rng: np.random.Generator) -> list[int]:
        return self.settle(rng.choice(self.positions[self.open], self.receivers))
