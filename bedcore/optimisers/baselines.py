"""The designs that an optimised one is held against: evenly spaced, a ring, and random."""

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array, Position, as_design, generator
from bedcore.optimisers.room import Room
from bedcore.plan import Method, Plan

BASES, VARIANTS = 50, 20
RADII = (0.1, 0.15, 0.2, 0.3, 0.4, 0.5)
"""Of a ring, as shares of the map's width."""


def _nearest_to(room: Room, places: Array) -> tuple[Position, ...]:
    wishes = [room.positions[np.argmin(room.distances(place))] for place in places]
    return tuple(sorted(as_design(room.positions[room.settle(wishes)])))


def even_design(plan: Plan) -> tuple[Position, ...]:
    """Receivers that cut the line, or the map, into equal parts, as nearly as the constraints allow."""
    room, count = Room(plan), plan.receivers
    if not plan.scenario.on_map:
        wishes = np.linspace(room.positions[0], room.positions[-1], count + 2)[1:-1]
        return as_design(np.sort(room.positions[room.settle(wishes)]))
    rows = np.array_split(np.arange(count), round(count**0.5))
    shares = [((i + 0.5) / len(row), (j + 0.5) / len(rows)) for j, row in enumerate(rows) for i in range(len(row))]
    return _nearest_to(room, room.places.min(axis=0) + np.ptp(room.places, axis=0) * shares)


def ring_design(plan: Plan) -> tuple[Position, ...]:
    """On a map, the best of several rings about the events. Of four or more receivers, one stands in the middle."""
    room, method = Room(plan), Method("laplace", seed=plan.method.seed)
    middle, around = plan.scenario.parameters(1024, 0)[:, :2].mean(axis=0), plan.receivers - (plan.receivers > 3)
    circle = np.exp(2j * np.pi * np.arange(around) / around)
    offsets = np.pad(np.column_stack([circle.imag, circle.real]), ((0, plan.receivers - around), (0, 0)))
    rings = [_nearest_to(room, middle + share * np.ptp(room.places, axis=0).max() * offsets) for share in RADII]
    scenario = plan.scenario.but(question="depth") if plan.scenario.kind == "yes-no" else plan.scenario
    return max(rings, key=lambda ring: estimate.score(scenario, method, [*plan.existing, *ring]).eig)


def random_scores(plan: Plan) -> Array:
    """The EIG of 1,000 random designs that meet the constraints.

    Twenty at a time share all receivers but one, so that a single curve scores them. The shared
    receivers come from a Latin hypercube, which covers the line as well as many more random ones.
    """
    room, method = (
        Room(plan),
        Method(plan.scenario.referee, seed=plan.method.seed, effort=0.125 if plan.scenario.on_map else 0.5),
    )
    rng, places = generator(method.seed, "random designs"), room.positions[room.open]
    table = plan.scenario.table([room.positions, plan.existing], method.samples_for(plan.scenario), method.seed)
    existing = list(range(len(room.positions), len(table.data)))
    strata = rng.permuted(np.tile(np.arange(BASES), (plan.receivers - 1, 1)), axis=1).T
    scores = []
    for shares in progress.each((strata + rng.random(strata.shape)) / BASES, "Scoring random designs"):
        base = room.settle(places[(shares * len(places)).astype(int)])
        last = rng.choice(np.flatnonzero(room.free(base)), VARIANTS)
        scores.append(method.estimator_for(plan.scenario).curve(table, [*existing, *base], last, method).eig)
    return np.concatenate(scores)
