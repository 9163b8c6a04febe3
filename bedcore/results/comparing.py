"""Which of two designs is the better, beyond the scatter of the simulation; and which may compete
at all.
"""

import itertools
from dataclasses import replace

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.estimate import Estimate
from bedcore.optimisers.baselines import RandomDesigns
from bedcore.plan import Method, Plan
from bedcore.results.result import Result

LEVEL = 0.01
"""Nats.

A smaller difference between two designs does not matter, unless they gain little more than that.
"""
NEGLIGIBLE = 0.025
"""The share of the information within which two designs are as good as each other in practice."""


def lead(one: Estimate, other: Estimate | RandomDesigns) -> Array:
    """1 where `one` clearly gains more than the `other`, −1 where it clearly gains less, and else
    0.
    """
    difference = one.eig - other.eig
    return np.sign(difference) * (np.abs(difference) > least_lead(one, other))


def least_lead(one: Estimate, other: Estimate | RandomDesigns) -> Array:
    """Nats.

    A smaller difference between their scores may be the simulation's scatter, or is too small to
    matter.
    """
    too_small = min(LEVEL, NEGLIGIBLE * one.eig)
    # Of many designs that are all as good, a few would lead by two standard errors.
    standard_errors = 3 if isinstance(other, RandomDesigns) else 2
    return np.maximum(standard_errors * np.hypot(one.stderr, other.stderr), too_small)


def about_level(one: float, other: float) -> bool:
    """Whether two EIGs differ by too little to matter."""
    return abs(one - other) <= max(LEVEL, NEGLIGIBLE * max(one, other))


def closer(plan: Plan) -> Plan:
    """The search that all others are held against: exchange from several starts, by the referee's
    estimator.
    """
    return replace(
        plan, method=Method(plan.scenario.referee, seed=plan.method.seed), optimiser="exchange"
    )


def allowed(plan: Plan, design: tuple[Position, ...]) -> bool:
    """Whether a design has the plan's count, and keeps its constraints."""
    scenario, constraints = plan.scenario, plan.constraints
    if len(design) != plan.receivers or any(
        a <= x <= b for a, b in constraints.exclude for x in design
    ):
        return False
    places = scenario.make_space().coordinates([*design, *plan.existing])
    pairs = [(i, j) for i, j in itertools.combinations(range(len(places)), 2) if i < len(design)]
    resolution = scenario.make_space().resolution
    reach = max(constraints.spacing - resolution, resolution)
    return all(
        np.linalg.norm(places[i] - places[j]) >= reach for i, j in pairs
    ) and not scenario.make_space().misplacements(design)


def share_added(before: Result, yours: Result, best_known: Result) -> float:
    """Of what the best design adds to the receivers that were there.

    Counting those too would flatter.
    """
    if yours.score.eig > best_known.score.eig and not lead(yours.score, best_known.score):
        return 1.0
    added = max(yours.score.eig - before.score.eig, 0)
    return added / max(best_known.score.eig - before.score.eig, 1e-9)
