"""Few good sensors or many cheap ones?

Designs grow one sensor at a time. At each size those near the front of cost against information
are kept; the front's designs are then improved by moving single sensors, and refereed.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array, Position, generator
from bedcore.errors import InputError, number
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.plan import Plan
from bedcore.results.accuracy import errors_with_noise, referee_experiment
from bedcore.results.result import Result
from bedcore.results.tradeoffs.front import pareto

MAX_SENSORS, MAX_TYPES = 20, 5
"""The cost grows with both, and at these a front takes about a minute."""
BEAM, MAX_FRONT = 10, 24
"""Designs of each size that are grown further; and those of the front that are refereed, as many as
a chart shows.
"""
SLACK = 0.08
"""Nats below the front at which a design is still grown, since a later move may lift it."""


@dataclass(frozen=True)
class SensorType:
    """One that can be bought."""

    name: str
    noise: float
    """In the scenario's unit. It takes the place of the scenario's noise level."""
    price: float

    def __post_init__(self) -> None:
        for field in ("noise", "price"):
            if number(f"The {field} of {self.name}", getattr(self, field), -1e30, 1e30) < 1e-30:
                raise InputError(f"The {field} of {self.name} must be above zero.")
            object.__setattr__(self, field, float(getattr(self, field)))


@dataclass(frozen=True)
class Mix:
    """A design of several types. Its cost includes that of the sites."""

    types: tuple[SensorType, ...]
    """One for each position of the result's design."""
    cost: float
    result: Result


class _Partial(NamedTuple):
    """A design on its way. Its `eig` is the sum of rough gains."""

    sensors: tuple[tuple[int, int], ...]
    """(type, candidate)."""
    cost: float
    eig: float


def _thinned(items: list[_Partial], count: int) -> list[_Partial]:
    return (
        [items[index] for index in np.unique(np.linspace(len(items) - 1, 0, count).astype(int))]
        if items
        else []
    )


class _Market:
    """The experiment has a row for each type at each candidate, and then the existing receivers."""

    def __init__(self, plan: Plan, types: tuple[SensorType, ...], budget: float) -> None:
        self.plan = plan
        self.types = types
        self.budget = budget * (1 + 1e-9)
        self.feasible = FeasibleSet(replace(plan, receivers=1))
        scenario, self.method = plan.scenario, plan.by_referee.method
        self.estimator = self.method.estimator_for(scenario)
        groups: list[Iterable[Position]] = [*[self.feasible.positions] * len(types), plan.existing]
        experiment = scenario.experiment(
            groups, self.method.samples_for(scenario), self.method.seed
        )
        self.factors = np.array([each.noise for each in types]) / scenario.noise
        self.count = len(self.feasible.positions)
        factors = np.append(
            self.factors.repeat(self.count),
            np.ones(len(experiment.places) - len(types) * self.count),
        )
        self.experiment = experiment.noisier(factors)
        self.costs = np.array([each.price for each in types])[
            :, None
        ] + scenario.make_space().cost_at(self.feasible.positions)

    def gains(self, sensors: tuple[tuple[int, int], ...], kind: int, money: float) -> Array:
        """Of one more sensor of this type at each candidate; minus infinity where barred or too
        dear.
        """
        fixed = [
            *self.experiment.rows[self.costs.size :],
            *(t * self.count + place for t, place in sensors),
        ]
        among = np.flatnonzero(
            self.feasible.free([place for _, place in sensors]) & (self.costs[kind] <= money)
        )
        gains = np.full(self.count, -np.inf)
        if len(among):
            assert self.estimator.gains
            gains[among] = self.estimator.gains(
                self.experiment, fixed, kind * self.count + among, replace(self.method, effort=0.5)
            )
        return gains

    def grown(self, design: _Partial) -> list[_Partial]:
        """With one more sensor, in each way that no cheaper one beats."""
        results = []
        for kind, costs in enumerate(self.costs):
            gains = self.gains(design.sensors, kind, self.budget - design.cost)
            places = pareto(np.flatnonzero(np.isfinite(gains)).tolist(), costs.item, gains.item)
            results += [
                _Partial(
                    (*design.sensors, (kind, at)), design.cost + costs[at], design.eig + gains[at]
                )
                for at in places
            ]
        return results

    def improved(self, design: _Partial) -> _Partial:
        """Each sensor moves to its best place that costs no more."""
        for _ in range(min(3 * len(design.sensors), max(len(design.sensors), 8))):
            kind, place = design.sensors[0]
            others = design.sensors[1:]
            gains = self.gains(others, kind, self.costs[kind, place])
            best = int(np.argmax(gains))
            cost = design.cost + self.costs[kind, best] - self.costs[kind, place]
            design = _Partial(
                (*others, (kind, best)), cost, design.eig + gains[best] - gains[place]
            )
        return design

    def restarted(self, design: _Partial, rng: np.random.Generator) -> _Partial:
        """The same mix for no more money, built up from a first sensor at random.

        That can escape a lesser peak.
        """
        fresh = _Partial((), 0.0, 0.0)
        for kind, place in design.sensors:
            gains = self.gains(fresh.sensors, kind, self.costs[kind, place])
            if not len(free := np.flatnonzero(np.isfinite(gains))):
                return design
            at = int(np.argmax(gains) if fresh.sensors else rng.choice(free))
            fresh = _Partial(
                (*fresh.sensors, (kind, at)),
                fresh.cost + self.costs[kind, at],
                fresh.eig + gains[at],
            )
        return self.improved(fresh)

    def refereed(self, design: _Partial) -> Mix:
        """Scored as the referee scores any design: on fresh samples, with all receivers in
        order.
        """
        places, kinds = zip(*sorted((place, kind) for kind, place in design.sensors), strict=True)
        scenario = self.plan.scenario
        positions = self.feasible.design(places)
        existing = [(position, 1.0) for position in self.plan.existing]
        whole, factors = zip(
            *sorted([*existing, *zip(positions, self.factors[list(kinds)], strict=True)]),
            strict=True,
        )
        method = estimate.referee_method(scenario, self.plan.method)
        experiment = referee_experiment(scenario, method, whole, np.array(factors))
        *others, last = experiment.rows
        scores = estimate.run(
            method.estimator_for(scenario), experiment, others, np.array([last]), method
        )
        accuracy = errors_with_noise(scenario, method, whole, np.array(factors))
        result = Result(self.plan, positions, estimate.first_of(scenario, scores), accuracy)
        return Mix(tuple(self.types[kind] for kind in kinds), round(float(design.cost), 9), result)


