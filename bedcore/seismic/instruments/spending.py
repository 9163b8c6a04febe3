"""The mix of seismometers, arrays and fibre that a budget is best spent on.

A few amounts of fibre are tried, and beside each a few numbers of arrays. What is left buys
seismometers. Every such mix is placed quickly and ranked by its linearised EIG. The leaders are
then searched in full, and compared by sampling.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array, Position
from bedcore.caveats import Caveat
from bedcore.errors import InputError
from bedcore.estimators import laplace
from bedcore.optimisers import Found, optimised
from bedcore.optimisers.exchange import climb
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.optimisers.search import Search
from bedcore.plan import Plan
from bedcore.runtime import clock
from bedcore.seismic.instruments import plans, scoring
from bedcore.seismic.instruments.choosing import ranked
from bedcore.seismic.instruments.laying import Course, Laying, NoCourseError
from bedcore.seismic.network.instruments import Kind, fibres_in
from bedcore.seismic.network.scenario import SHORTEST_CABLE, network_of
from bedcore.seismic.network.space import MAX_CHANNELS

FIBRE_SHARES = (1 / 3, 2 / 3, 1)
"""Of the budget, that are tried on a new cable."""
ARRAY_COUNTS, ROUTES = 4, 3
"""The most numbers of arrays that are tried, from none to all that the money buys; and the most
listed routes.
"""
FINALISTS, CLOSE = 3, 0.7
"""The most mixes that are searched in full; and the nats by which linearising may misjudge one:
about ln 2.
"""
ROUGH_CABLE = 0.3
"""The effort of a first search for a cable's course."""
ROUNDING = 1 + 1e-9
"""So that three things at 0.1 fit a budget of 0.3."""


class _Affordable(FeasibleSet):
    """The designs that also cost no more than the `money`.

    That matters where sites have costs of their own.
    """

    def __init__(self, plan: Plan, money: float) -> None:
        super().__init__(plan)
        scenario = network_of(plan)
        self._costs = scenario.prices.of_stations(scenario.make_space(), self.positions)
        self._money = ROUNDING * money

    def _least_for(self, count: int, among: Array) -> Array:
        """(candidates,): what so many more of those `among` cost at least, once each candidate is
        taken.
        """
        if count <= 0:
            return np.zeros(len(self._costs))
        cheapest = np.append(np.sort(self._costs[among]), [np.inf] * (count + 1))
        gives_way = np.where(among, np.maximum(cheapest[count] - self._costs, 0), 0)
        return cheapest[:count].sum() + gives_way

    def free(self, chosen: Sequence[int]) -> Array:
        """Those that leave enough for the cheapest sites of the receivers still to come."""
        free = super().free(chosen)
        left = self.open.copy()
        left[list(chosen)] = False
        to_come = self.receivers - len(chosen) - 1
        arrays = min(max(self.quota - int(self.reserved[list(chosen)].sum()) - 1, 0), to_come)
        kept_back = self._least_for(arrays, left & self.reserved)
        kept_back += self._least_for(to_come - arrays, left & ~self.reserved)
        return free & (self._costs[list(chosen)].sum() + self._costs + kept_back <= self._money)

    def allows(self, design: Sequence[int]) -> bool:
        """If it is affordable too."""
        return super().allows(design) and bool(self._costs[list(design)].sum() <= self._money)


@dataclass(frozen=True)
class Mix:
    """One way to spend the budget."""

    fibres: tuple[Position, ...]
    arrays: int
    seismometers: int
    stations: tuple[Position, ...] = ()
    """Once they are placed."""
    eig: float = 0.0
    """Linearised, in nats."""

    @property
    def design(self) -> tuple[Position, ...]:
        """All its instruments."""
        return (*self.stations, *self.fibres)


