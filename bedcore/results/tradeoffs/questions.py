"""One question or another?

Designs for weighted sums of the two EIGs trace the front between them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from bedcore import progress
from bedcore.arrays import Array, Position
from bedcore.errors import InputError
from bedcore.optimisers import optimised
from bedcore.optimisers.exchange import climb
from bedcore.optimisers.search import Search
from bedcore.plan import Plan
from bedcore.results.result import Result
from bedcore.results.solving import judge
from bedcore.results.tradeoffs.front import pareto

WEIGHTS = np.linspace(0, 1, 9)
"""Of the second question. More give mostly the same designs again."""


class _Blend(Search):
    """A search whose objective is a weighted sum of two questions'."""

    def __init__(self, plans: list[Plan]) -> None:
        super().__init__(plans[0])
        self.searches = [Search(plan) for plan in plans]
        self.weight = 0.0
        # Each question counts relative to the best that one receiver can do for it.
        self._scales = [max(search.objective([]).max(), 1e-3) for search in self.searches]
        self._objectives: dict[frozenset[int], list[Array]] = {}

    def objective(
        self, chosen: Sequence[int], among: Array | None = None, effort: float = 1
    ) -> Array:
        """For all free candidates, since neighbouring weights ask for the same curves."""
        key = frozenset(chosen)
        if key not in self._objectives:
            pairs = zip(self.searches, self._scales, strict=True)
            self._objectives[key] = [
                search.objective(chosen, effort=0.5) / scale for search, scale in pairs
            ]
        first, second = self._objectives[key]
        # Neither weight is ever zero, so that a barred candidate stays at minus infinity.
        return (1.001 - self.weight) * first + (0.001 + self.weight) * second


def question_front(plan: Plan, other: str) -> list[tuple[Result, Result]]:
    """Each design's results for the plan's question and the `other`, from the best for the first
    onwards.
    """
    method = plan.method
    plan = plan.by_referee
    plans = [plan, replace(plan, scenario=plan.scenario.but(question=other))]
    if plans[0] == plans[1]:
        raise InputError("Choose two different questions.")

    def judged(each: Plan, design: Sequence[Position]) -> Result:
        return judge(replace(each, method=method), tuple(design))

    blend = _Blend(plans)
    designs = []
    with progress.span(0, 0.4, "Weighing one question against the other"):
        for blend.weight in progress.each(WEIGHTS.tolist()):
            chosen: list[int] = []
            while len(chosen) < plan.receivers:
                chosen.append(blend.feasible.best(blend.objective(chosen), chosen))
            designs += [chosen, climb(blend, chosen, sweeps=2 if plan.receivers <= 4 else 1)]
    distinct = dict.fromkeys(tuple(sorted(blend.feasible.design(design))) for design in designs)
    # The ends are called the best for each question, so each gets a search of its own if a table
    # makes that quick.
    if blend.experiment.table:
        with progress.span(0.4, 0.7, "Searching for each question alone"):
            ends = [
                optimised(replace(each, optimiser="exchange")).design
                for each in progress.each(plans)
            ]
        distinct |= dict.fromkeys(tuple(sorted(design)) for design in ends)
    with progress.span(0.7, 1, "Scoring the front"):
        verdicts = [
            (judged(plans[0], design), judged(plans[1], design))
            for design in progress.each(distinct)
        ]
    return pareto(verdicts, lambda pair: -pair[0].score.eig, lambda pair: pair[1].score.eig)
