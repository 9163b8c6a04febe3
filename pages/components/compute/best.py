"""The best design that is known. Nothing else may be called best, optimised or recommended."""

import itertools
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.estimate import Estimate
from bedcore.optimisers import Design
from bedcore.optimisers.baselines import RandomDesigns
from bedcore.plan import Method, Plan
from bedcore.results.accuracy import Verdict
from bedcore.seismic.network.scenario import Network
from pages.components.compute import results
from pages.components.compute.calls import Compute

LEVEL = 0.01
"""Nats. A smaller difference between two designs does not matter, unless they gain little more than that."""
NEGLIGIBLE = 0.025
"""The share of the information within which two designs are as good as each other in practice."""


def lead(one: Estimate, other: Estimate | RandomDesigns) -> Array:
    """1 where `one` clearly gains more than the `other`, −1 where it clearly gains less, and else 0."""
    difference = one.eig - other.eig
    return np.sign(difference) * (np.abs(difference) > least_lead(one, other))


def least_lead(one: Estimate, other: Estimate | RandomDesigns) -> Array:
    """Nats. A smaller difference between their scores may be the simulation's scatter, or is too small to matter."""
    too_small = min(LEVEL, NEGLIGIBLE * one.eig)
    # Of many designs that are all as good, a few would lead by two standard errors.
    standard_errors = 3 if isinstance(other, RandomDesigns) else 2
    return np.maximum(standard_errors * np.hypot(one.stderr, other.stderr), too_small)


def about_level(one: float, other: float) -> bool:
    return abs(one - other) <= max(LEVEL, NEGLIGIBLE * max(one, other))


def closer(plan: Plan) -> Plan:
    """The search that all others are held against: exchange from several starts, by the referee's estimator."""
    return replace(plan, method=Method(plan.scenario.referee, seed=plan.method.seed), optimiser="exchange")


def search_of(plan: Plan) -> Callable[[Plan], results.Outcome | tuple[Design, Verdict]]:
    """The call that the plan's own page would make, so that adopting its result repeats nothing."""
    draws_no_curve = isinstance(plan.scenario, Network)
    return results.designed if draws_no_curve else results.outcome


def searched(compute: Compute, plan: Plan, shown: Verdict) -> Verdict:
    """The closer search's design if it is clearly the better, and else the one that is `shown`."""
    found = compute(search_of(plan), closer(plan), heavy=plan.receivers > 4)
    other = found.best if isinstance(found, results.Outcome) else found[1]
    if plan.method.samples:  # Its referee may then have more of them.
        other = compute(results.judge, plan, other.design)
    return other if lead(other.score, shown.score) > 0 else shown


def allowed(plan: Plan, design: tuple[Position, ...]) -> bool:
    """Whether a design has the plan's count, and keeps its constraints."""
    scenario, constraints = plan.scenario, plan.constraints
    if len(design) != plan.receivers or any(a <= x <= b for a, b in constraints.exclude for x in design):
        return False
    places = scenario.coordinates([*design, *plan.existing])
    pairs = [(i, j) for i, j in itertools.combinations(range(len(places)), 2) if i < len(design)]
    resolution = scenario.make_space().resolution
    reach = max(constraints.spacing - resolution, resolution)
    return all(np.linalg.norm(places[i] - places[j]) >= reach for i, j in pairs) and not scenario.misplaced(design)


def best_known(compute: Compute, plan: Plan, shown: Verdict, rivals: Iterable[tuple[Position, ...]] = ()) -> Verdict:
    """Of the design that is `shown`, the closer search's, and any `rivals` that the plan allows."""
    judged = [compute(results.judge, plan, design) for design in rivals if allowed(plan, design)]
    return max([searched(compute, plan, shown), *judged], key=lambda verdict: verdict.score.eig)
