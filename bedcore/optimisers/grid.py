"""Exhaustive search: every pair of candidates."""

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.caveats import of_method
from bedcore.optimisers.search import Optimiser, Search, Trace, too_many_trainings
from bedcore.plan import Plan
from bedcore.problems.space import spread_out

FINALISTS = 16
"""Pairs that are scored again, closely. They cover the top of the surface to within its noise."""
MOST_PLACES, MOST_IF_SLOW = 400, 24
"""Candidates whose pairs are all scored, if a space is large or has no table.

Either takes about half a minute.
"""


def _places(search: Search) -> Array:
    """The open candidates; or if there are too many, a coarser grid of them."""
    places = np.flatnonzero(search.feasible.open)
    is_slow = not (search.experiment.table or search.screening)
    most = MOST_IF_SLOW if is_slow else MOST_PLACES
    if len(places) <= most or not (search.is_large or is_slow):
        return places
    finding = f"it scored every pair of {most} evenly spread candidates, out of {len(places):,}."
    search.warnings.append(of_method("grid", finding))
    # These two have room beside each other, so some pair always does.
    allowed = search.feasible.nearest_design(search.feasible.points[places[[0, -1]]])
    return np.sort(spread_out(search.feasible.points, most - 2, allowed, places))


def surface(search: Search, places: Array) -> Array:
    """(places, places): the EIG of each pair, or NaN if it is not allowed.

    A curve gives half a row and its mirror.
    """
    pairs = np.full((len(places), len(places)), np.nan)
    alone = search.objective_alone() if search.has_gains else np.zeros(len(search.positions))
    for row, first in enumerate(progress.each(places.tolist(), "Scoring every pair")):
        columns = np.flatnonzero(search.feasible.free([first])[places] & (places > first))
        if len(columns):
            seconds = places[columns]
            pairs[row, columns] = pairs[columns, row] = (
                alone[first] + search.objective([first], seconds)[seconds]
            )
    return pairs


def grid(search: Search) -> list[int]:
    """The best of the highest pairs on the surface."""
    places = _places(search)
    with progress.span(0, 0.85):
        pairs = surface(search, places)
    if len(places) == search.feasible.open.sum():
        whole = np.full((len(search.positions),) * 2, np.nan)
        whole[np.ix_(places, places)] = pairs
        search.trace = Trace(surface=whole)
    # Each comes twice.
    highest = np.argsort(-pairs, axis=None)[: min(2 * FINALISTS, np.isfinite(pairs).sum())]
    with progress.span(0.85, 1):
        return search.best_of(
            places[np.column_stack(np.unravel_index(highest, pairs.shape))].tolist()
        )


def _refusal(plan: Plan) -> str | None:
    if plan.receivers != 2:
        return (
            f"grid tries every pair, so it needs exactly 2 receivers, not {plan.receivers}. Use "
            "exchange."
        )
    return too_many_trainings(plan)


OPTIMISERS = [Optimiser("grid", "Scores every pair. For two receivers only.", grid, _refusal)]
