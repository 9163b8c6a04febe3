"""A search among thousands of places on a map. Neighbours are alike, so most need not be looked at."""

from collections.abc import Iterable, Sequence

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.arrivals import Arrivals
from bedcore.estimators.arrivals import linearised
from bedcore.optimisers.search import Search
from bedcore.plan import Plan

SCOUTED, LEADERS = 400, 6
"""Places in a rough look at the whole map; and the best of them, whose surroundings get a close one."""
FINALISTS, CLOSE = 4, 0.3
"""The designs among which particles choose, if they are within this many nats of the best when linearised."""


class MapSearch(Search):
    table: Arrivals

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self._by_particles = plan.method.estimator == plan.scenario.referee

    @property
    def restarts(self) -> int:
        count = self.plan.receivers
        return min(2 if self.plan.existing else 4, 16 // count) if count > 1 else 0

    @property
    def polish(self) -> tuple[int, float]:
        return (2, 4) if len(self.plan.existing) + self.plan.receivers <= 24 else (1, 3)

    @property
    def sparse(self) -> bool:
        stations = len(self.plan.existing) + self.plan.receivers
        return self._by_particles and stations <= linearised.needed(self.table)

    def some_free(self, chosen: Sequence[int], also: int) -> Array | None:
        return np.append(self.rng.permutation(np.flatnonzero(self.room.free(chosen)))[: 2 * SCOUTED], also)

    def merit_of_leaders(self, chosen: Sequence[int], care: float = 1, also: Sequence[int] = ()) -> Array:
        free = np.flatnonzero(self.room.free(chosen))
        if len(free) <= SCOUTED:
            return self.merit(chosen, free, care)
        rough = self.merit(chosen, self.rng.choice(free, SCOUTED, replace=False), 0.5)
        count, leaders = min(8 + len(free) // SCOUTED, 64), [*np.argsort(-rough)[:LEADERS], *also]
        around = [np.argpartition(self.room.distances(self.room.places[at])[free], count)[:count] for at in leaders]
        close = self.merit(chosen, np.union1d(free[np.concatenate(around)], np.array(leaders, int)), care)
        return np.where(np.isfinite(close), close, rough - 1e3)

    def rough_value(self, chosen: Sequence[int]) -> float:
        if self.sparse:
            return self.value(chosen, 0.125)
        if self.method.estimator == "dn":  # Its merit is the whole design's.
            return float(self.merit(chosen[:-1], np.array(chosen[-1:]))[chosen[-1]])
        self.scored += 1
        return linearised.level(self.table, [*self._existing, *chosen], linearised.telling_events(self.table, 256))

    def best_of(self, designs: Iterable[Sequence[int]]) -> list[int]:
        distinct = list(dict.fromkeys(tuple(sorted(design)) for design in designs))
        if len(distinct) == 1 or not self._by_particles:
            return super().best_of(distinct)
        events = linearised.telling_events(self.table, 1024)
        rough = {each: linearised.level(self.table, [*self._existing, *each], events) for each in distinct}
        ranked = sorted(distinct, key=lambda each: -rough[each])
        if not self.sparse:
            ranked = [each for each in ranked[:FINALISTS] if rough[each] > rough[ranked[0]] - CLOSE]
            # Without mirror images, linearising tells close designs apart more finely than the particles can.
            if len(ranked) == 1 or all(linearised.unambiguous(self.table, [*self._existing, *each]) for each in ranked):
                return list(ranked[0])
        values = [self.value(design) for design in progress.each(ranked, "Comparing the best designs")]
        return list(ranked[int(np.argmax(values))])
