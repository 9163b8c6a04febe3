"""Moving one receiver at a time along its curve: always uphill (Fedorov 1972), or at random while
cooling.

Both end on a local maximum. So both run from several starts, and refine the best end with more
effort.
"""

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.optimisers.search import SCOUTED, Optimiser, Search, too_many_trainings
from bedcore.optimisers.sequential import construction

HOTTEST, COLDEST = 0.2, 0.002
"""Nats for a design of one receiver: the height of a lesser peak, and less than any estimator
resolves.

Each of many receivers matters less, so they are cooler.
"""
RIDGE = 4
"""Candidates each way along which a pair on a line is slid."""


def climb(search: Search, start: list[int], sweeps: int, effort: float = 1) -> list[int]:
    """Gives each receiver in turn its best place, until none moves or each has had `sweeps`
    turns.
    """
    chosen = start.copy()
    settled = 0  # Receivers in a row that are known to be at their best.
    for turn in progress.each(range(sweeps * len(chosen))):
        slot = turn % len(chosen)
        others = chosen[:slot] + chosen[slot + 1 :]
        objective = search.objective_near_best(others, effort, also=[chosen[slot]])
        if objective.max() > objective[chosen[slot]]:
            chosen[slot] = int(np.argmax(objective))
            settled = 0
        settled += 1
        if settled >= len(chosen):
            break
    return chosen


def _slide(search: Search, pair: list[int]) -> list[int]:
    """A pair can lie on a ridge, where neither gains by moving alone.

    So one is moved, and the other follows.
    """
    feasible = search.feasible
    pairs = [pair]
    for moved in range(max(pair[0] - RIDGE, 0), min(pair[0] + RIDGE + 1, len(search.positions))):
        if feasible.open[moved] and feasible.free([moved]).any():
            pairs.append([moved, int(np.argmax(search.objective([moved], effort=2)))])
    return search.best_of(pairs)


def _sweep_by_curves(search: Search, chosen: list[int]) -> list[int]:
    """One sweep by the estimator's own curves, which is kept only if it gains."""
    moved = chosen
    for _ in progress.each(chosen):
        others = moved[1:]
        moved = [*others, search.feasible.best(search.curve(others).eig, others)]
    return search.best_of([chosen, moved])


def _refine(search: Search, chosen: list[int]) -> list[int]:
    if not search.is_quick:
        return chosen
    if search.has_no_spare_receiver or search.is_overrated(chosen):
        return _sweep_by_curves(search, chosen)
    if len(chosen) == 2 and search.feasible.space.dimensions == 1:
        return _slide(search, chosen)
    if not search.screening:
        return climb(search, chosen, sweeps=3, effort=4)
    # With no table, a sweep runs the physics, and its cost grows fast with the receivers.
    if len(search.existing) + len(chosen) <= 24:
        return climb(search, chosen, sweeps=2, effort=4)
    return climb(search, chosen, sweeps=1, effort=3)


def _restarts(search: Search) -> int:
    """How many random designs to start from too.

    Larger designs cost more to climb, and have fewer poor peaks. So the starts share a budget of
    receivers: 24 with a table, and 16 without. Existing receivers break the symmetries that make
    poor peaks, so they halve the most starts. A large space whose derivatives are taken by
    differences affords one.
    """
    count = search.plan.receivers
    if count == 1 or not search.is_quick:
        return 0
    if search.screening and search.is_large and not search.experiment.sensor.linearise:
        return min(1, 8 // count)
    if search.screening:
        return min(2 if search.existing else 4, 16 // count)
    return min(24 // count, 6) if count < 8 else 0


def exchange(search: Search) -> list[int]:
    """Climbs from the greedy design and from random ones."""
    with progress.span(0, 0.15):
        # With no spare receiver, greedy steps would each cost a full curve, and be no guide.
        starts = [
            search.feasible.random_design(search.rng)
            if search.has_no_spare_receiver
            else construction(search)
        ]
    starts += [search.feasible.random_design(search.rng) for _ in range(_restarts(search))]
    with progress.span(0.15, 0.6, "Exchanging receivers"):
        sweeps = 2 if search.estimator.trains else 3
        ends = [climb(search, start, sweeps) for start in progress.each(starts)]
    with progress.span(0.6, 0.7):
        best = search.best_of(ends)
    with progress.span(0.7, 1, "Refining the best design"):
        return _refine(search, best)


def _choices(search: Search, others: list[int], present: int) -> Array:
    """The candidates for one random move: all that are free, or in a large space a sample and the
    `present` place.
    """
    free = np.flatnonzero(search.feasible.free(others))
    return (
        np.append(search.rng.permutation(free)[: 2 * SCOUTED], present) if search.is_large else free
    )


def _cooled(search: Search, moves: int) -> list[int]:
    chosen = search.feasible.random_design(search.rng)
    for temperature in progress.each(np.geomspace(HOTTEST, COLDEST, moves) / len(chosen)):
        moving, *others = chosen
        objective = search.objective(others, _choices(search, others, moving), effort=0.25)
        # The largest of log weights plus Gumbel noise is a draw in proportion to the weights.
        drawn = np.argmax(objective / temperature + search.rng.gumbel(size=len(objective)))
        chosen = [*others, int(drawn)]
    return chosen


def annealing(search: Search) -> list[int]:
    """A heat bath (Geman and Geman 1984): each move is drawn in proportion to exp(EIG /
    temperature).
    """
    count = search.plan.receivers
    if search.is_quick:
        runs = int(np.clip(12 // count, 1, 4))
        moves = 20 + 10 * count
    else:
        runs = 1
        moves = 10 + 4 * count
    with progress.span(0, 0.75, "Annealing"):
        ends = [_cooled(search, moves) for _ in progress.each(range(runs))]
    with progress.span(0.75, 0.8):
        best = search.best_of(ends)
    with progress.span(0.8, 1, "Refining the best design"):
        return _refine(search, best)


OPTIMISERS = [
    Optimiser(
        "exchange", "Moves each receiver to its best place in turn, until none gains.", exchange
    ),
    Optimiser(
        "annealing", "Moves receivers at random, ever more greedily.", annealing, too_many_trainings
    ),
]
