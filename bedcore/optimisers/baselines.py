"""The designs that an optimised one is held against: evenly spaced, a ring, and random."""

from typing import NamedTuple

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array, Position, generator
from bedcore.estimators import laplace
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.plan import Plan

GROUPS, VARIANTS = 40, 25
"""Groups of random designs that differ only in their last receiver, and the designs in each: 1,000
in all.
"""
MOST_SINGLY = 20
"""Random designs that are scored one by one. Each takes up to a second."""
SCORING = "Scoring random designs"
STEPS, RATIOS = "equal steps", "equal ratios"
"""The two ways to space receivers evenly."""
RADII = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5)
"""Of a ring, as shares of the map's width."""


def _nearest_to(feasible: FeasibleSet, points: Array) -> tuple[Position, ...]:
    return tuple(sorted(feasible.design(feasible.nearest_design(points))))


def even_designs(plan: Plan) -> dict[str, tuple[Position, ...]]:
    """Receivers that cut the line, or the map, into equal parts, as nearly as the constraints
    allow.

    A logarithmic line has two such designs, under `STEPS` and `RATIOS`. Any other space has only
    the first.
    """
    feasible = FeasibleSet(plan)
    space = feasible.space
    in_equal_parts = _nearest_to(feasible, space.even_points(plan.receivers))
    if not space.is_logarithmic:
        return {STEPS: in_equal_parts}
    steps = np.linspace(space.candidates[0], space.candidates[-1], plan.receivers + 2)[1:-1]
    return {STEPS: _nearest_to(feasible, space.flat(steps)), RATIOS: in_equal_parts}


def even_design(plan: Plan) -> tuple[Position, ...]:
    """The better of the `even_designs`, by the referee.

    The poorer one would flatter the optimiser.
    """

    def eig(design: tuple[Position, ...]) -> float:
        return estimate.referee(plan.scenario, plan.method, [*plan.existing, *design]).eig

    return max(even_designs(plan).values(), key=eig)


def rings(feasible: FeasibleSet, middle: Array, count: int) -> list[list[int]]:
    """Of `count` receivers about a flat point, one for each of the `RADII`.

    Of four or more, one is in the middle.
    """
    around = count - (count > 3)
    azimuths = 2 * np.pi * np.arange(around) / around
    unit_ring = np.zeros((count, 2))
    unit_ring[:around] = np.column_stack([np.sin(azimuths), np.cos(azimuths)])
    return [feasible.nearest_design(middle + share * feasible.width * unit_ring) for share in RADII]


def ring_design(plan: Plan) -> tuple[Position, ...]:
    """For a network, the best of the `rings` about the events, by the linearised EIG."""
    scenario = (
        plan.scenario.but(question="depth") if plan.scenario.kind == "yes-no" else plan.scenario
    )
    feasible = FeasibleSet(plan)
    middle = scenario.parameters(1024, 0)[:, :2].mean(axis=0)

    def linearised_eig(design: tuple[Position, ...]) -> float:
        experiment = scenario.experiment([[*plan.existing, *design]], 512, plan.method.seed)
        return laplace.SCREENING.eig(experiment, experiment.rows, 2)

    designs = (
        tuple(sorted(feasible.design(ring))) for ring in rings(feasible, middle, plan.receivers)
    )
    return max(designs, key=linearised_eig)


class RandomDesigns(NamedTuple):
    """The referee's score of each, in nats."""

    eig: Array
    stderr: Array


def _scattered(
    feasible: FeasibleSet, count: int, receivers: int, rng: np.random.Generator
) -> list[list[int]]:
    """`count` random designs from a Latin hypercube, which covers the space as well as many more
    independent ones.
    """
    points = feasible.points[feasible.open]
    strata = rng.permuted(np.tile(np.arange(count), (receivers, 1)), axis=1).T
    shares = (strata + rng.random(strata.shape)) / count
    return [feasible.nearest_design(points[(each * len(points)).astype(int)]) for each in shares]


def _scored_in_groups(plan: Plan, feasible: FeasibleSet, groups: int) -> RandomDesigns | None:
    """A group shares all receivers but one, so that a single curve scores it.

    None if more than about a tenth of the curves need samples or particles of their own. They are
    then slow, and close only near their peaks.
    """
    scenario = plan.scenario
    method = estimate.referee_method(plan.scenario, plan.method)
    estimator = method.estimator_for(scenario)
    rng = generator(method.seed, "random designs")
    bases = _scattered(feasible, groups, plan.receivers - 1, rng)
    lasts = [rng.choice(np.flatnonzero(feasible.free(base)), VARIANTS) for base in bases]
    used = np.unique(np.concatenate([*bases, *lasts])).astype(int)
    positions = [feasible.positions[used], plan.existing]
    experiment = scenario.experiment(
        positions, method.samples_for(scenario), method.seed, fresh=True
    )
    existing = experiment.rows[len(used) :]
    curves = []
    refined = 0
    for base, last in progress.each(list(zip(bases, lasts, strict=True)), SCORING):
        fixed = [*existing, *used.searchsorted(base).tolist()]
        spent = experiment.extra_evaluations
        curves.append(estimate.run(estimator, experiment, fixed, used.searchsorted(last), method))
        if experiment.extra_evaluations > spent:
            refined += 1
        if refined > 2 + len(curves) // 10:
            return None
    return RandomDesigns(
        np.hstack([each.eig for each in curves]), np.hstack([each.stderr for each in curves])
    )


def _scored_singly(plan: Plan, feasible: FeasibleSet, count: int) -> RandomDesigns:
    designs = _scattered(
        feasible, count, plan.receivers, generator(plan.method.seed, "random designs")
    )
    scores = [
        estimate.referee(plan.scenario, plan.method, [*plan.existing, *feasible.design(design)])
        for design in progress.each(designs, SCORING)
    ]
    return RandomDesigns(
        np.array([each.eig for each in scores]), np.array([each.stderr for each in scores])
    )


def random_designs(plan: Plan, groups: int = GROUPS) -> RandomDesigns:
    """Designs that meet the constraints, scored by the same referee and on the same samples as the
    plan's own.

    Where each design needs samples or particles of its own, there are far fewer.
    """
    feasible = FeasibleSet(plan)
    in_groups = (
        _scored_in_groups(plan, feasible, groups) if plan.scenario.make_sensor().is_plain else None
    )
    return in_groups or _scored_singly(plan, feasible, min(groups, MOST_SINGLY))


def random_scores(plan: Plan) -> Array:
    """The EIG of each of the `random_designs`."""
    return random_designs(plan).eig
