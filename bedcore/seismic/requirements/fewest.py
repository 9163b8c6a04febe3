"""The search for the fewest, or the cheapest, new stations that meet a requirement.

Stations are added where each raises the share most, until it is reached. Then one is taken away and
the rest are moved, for as long as they can still reach it. That is a local search, so a smaller
network may exist that it does not find.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array
from bedcore.estimators import laplace
from bedcore.optimisers.baselines import rings
from bedcore.optimisers.exchange import climb
from bedcore.optimisers.search import Search
from bedcore.plan import Plan
from bedcore.seismic import by_picks
from bedcore.seismic.network.scenario import network_of

EVENTS, MANY_STATIONS = 512, 20
"""The zone's events by which places are ranked at an effort of 1.

Beyond `MANY_STATIONS` there are fewer.
"""
DIRECTIONS = 3
"""For `chance_within`. They are enough to rank places by."""
LOSSES = 3
"""With one station down, a place is ranked by its mean share over this many of the worst losses."""
FOR_A_PICK = 0.01
"""What a pick is worth if the event still has too few.

It leads the way where one more station locates nothing.
"""
SWEEPS = ((1, 1.0), (1, 0.15), (4, 0.04))
"""The effort of each sweep that moves every station, and the greatest shortfall for which it is
worth making.
"""
ROUGH_BY = 0.08
"""The most by which the search's own events misjudge a share: about three standard errors."""
RESTARTS = 3
"""Random designs from which to look for a smaller network too."""
PRICE_CAPS = (0.75, 0.5, 0.25)
"""Quantiles of the sites' costs. More stations at cheaper sites may cost less in all."""
SWAPS = 6
"""The cheaper sites that the referee tries in place of each station."""


class ShareSearch(Search):
    """Its objective is the share of the zone's events that are located closely enough, in place of
    the EIG.
    """

    def __init__(self, plan: Plan) -> None:
        super().__init__(replace(plan.by_referee, receivers=1))
        self.scenario = scenario = network_of(plan)
        self.events = scenario.required_zone.events(
            scenario.parameters(4 * EVENTS, plan.method.seed), plan.method.seed
        )
        self.most = min(round(scenario.most_stations), estimate.MAX_DESIGN - len(plan.existing))
        self.costs = scenario.prices.of_stations(scenario.make_space(), self.positions)
        sizes = scenario.make_space().sizes(plan.existing)
        self._instrument_of = np.append(
            np.arange(len(self.positions)), np.repeat(-1 - np.arange(len(sizes)), sizes)
        )
        """For each row. The channels of a fibre share one number, since they fail together."""
        self._worst_losses = lru_cache(4)(self._with_worst_losses)

    def _events_for(self, rows: Sequence[int], effort: float) -> Array:
        return self.events[: round(EVENTS * effort * min(MANY_STATIONS / (len(rows) + 1), 1))]

    def _share_of(self, rows: list[int], effort: float) -> float:
        found = by_picks.located_by(self.experiment, rows, self._events_for(rows, effort))
        return float(found.chances_within(float(self.scenario.within)).mean())

    def _with_worst_losses(self, rows: tuple[int, ...]) -> list[list[int]]:
        """The networks by which these rows are judged: with one station down, those that lack the
        most useful.
        """
        if self.scenario.one_down == "no" or not rows:
            return [list(rows)]
        instruments = self._instrument_of[list(rows)]
        networks = [
            np.array(rows)[instruments != lost].tolist()
            for lost in dict.fromkeys(instruments.tolist())
        ]
        return sorted(networks, key=lambda each: self._share_of(each, 0.5))[:LOSSES]

    def _shares_with(self, rows: list[int], candidates: Array, effort: float) -> Array:
        """(candidates,): the share with each one added, and `FOR_A_PICK`."""
        events = self._events_for(rows, effort)
        within = float(self.scenario.within)
        total = np.zeros(len(candidates))
        for run in laplace.posteriors(self.experiment, rows, events, by_picks.VAGUE_PRIOR):
            before = by_picks.Locations.of(run)
            covariances, chance_of_pick = run.covariances_with(candidates, columns=2)
            east, north, both = (covariances[:, i, j].ravel() for i, j in ((0, 0), (1, 1), (0, 1)))
            if_located = by_picks.chance_within(east, north, both, within, DIRECTIONS)
            if_located = if_located.reshape(chance_of_pick.shape)
            has_enough = before.picks + 1 >= by_picks.TO_LOCATE
            if_picked = np.where(has_enough[:, None], if_located, FOR_A_PICK)
            if_silent = before.chances_within(within, DIRECTIONS)[:, None]
            total += (chance_of_pick * if_picked + (1 - chance_of_pick) * if_silent).sum(axis=0)
        return total / len(events)

    def objective(
        self, chosen: Sequence[int], among: Array | None = None, effort: float = 1
    ) -> Array:
        """As a `Search` gives it, but as a share."""
        among = np.flatnonzero(self.feasible.free(chosen)) if among is None else among
        objective = np.full(len(self.positions), -np.inf)
        networks = self._worst_losses((*self.existing, *chosen))
        objective[among] = np.mean(
            [self._shares_with(rows, among, effort) for rows in networks], axis=0
        )
        self.scored += len(among)
        return objective

    def rough_share(self, design: Sequence[int]) -> float:
        """With every station at work, on the search's own events."""
        return self._share_of([*self.existing, *design], 1)

    def shortfall(self, design: Sequence[int]) -> float:
        """By how much the referee's share lies below the required one.

        A design passes if that is not above zero.
        """
        scenario = self.scenario
        stations = [*self.plan.existing, *self.feasible.design(design)]
        with_all = float(scenario.share) - by_picks.share_within(
            scenario, stations, self.method.seed
        )
        if with_all > 0:  # Then there is no need to lose each station in turn.
            return with_all
        return float(scenario.share) - by_picks.required_share(scenario, stations, self.method.seed)

    def passes(self, design: Sequence[int]) -> bool:
        """By the referee's events, which are those of the figure that the user is given."""
        if self.rough_share(design) < float(self.scenario.share) - ROUGH_BY:
            # That spares the dearer figure.
            return False
        return self.shortfall(design) <= 0

    def best_ring(self, count: int) -> list[int]:
        """About the zone's middle, as nearly as the ground allows."""
        return max(
            rings(self.feasible, self.events[:, :2].mean(axis=0), count), key=self.rough_share
        )


