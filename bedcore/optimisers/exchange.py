"""Moving one receiver at a time along its curve: always uphill (Fedorov 1972), or at random while cooling."""

import numpy as np

from bedcore import progress
from bedcore.optimisers.search import Optimiser, Search, too_many_trainings
from bedcore.optimisers.sequential import construction

HOTTEST, COLDEST = 0.2, 0.002
"""Nats for a design of one receiver. Each of many receivers matters less, so they start cooler."""


def climb(search: Search, start: list[int], sweeps: int, care: float = 1) -> list[int]:
    chosen = start.copy()
    unmoved = 0
    for turn in progress.each(range(sweeps * len(chosen))):
        slot = turn % len(chosen)
        others = chosen[:slot] + chosen[slot + 1 :]
        merit = search.merit_of_leaders(others, care, also=[chosen[slot]])
        unmoved = unmoved + 1 if merit.max() <= merit[chosen[slot]] else 1
        if unmoved == 1:
            chosen[slot] = int(np.argmax(merit))
        if unmoved >= len(chosen):
            break
    return chosen


def _slide(search: Search, chosen: list[int]) -> list[int]:
    """A pair can lie on a ridge, where neither gains by moving alone. So try them together."""
    first = chosen[0]
    pairs = [chosen]
    for moved in range(max(first - 4, 0), min(first + 5, len(search.positions))):
        if search.room.open[moved] and search.room.free([moved]).any():
            pairs.append([moved, int(np.argmax(search.merit([moved], care=2)))])
    return search.best_of(pairs)


def _polish(search: Search, chosen: list[int]) -> list[int]:
    if not search.estimator.quick:
        return chosen
    if search.sparse:
        moved = chosen
        for _ in progress.each(chosen):
            others = moved[1:]
            moved = [*others, search.room.best(search.curve(others).eig, others)]
        return search.best_of([chosen, moved])
    if len(chosen) == 2 and not search.plan.scenario.on_map:
        return _slide(search, chosen)
    return climb(search, chosen, *search.polish)


def exchange(search: Search) -> list[int]:
    with progress.span(0, 0.15):
        starts = [search.room.at_random(search.rng) if search.sparse else construction(search)]
    starts += [search.room.at_random(search.rng) for _ in range(search.restarts)]
    with progress.span(0.15, 0.6, "Exchanging receivers"):
        ends = [climb(search, start, 2 if search.estimator.trains else 3) for start in progress.each(starts)]
    with progress.span(0.6, 0.7):
        best = search.best_of(ends)
    with progress.span(0.7, 1, "Refining the best design"):
        return _polish(search, best)


def annealing(search: Search) -> list[int]:
    """A heat bath: each move is drawn from the whole curve, in proportion to exp(EIG / temperature)."""
    count = search.plan.receivers
    runs, moves = (min(max(12 // count, 1), 4), 20 + 10 * count) if search.estimator.quick else (1, 10 + 4 * count)
    ends = []
    with progress.span(0, 0.75, "Annealing"):
        for _ in progress.each(range(runs)):
            chosen = search.room.at_random(search.rng)
            for temperature in progress.each(np.geomspace(HOTTEST, COLDEST, moves) / count):
                merit = search.merit(chosen[1:], search.some_free(chosen[1:], chosen[0]), care=0.25)
                chosen = [*chosen[1:], int(np.argmax(merit / temperature + search.rng.gumbel(size=len(merit))))]
            ends.append(chosen)
    with progress.span(0.75, 0.8):
        best = search.best_of(ends)
    with progress.span(0.8, 1, "Refining the best design"):
        return _polish(search, best)


OPTIMISERS = [
    Optimiser("exchange", "Moves each receiver to its best place in turn, until none gains.", exchange),
    Optimiser("annealing", "Moves receivers at random, ever more greedily.", annealing, too_many_trainings),
]
