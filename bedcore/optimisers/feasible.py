"""The feasible set: the designs that meet a plan's constraints.

Receivers are indices into the candidates.
"""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from scipy.spatial.distance import pdist

from bedcore.arrays import Array, Position
from bedcore.errors import InputError, count_of
from bedcore.plan import Plan

MOST_TRIED = 500
"""Candidates that are tried for a receiver before the first free one is taken.

On a crowded map thousands may fail.
"""


def _distances(points: Array, point: Array) -> Array:
    """Axis by axis, which for two or three long columns is several times faster than a norm."""
    return np.sqrt(sum((axis - at) ** 2 for axis, at in zip(points.T, point, strict=True)))


class FeasibleSet:
    """Where the plan's new receivers may go.

    Making one raises an `InputError` if they do not fit.
    """

    def __init__(self, plan: Plan) -> None:
        self.space = space = plan.scenario.make_space()
        self.positions, reserved, self.quota = space.choices
        self.receivers = plan.receivers
        words = plan.scenario.vocabulary
        self._wanted = count_of(plan.receivers, f"new {words.receiver}", f"new {words.plural}")
        self.reserved = np.arange(len(self.positions)) < reserved
        """A mask of the candidates of another kind, such as arrays.

        A design has its `quota` of those.
        """
        self.points = np.asfortranarray(space.flat(self.positions))
        """(candidates, dimensions): along the line, or east and north. A search moves in these."""
        self._coordinates = np.asfortranarray(space.coordinates(self.positions))
        """Spacing is measured between these instead, since real stations may stand off their
        line.
        """
        self._spacing = max(plan.constraints.spacing - space.resolution, space.resolution)
        self.too_close = lru_cache(256)(self._too_close)
        """From a candidate to a mask of those that cannot stand beside it, itself included."""
        permitted = np.ones(len(self.positions), bool)
        if plan.constraints.exclude:
            permitted = ~space.within(plan.constraints.exclude)
        self.open = permitted.copy()
        """A mask of the candidates that are not excluded, and keep clear of the existing
        receivers.
        """
        for receiver in space.coordinates(plan.existing):
            self.open &= _distances(self._coordinates, receiver) >= self._spacing
        self._require_room(permitted, plan.constraints.spacing)

    def _require_room(self, permitted: Array, spacing: float) -> None:
        owed = min(self.quota, self.receivers)
        fit = self.capacity(self.open & self.reserved, owed) if owed else 0
        if fit < owed:
            raise InputError(
                f"There is no room for {count_of(owed, 'new array')}: only {fit} were found to fit."
            )
        fit += self.capacity(self.open & ~self.reserved, self.receivers - owed)
        if self.quota:  # Both kinds may want the same places.
            fit = min(fit, self.capacity(self.open, self.receivers))
        if fit == self.receivers:
            return
        if not permitted.any():
            raise InputError("The excluded stretches cover every candidate position.")
        causes = [f"there are {len(permitted)} candidate positions"]
        if not permitted.all():
            causes.append(f"the excluded stretches leave {permitted.sum()}")
        if self.open.sum() < permitted.sum():
            causes.append(f"keeping clear of the existing receivers leaves {self.open.sum()}")
        if fit < self.open.sum():
            verb = "fit" if self.space.dimensions == 1 else "were found to fit"
            causes.append(
                f"only {fit} {verb} at a spacing of {spacing:,.10g} {self.space.unit}".strip()
            )
        raise InputError(f"There is no room for {self._wanted}: {'; '.join(causes)}.")

    @property
    def width(self) -> float:
        """The space's longest side, in metres; or 1 if it is a single point."""
        return float(np.ptp(self.points, axis=0).max()) or 1.0

    @property
    def step(self) -> float:
        """The distance between neighbours, in metres, if the candidates were evenly spread."""
        return self.width / max(len(self.points) ** (1 / self.space.dimensions) - 1, 1)

    def distances(self, point: Array) -> Array:
        """Metres from one of the `points`, or any point like them, to each candidate."""
        return _distances(self.points, point)

    def design(self, chosen: Sequence[int]) -> tuple[Position, ...]:
        """The positions of these candidates."""
        return self.space.design(self.positions[list(chosen)])

    def _too_close(self, index: int) -> Array:
        return _distances(self._coordinates, self._coordinates[index]) < self._spacing

    def capacity(self, free: Array, enough: int) -> int:
        """How many fit among the `free` candidates, up to `enough`, when they are packed from the
        first on.

        On a line no packing holds more. On a map one may.
        """
        for count in range(enough):
            if not free.any():
                return count
            free = free & ~self.too_close(int(np.argmax(free)))
        return enough

    def _clear_of(self, chosen: Sequence[int]) -> Array:
        clear = self.open.copy()
        for index in chosen:
            clear &= ~self.too_close(index)
        return clear

    def free(self, chosen: Sequence[int]) -> Array:
        """A mask of the candidates that may join those `chosen`.

        The `reserved` ones come first, up to their quota.
        """
        is_owed = self.reserved[list(chosen)].sum() < self.quota
        return self._clear_of(chosen) & (self.reserved == is_owed)

    def allows(self, design: Sequence[int]) -> bool:
        """Whether a design meets the constraints."""
        rows = list(design)
        has_quota = self.reserved[rows].sum() == min(self.quota, len(rows))
        return bool(
            has_quota
            and self.open[rows].all()
            and np.all(pdist(self._coordinates[rows]) >= self._spacing)
        )

    def best(self, objective: Array, chosen: Sequence[int]) -> int:
        """The free candidate of highest `objective` that leaves room for the receivers still to
        come.
        """
        free = self.free(chosen)
        clear = self._clear_of(chosen)
        to_come = self.receivers - len(chosen) - 1
        ranked = np.argsort(-objective, kind="stable")
        for index in ranked[free[ranked]][:MOST_TRIED].tolist():
            if self.capacity(clear & ~self.too_close(index), to_come) == to_come:
                return index
        return int(np.argmax(free))  # It is how the packing that showed there to be room began.

    def nearest_design(self, wishes: Array) -> list[int]:
        """A design that meets the constraints, as near as they allow to the `wishes` (receivers,
        dimensions).
        """
        chosen: list[int] = []
        for wish in wishes:
            chosen.append(self.best(-self.distances(wish), chosen))
        return chosen

    def repaired(self, design: list[int]) -> list[int]:
        """The design itself if it is allowed, and else the nearest one that is."""
        return design if self.allows(design) else self.nearest_design(self.points[design])

    def random_design(self, rng: np.random.Generator) -> list[int]:
        """Open candidates at random, moved apart where they are too close."""
        return self.nearest_design(rng.choice(self.points[self.open], self.receivers))
