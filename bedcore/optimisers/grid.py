"""Every pair of candidates."""

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.optimisers.search import Optimiser, Search, Trace, too_many_trainings
from bedcore.plan import Plan

FINALISTS = 16


def surface(search: Search) -> Array:
    """The EIG of each pair. A curve gives a row, and symmetry the other half."""
    count = len(search.positions)
    pairs = np.full((count, count), np.nan)
    alone = search.curve([]).eig if search.estimator.gains else np.zeros(count)
    for first in progress.each(np.flatnonzero(search.room.open).tolist(), "Scoring every pair"):
        later = np.flatnonzero(search.room.free([first]) & (np.arange(count) > first))
        if len(later):
            pairs[first, later] = pairs[later, first] = alone[first] + search.merit([first], later)[later]
    return pairs


def grid(search: Search) -> list[int]:
    with progress.span(0, 0.85):
        pairs = surface(search)
    search.trace = Trace(surface=pairs)
    ranked = np.argsort(-pairs, axis=None)[: min(2 * FINALISTS, np.isfinite(pairs).sum())]
    with progress.span(0.85, 1):
        return search.best_of(np.column_stack(np.unravel_index(ranked, pairs.shape)).tolist())


def _refusal(plan: Plan) -> str | None:
    if plan.receivers != 2:
        return f"grid tries every pair, so it needs exactly 2 receivers, not {plan.receivers}. Use exchange."
    return too_many_trainings(plan)


OPTIMISERS = [Optimiser("grid", "Scores every pair. For two receivers only.", grid, _refusal)]
