"""Adding receivers one at a time (Guest and Curtis 2009), and taking them away (Curtis and others
2004).

Both are greedy: an early choice is never reconsidered.
"""

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.optimisers.search import ROUGH, Optimiser, Search, too_many_trainings

TIE = 0.015
"""Nats, beyond the standard error, within which two peaks of a curve count as equal."""
SPARE, SPARE_IF_SLOW = 38, 10
"""Receivers that destruction starts with, beyond those that it keeps.

Its cost grows with their square.
"""


def _rival_peak(eig: Array, stderr: Array, best: int) -> Array:
    """A mask of the candidates that tie with the best, and have a clear valley between it and
    them.
    """
    tolerance = TIE + stderr[best]
    valleys = np.cumsum(eig < eig[best] - 10 * tolerance)
    return (eig > eig[best] - tolerance) & (valleys != valleys[best])


def _first_two(search: Search) -> list[int]:
    """When separate peaks tie for first place, chance would choose.

    The second receiver does instead.
    """
    with progress.part(0, 2):
        curve = search.curve([])
    firsts = [search.feasible.best(curve.eig, [])]
    rivals = _rival_peak(curve.eig, curve.stderr, firsts[0])
    rival = search.feasible.best(np.where(rivals, curve.eig, -np.inf), [])
    if rivals[rival]:
        firsts.append(rival)
    pairs: dict[tuple[int, int], float] = {}
    with progress.part(1, 2):
        for first in progress.each(firsts):
            eig = search.curve([first]).eig
            second = search.feasible.best(eig, [first])
            # The rival must win clearly.
            pairs[first, second] = eig[second] - (TIE if pairs else 0)
    return list(max(pairs, key=pairs.__getitem__))


def _next_objective(search: Search, chosen: list[int]) -> Array:
    """By the full curve where that is needed, and else by the cheaper gains."""
    if search.screening:
        by_curve = search.has_no_spare_receiver
    else:
        # Particles rank more roughly, so once they are in use the last receiver follows the full
        # curve.
        is_last = len(chosen) == search.plan.receivers - 1
        by_curve = (
            not chosen or not search.has_gains or (is_last and search.evaluations_beyond_table > 0)
        )
    return search.curve(chosen).eig if by_curve else search.objective_near_best(chosen)


def construction(search: Search) -> list[int]:
    """Each receiver takes the best place, given those before it."""
    count = search.plan.receivers
    chosen = []
    if count > 1 and search.feasible.space.dimensions == 1 and not search.screening:
        with progress.span(0, 2 / count, "Placing the first two receivers"):
            chosen = _first_two(search)
    while len(chosen) < count:
        with progress.part(len(chosen), count, f"Placing receiver {len(chosen) + 1} of {count}"):
            chosen.append(search.feasible.best(_next_objective(search, chosen), chosen))
    return chosen


def _pool(search: Search) -> list[int]:
    """The receivers to start from.

    If there are too many, they are thinned most where they say least.
    """
    size = search.plan.receivers + (SPARE if search.is_quick else SPARE_IF_SLOW)
    candidates = np.flatnonzero(search.feasible.open)
    if len(candidates) <= size:
        return candidates.tolist()
    weights = np.exp(2 * search.objective_alone()[candidates])
    order = np.arange(size)
    quantiles = np.searchsorted(np.cumsum(weights) / weights.sum(), (order + 0.5) / size)
    # Each takes the place nearest to its quantile that no other has, and leaves places for those
    # after it.
    skipped = np.maximum.accumulate(np.clip(quantiles - order, 0, len(candidates) - size))
    return candidates[order + skipped].tolist()


def _loss(search: Search, chosen: list[int], index: int, effort: float) -> float:
    """The nats that the design loses without this receiver, up to a constant."""
    others = [other for other in chosen if other != index]
    if search.has_gains:
        return search.objective(others, np.array([index]), effort)[index]
    return -search.eig(others)


def destruction(search: Search) -> list[int]:
    """Removes the least useful receiver again and again, starting with those that stand too close
    to another.
    """
    chosen = _pool(search)
    count = search.plan.receivers
    for _ in progress.each(range(len(chosen) - count), "Removing the least useful receiver"):
        crowded = [index for index in chosen if search.feasible.too_close(index)[chosen].sum() > 1]
        # Only the last few choices matter much.
        effort = ROUGH if len(chosen) > max(count + 4, 8) else 2
        losses = {
            index: _loss(search, chosen, index, effort)
            for index in progress.each(crowded or chosen)
        }
        chosen.remove(min(losses, key=losses.__getitem__))
    return search.feasible.nearest_design(search.feasible.points[chosen])


OPTIMISERS = [
    Optimiser(
        "construction",
        "Adds the best receiver, one at a time. Fast, and nearly the best.",
        construction,
    ),
    Optimiser(
        "destruction",
        "Starts with many receivers and removes the least useful.",
        destruction,
        too_many_trainings,
    ),
]
