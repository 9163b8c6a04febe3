"""The designs that an optimised one is held against: evenly spaced, a ring, and random."""

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, Position, generator
from bedcore.estimators import laplace
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.optimisers.search import ROUGH
from bedcore.plan import Method, Plan

BASES, VARIANTS = 50, 20
"""Random designs that lack one receiver, and the last receivers that each is tried with: 1,000 designs in all."""
RADII = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5)
"""Of a ring, as shares of the map's width."""


def _nearest_to(feasible: FeasibleSet, points: Array) -> tuple[Position, ...]:
    return tuple(sorted(feasible.design(feasible.nearest_design(points))))


def even_design(plan: Plan) -> tuple[Position, ...]:
    """Receivers that cut the line, or the map, into equal parts, as nearly as the constraints allow."""
    feasible = FeasibleSet(plan)
    return _nearest_to(feasible, feasible.space.even_points(plan.receivers))


def rings(feasible: FeasibleSet, middle: Array, count: int) -> list[list[int]]:
    """Of `count` receivers about a flat point, one for each of the `RADII`. Of four or more, one is in the middle."""
    around = count - (count > 3)
    azimuths = 2 * np.pi * np.arange(around) / around
    unit_ring = np.zeros((count, 2))
    unit_ring[:around] = np.column_stack([np.sin(azimuths), np.cos(azimuths)])
    return [feasible.nearest_design(middle + share * feasible.width * unit_ring) for share in RADII]


def ring_design(plan: Plan) -> tuple[Position, ...]:
    """For a network, the best of the `rings` about the events, by the linearised EIG."""
    scenario = plan.scenario.but(question="depth") if plan.scenario.kind == "yes-no" else plan.scenario
    feasible, middle = FeasibleSet(plan), scenario.parameters(1024, 0)[:, :2].mean(axis=0)

    def linearised_eig(design: tuple[Position, ...]) -> float:
        experiment = scenario.experiment([[*plan.existing, *design]], 512, plan.method.seed)
        return laplace.SCREENING.eig(experiment, experiment.rows, 2)

    designs = (tuple(sorted(feasible.design(ring))) for ring in rings(feasible, middle, plan.receivers))
    return max(designs, key=linearised_eig)


def random_scores(plan: Plan) -> Array:
    """The EIG of 1,000 random designs that meet the constraints.

    Twenty at a time share all receivers but one, so that a single curve scores them. The shared
    receivers come from a Latin hypercube, which covers the space as well as many more random ones.
    """
    scenario, feasible = plan.scenario, FeasibleSet(plan)
    effort = 0.5 if scenario.make_sensor().is_plain else ROUGH
    method = Method(scenario.referee, seed=plan.method.seed, effort=effort)
    estimator, rng = method.estimator_for(scenario), generator(method.seed, "random designs")
    experiment = scenario.experiment([feasible.positions, plan.existing], method.samples_for(scenario), method.seed)
    existing, points = experiment.rows[len(feasible.positions) :], feasible.points[feasible.open]
    strata = rng.permuted(np.tile(np.arange(BASES), (plan.receivers - 1, 1)), axis=1).T
    scores = []
    for shares in progress.each((strata + rng.random(strata.shape)) / BASES, "Scoring random designs"):
        base = feasible.nearest_design(points[(shares * len(points)).astype(int)])
        last = rng.choice(np.flatnonzero(feasible.free(base)), VARIANTS)
        scores.append(estimator.curve(experiment, [*existing, *base], last, method).eig)
    return np.concatenate(scores)