class Spending:
    """One plan's budget. Its `mixes` are placed roughly, with the most informative first."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.scenario = network_of(plan)
        self.space, self.prices = self.scenario.make_space(), self.scenario.prices
        self.budget = float(self.scenario.budget)
        self.most = min(
            round(self.scenario.most_stations), estimate.MAX_DESIGN - len(plan.existing) - 1
        )
        self.evaluations = 0
        self._finished = dict[Mix, Found]()
        self._courses: dict[Position, tuple[float, Course]] = {}
        with progress.span(0, 0.5):
            fibres = [(), *((each,) for each in (*self._routes(), *self._cables()))]
        with progress.span(0.5, 1, "Trying mixes of instruments"):
            tried = [mix for each in fibres for mix in self._beside(each)]
            placed = [self._placed(mix) for mix in progress.each(tried)]
        self.mixes = sorted((mix for mix in placed if mix and mix.design), key=lambda mix: -mix.eig)
        if not self.mixes:
            raise InputError(
                f"A budget of {self.budget:,g} buys nothing. A seismometer costs "
                f"{self.prices.seismometer:,g}, an array {self.prices.array:,g} and 1 km of fibre "
                f"{self.prices.of_cable(1000):,g}, besides their sites."
            )

    def _money_after(self, fibres: Sequence[Position]) -> float:
        return self.budget - self.scenario.cost_of(fibres)

    def _routes(self) -> list[Position]:
        routes = [each for each in self.scenario.candidate_routes if each not in self.plan.existing]
        affordable = [
            each for each in routes if self.scenario.cost_of([each]) <= ROUNDING * self.budget
        ]
        return ranked(self.plan, affordable)[:ROUTES] if self.scenario.has_picks else []

    def _lengths(self) -> list[float]:
        """The user's own, or ones that leave money for whole seismometers.

        Listed routes take a new cable's place.
        """
        scenario, prices = self.scenario, self.prices
        if scenario.cable_length:
            return (
                [scenario.cable_length]
                if scenario.cable_length <= prices.cable_for(self.budget)
                else []
            )
        if any(not route.existing for route in scenario.region.own_routes):
            return []
        longest = (
            MAX_CHANNELS - sum(self.space.sizes(fibres_in(self.plan.existing)))
        ) * scenario.channel_spacing
        longest = min(
            longest,
            2 * np.ptp(self.space.flat(self.space.bounds.outline()), axis=0).max().round(-1),
        )
        others = (
            prices.seismometer * round((1 - share) * self.budget / prices.seismometer)
            for share in FIBRE_SHARES
        )
        lengths = {float(min(prices.cable_for(self.budget - each), longest)) for each in others}
        return sorted(
            each for each in lengths if each >= max(scenario.channel_spacing, SHORTEST_CABLE)
        )

    def _laying(self, metres: float, stations: Sequence[Position]) -> Laying:
        plan = replace(self.plan, scenario=self.scenario.but(cable_length=metres))
        return Laying(plans.beside(plan, stations))

    def _cables(self) -> list[Position]:
        """One for each length that fits the ground, after a rough search."""
        for metres in progress.each(self._lengths() if self.scenario.has_picks else []):
            laying = self._laying(metres, ())
            with suppress(NoCourseError):
                best = max(laying.finalists(ROUGH_CABLE), key=lambda course: course.eig)
                self._courses[best.cable] = metres, best
            self.evaluations += laying.evaluations
        return list(self._courses)

    def _refined(self, fibre: Position, stations: Sequence[Position]) -> Position:
        """A cable, moved to suit these stations. A listed route stays as it is."""
        if fibre not in self._courses:
            return fibre
        metres, course = self._courses[fibre]
        laying = self._laying(metres, stations)
        refined = laying.refined([course], 1) or course
        self.evaluations += laying.evaluations
        return refined.cable

    def _beside(self, fibres: tuple[Position, ...]) -> Iterator[Mix]:
        """Where sites differ in cost, fewer seismometers at better sites are tried too."""
        money = ROUNDING * self._money_after(fibres)
        sites = self.space.array_sites
        of_arrays = np.sort(self.prices.array + self.space.cost_at(sites)).cumsum()
        sites = self.space.screening.left
        of_singles = np.sort(
            self.prices.of_stations(self.space, sites[self.space.kinds(sites) != Kind.ARRAY])
        )
        most_arrays = min(int((of_arrays <= money).sum()), self.most)
        for arrays in np.unique(
            np.linspace(0, most_arrays, ARRAY_COUNTS).round().astype(int)
        ).tolist():
            left = money - np.append(0, of_arrays)[arrays]
            counts = {int((of_singles.cumsum() <= left).sum())}
            if len(of_singles) and np.ptp(of_singles):
                counts |= {
                    min(int(left // np.median(of_singles)), max(counts)),
                    max(max(counts) - 1, 0),
                }
            yield from (
                Mix(fibres, arrays, count)
                for count in sorted({min(n, self.most - arrays) for n in counts})
            )

    def _plan_of(self, mix: Mix) -> Plan:
        """For its stations."""
        counted = plans.of_stations(self.plan, mix.arrays + mix.seismometers, mix.arrays)
        priced = counted.scenario.but(station_cost=self.prices.seismometer)
        return plans.coarsened(plans.beside(replace(counted, scenario=priced), mix.fibres))

    def _placed(self, mix: Mix) -> Mix | None:
        """Greedily, and with one sweep of exchange. None if there is no room for so many."""
        if count := mix.arrays + mix.seismometers:
            plan = self._plan_of(mix).by_referee
            chosen = list[int]()
            try:
                search = Search(plan, _Affordable(plan, self._money_after(mix.fibres)))
            except InputError:
                return None
            with progress.span(0, 0):
                for _ in range(count):
                    if not search.feasible.free(chosen).any():
                        return None
                    chosen.append(
                        search.feasible.best(search.objective_near_best(chosen, 0.5), chosen)
                    )
                mix = replace(
                    mix,
                    stations=search.feasible.design(climb(search, chosen, sweeps=1, effort=0.5)),
                )
            self.evaluations += search.evaluations_beyond_table
        experiment = self.scenario.experiment(
            [[*self.plan.existing, *mix.design]], 4096, self.plan.method.seed
        )
        return replace(
            mix, eig=scoring.linearised_eig(experiment, laplace.screening_points(experiment, 2))
        )

    def finished(self, mix: Mix) -> Found:
        """With its cable refined, and then its stations placed again by the plan's own
        optimiser.
        """
        if mix not in self._finished:
            with progress.span(0, 0.7):
                fibres = tuple(self._refined(each, mix.stations) for each in mix.fibres)
                stations = Found()
            with progress.span(0.7, 1):
                if mix.stations:
                    affordable = partial(_Affordable, money=self._money_after(fibres))
                    stations = optimised(self._plan_of(replace(mix, fibres=fibres)), affordable)
            self.evaluations += stations.evaluations
            found = stations.followed_by(Found(fibres))
            is_affordable = self.scenario.cost_of(found.design) <= ROUNDING * self.budget
            self._finished[mix] = found if is_affordable else Found(mix.design)
        return self._finished[mix]

    @property
    def leaders(self) -> list[Mix]:
        """Those that may be the best."""
        return [mix for mix in self.mixes[:FINALISTS] if mix.eig > self.mixes[0].eig - CLOSE]


def best_mix(plan: Plan) -> Found:
    """For the scenario's `budget`. The plan's count of receivers is not used."""
    with clock.stopwatch() as seconds, progress.timed():
        with progress.span(0, 0.5):
            spending = Spending(plan)
        with progress.span(0.5, 0.9, "Placing the best mixes"):
            finalists = [spending.finished(mix) for mix in progress.each(spending.leaders)]
        with progress.span(0.9, 1):
            eigs = [scoring.quick_eig(plan, each.design) for each in progress.each(finalists)]
    best = finalists[int(np.argmax(eigs))]
    scenario = spending.scenario
    warnings = best.warnings
    if (left := spending.budget - scenario.cost_of(best.design)) >= spending.prices.seismometer:
        limits = (
            f"The search tries one fibre, and up to {spending.most} stations, which most_stations "
            "sets."
        )
        warnings += (Caveat(f"{left:,g} of the budget is left.", limits),)
    return Found(best.design, seconds(), spending.evaluations, warnings)