def _grown(search: ShareSearch) -> list[int]:
    """From the least that can locate anything, greedily, until it passes or may grow no more."""
    needed = by_picks.TO_LOCATE + (search.scenario.one_down == "yes") - len(search.existing)
    needed = search.feasible.capacity(search.feasible.open, min(needed, search.most))
    chosen = climb(search, search.best_ring(needed), sweeps=1) if needed > 0 else []
    while (
        len(chosen) < search.most
        and search.feasible.free(chosen).any()
        and not search.passes(chosen)
    ):
        with progress.span(len(chosen) / search.most, len(chosen) / search.most):
            chosen.append(int(np.argmax(search.objective_near_best(chosen))))
    return chosen


def _improved(search: ShareSearch, chosen: list[int]) -> list[int]:
    """Moved until it passes, with more effort if it comes close.

    It is never left worse than it was.
    """
    for effort, within_reach in SWEEPS:
        if not 0 < search.shortfall(chosen) < within_reach:
            break
        chosen = min(chosen, climb(search, chosen, sweeps=1, effort=effort), key=search.shortfall)
    return chosen


def _starts_with_one_less(search: ShareSearch, chosen: list[int]) -> Iterator[list[int]]:
    yield max(
        ([each for each in chosen if each != lost] for lost in chosen), key=search.rough_share
    )
    if len(chosen) > 1:
        yield search.best_ring(len(chosen) - 1)
        # A short list of sites leaves few moves, and so has more poor peaks than a grid.
        for _ in range(0 if search.is_large else RESTARTS):
            wishes = search.rng.choice(
                search.feasible.points[search.feasible.open], len(chosen) - 1
            )
            yield search.feasible.nearest_design(wishes)


def fewest(search: ShareSearch) -> list[int]:
    """Indices into the candidates.

    If it does not pass, it is the best that was found of the most that are allowed.
    """
    with progress.span(0, 0.5):
        chosen = _grown(search)
    with progress.span(0.5, 0.5):
        if (
            len(search.existing) + len(chosen) <= MANY_STATIONS
            or search.shortfall(chosen) < ROUGH_BY
        ):
            # Among many stations, moving them gains only a few percent.
            chosen = _improved(search, chosen)
        while chosen and search.passes(chosen):
            tried = (_improved(search, start) for start in _starts_with_one_less(search, chosen))
            if (smaller := next(filter(search.passes, tried), None)) is None:
                break
            chosen = smaller
    return chosen


def _cheaper(search: ShareSearch, chosen: list[int]) -> Iterator[list[int]]:
    """Designs that cost less and may pass: without one station, or with a cheaper site in its
    place.
    """
    for dear in sorted(chosen, key=lambda each: -search.costs[each]):
        others = [each for each in chosen if each != dear]
        yield others
        among = np.flatnonzero(search.feasible.free(others) & (search.costs < search.costs[dear]))
        if len(among):
            shares = search.objective(others, among)[among]
            hopeful = among[shares > float(search.scenario.share) - ROUGH_BY / 3]
            cheapest_first = hopeful[np.argsort(search.costs[hopeful])][:SWAPS]
            for site in dict.fromkeys([*cheapest_first.tolist(), int(among[np.argmax(shares)])]):
                yield [*others, site]


def cheapest(search: ShareSearch) -> list[int]:
    """The `fewest`, of all sites and of the cheaper ones alone.

    Each is then made cheaper for as long as it passes.
    """
    every = search.feasible.open
    found = []
    for cap in progress.each(
        np.unique(np.quantile(search.costs[every], [1, *PRICE_CAPS]))[::-1].tolist()
    ):
        search.feasible.open = every & (search.costs <= cap)
        chosen = fewest(search)
        search.feasible.open = every
        if not search.passes(chosen):
            break
        while (cheaper := next(filter(search.passes, _cheaper(search, chosen)), None)) is not None:
            chosen = cheaper
        found.append(chosen)
    return min(found, key=lambda each: (search.costs[each].sum(), len(each)), default=chosen)
