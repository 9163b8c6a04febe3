"""Adding receivers one at a time (Guest and Curtis 2009), and taking them away (Curtis and others 2004).

Both are greedy: an early choice is never reconsidered.
"""

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.optimisers.search import Optimiser, Search, too_many_trainings

TIE = 0.015
"""Nats, beyond the standard error, within which two peaks of a curve count as equal."""


def _rival_peak(eig: Array, stderr: Array, best: int) -> Array:
    """A mask of the candidates that tie with the best, and have a clear valley between it and them."""
    tolerance = TIE + stderr[best]
    valleys = np.cumsum(eig < eig[best] - 10 * tolerance)
    return (eig > eig[best] - tolerance) & (valleys != valleys[best])


def _first_two(search: Search) -> list[int]:
    """When separate peaks tie for first place, chance would choose. The second receiver does instead."""
    with progress.part(0, 2):
        curve = search.curve([])
    firsts = [search.room.best(curve.eig, [])]
    rivals = _rival_peak(curve.eig, curve.stderr, firsts[0])
    if rivals[rival := search.room.best(np.where(rivals, curve.eig, -np.inf), [])]:
        firsts.append(rival)
    pairs: dict[tuple[int, int], float] = {}
    with progress.part(1, 2):
        for first in progress.each(firsts):
            eig = search.curve([first]).eig
            second = search.room.best(eig, [first])
            pairs[first, second] = eig[second] - (TIE if pairs else 0)
    return list(max(pairs, key=pairs.__getitem__))


def construction(search: Search) -> list[int]:
    count, on_line = search.plan.receivers, not search.plan.scenario.on_map
    chosen = []
    if on_line and count == 1:
        return [search.room.best(search.curve([]).eig, [])]
    if on_line:
        with progress.span(0, 2 / count, "Placing the first two receivers"):
            chosen = _first_two(search)
    while len(chosen) < count:
        with progress.part(len(chosen), count, f"Placing receiver {len(chosen) + 1} of {count}"):
            # Particles rank more roughly, so the last receiver then follows the very curve that a page will draw.
            last = on_line and len(chosen) == count - 1 and search.table.extra_evaluations
            by_curve = not search.estimator.gains or last or search.sparse
            merit = search.curve(chosen).eig if by_curve else search.merit_of_leaders(chosen)
            chosen.append(search.room.best(merit, chosen))
    return chosen


def _pool(search: Search) -> list[int]:
    """The receivers to start from. If there are too many, they are thinned most where they say least."""
    size = search.plan.receivers + (38 if search.estimator.quick else 10)
    candidates = np.flatnonzero(search.room.open)
    if len(candidates) <= size:
        return candidates.tolist()
    weights = np.exp(2 * search.curve([]).eig[candidates])
    # Each takes the place nearest to its quantile, leaving places for those after it.
    wanted = np.searchsorted(np.cumsum(weights) / weights.sum(), (np.arange(size) + 0.5) / size)
    places = np.maximum.accumulate(np.clip(wanted - np.arange(size), 0, len(candidates) - size)) + np.arange(size)
    return candidates[places].tolist()


def destruction(search: Search) -> list[int]:
    chosen, count = _pool(search), search.plan.receivers
    for _ in progress.each(range(len(chosen) - count), "Removing the least useful receiver"):
        crowded = [index for index in chosen if search.room.too_close(index)[chosen].sum() > 1]
        care = 0.125 if len(chosen) > max(count + 4, 8) else 2
        losses = {}
        for index in progress.each(crowded or chosen):
            others = [other for other in chosen if other != index]
            if search.estimator.gains:
                losses[index] = search.merit(others, np.array([index]), care)[index]
            else:
                losses[index] = -search.value(others)
        chosen.remove(min(losses, key=losses.__getitem__))
    return search.room.settle(search.positions[chosen])


OPTIMISERS = [
    Optimiser("construction", "Adds the best receiver, one at a time. Fast, and nearly the best.", construction),
    Optimiser(
        "destruction", "Starts with many receivers and removes the least useful.", destruction, too_many_trainings
    ),
]
