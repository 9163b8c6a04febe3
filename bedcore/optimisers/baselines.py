"""The designs that an optimised one is held against: evenly spaced, and random."""

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.estimators import REFEREE, refining
from bedcore.optimisers.room import Room
from bedcore.plan import Method, Plan

BASES, VARIANTS = 50, 20


def even_design(plan: Plan) -> tuple[float, ...]:
    """Receivers that cut the line into equal stretches, as nearly as the constraints allow."""
    room = Room(plan)
    wishes = np.linspace(room.positions[0], room.positions[-1], plan.receivers + 2)[1:-1]
    return tuple(np.sort(room.positions[room.settle(wishes)]).tolist())


def random_scores(plan: Plan) -> Array:
    """The EIG of 1,000 random designs that meet the constraints.

    Twenty at a time share all receivers but one, so that a single curve scores them. The shared
    receivers come from a Latin hypercube, which covers the line as well as many more random ones.
    """
    room, method = Room(plan), Method(REFEREE, seed=plan.method.seed, effort=0.5)
    rng, places = generator(method.seed, "random designs"), room.positions[room.open]
    table = plan.scenario.table([room.positions, plan.existing], method.samples_for(plan.scenario), method.seed)
    existing = list(range(len(room.positions), len(table.data)))
    strata = rng.permuted(np.tile(np.arange(BASES), (plan.receivers - 1, 1)), axis=1).T
    scores = []
    for shares in progress.each((strata + rng.random(strata.shape)) / BASES, "Scoring random designs"):
        base = room.settle(places[(shares * len(places)).astype(int)])
        last = rng.choice(np.flatnonzero(room.free(base)), VARIANTS)
        scores.append(refining.curve(table, [*existing, *base], last, method).eig)
    return np.concatenate(scores)