def cost_front(plan: Plan, types: tuple[SensorType, ...], budget: float) -> list[Mix]:
    """In order of cost.

    The last is the best mix within the budget. The plan's receiver count is not used.
    """
    if not 1 <= len(types) <= MAX_TYPES:
        raise InputError(f"Give from 1 to {MAX_TYPES} sensor types, not {len(types)}.")
    market = _Market(plan, types, number("The budget", budget, 0))
    cheapest = market.costs[:, market.feasible.open].min()
    if cheapest > market.budget:
        raise InputError(
            f"A budget of {budget:,g} buys nothing: the cheapest sensor in place costs "
            f"{cheapest:,g}."
        )

    def front(designs: list[_Partial], slack: float = 0) -> list[_Partial]:
        return pareto(designs, lambda each: round(each.cost, 9), lambda each: each.eig, slack)

    found: list[_Partial] = []
    newest = [_Partial((), 0.0, 0.0)]
    with progress.span(0, 0.5, "Trying mixes of sensors"):
        for size in progress.each(range(1, int(min(market.budget / cheapest, MAX_SENSORS)) + 1)):
            grown = sorted(
                (each for design in newest for each in market.grown(design)),
                key=lambda each: each.eig,
            )
            best_of_mix = {
                (round(each.cost, 9), *sorted(kind for kind, _ in each.sensors)): each
                for each in grown
            }
            found += best_of_mix.values()
            # A small design may be beaten and still be the only way to a larger one.
            near = [each for each in front(found, SLACK) if len(each.sensors) == size]
            newest = list(
                dict.fromkeys(_thinned(near, BEAM) + _thinned(front([*best_of_mix.values()]), 3))
            )
    with progress.span(0.5, 0.7, "Moving single sensors"):
        improved = [
            market.improved(each)
            for each in progress.each(_thinned(front(found, SLACK / 2), MAX_FRONT))
        ]
    with progress.span(0.7, 0.8, "Placing the best mix afresh"):
        top = max(improved, key=lambda each: each.eig)
        rng = generator(plan.method.seed, "mixes")
        # Else each takes seconds.
        starts = min(16 // len(top.sensors), 6) if market.experiment.table else 0
        improved += [market.restarted(top, rng) for _ in progress.each(range(starts))]
    with progress.span(0.8, 1, "Scoring the front"):
        mixes = [market.refereed(each) for each in progress.each(front(improved, 0.01))]
    return pareto(mixes, lambda mix: mix.cost, lambda mix: mix.result.score.eig)
