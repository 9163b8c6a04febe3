"""What if a receiver fails, or the noise is twice what was assumed?"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from bedcore import estimate, progress
from bedcore.arrays import Position
from bedcore.caveats import Caveat
from bedcore.plan import Plan
from bedcore.results.result import Result
from bedcore.results.solving import judge

if TYPE_CHECKING:
    pass


@dataclass(frozen=True)
class FailureCases:
    """One design, as planned and when things go wrong."""

    planned: Result
    without: dict[Position, Result]
    """With the receiver at this position lost, existing ones included."""
    noisier: Result
    """Under twice the noise."""
    redesigned: Result
    """Under twice the noise, had that been known."""


def _noisier(loud: Plan, design: tuple[Position, ...]) -> Result:
    """Without the sensor's doubts.

    They are about the user's own settings, and the planned case has those already.
    """
    result = judge(loud, design)
    experiment = loud.scenario.experiment([result.receivers], 16, 0)
    doubts = experiment.sensor.doubts(experiment.places)

    def kept(warnings: tuple[Caveat, ...]) -> tuple[Caveat, ...]:
        return tuple(each for each in warnings if each not in doubts)

    score = replace(result.score, warnings=kept(result.score.warnings))
    accuracy = replace(result.accuracy, warnings=kept(result.accuracy.warnings))
    return replace(result, score=score, accuracy=accuracy)


def _with_only(plan: Plan, receivers: tuple[Position, ...]) -> Result:
    """An existing receiver may be the one that is lost, so the design here is all that remain."""
    score = estimate.referee(plan.scenario, plan.method, receivers)
    return Result(plan, receivers, score, plan.scenario.assess(plan.method, receivers))


def failure_cases(plan: Plan) -> FailureCases:
    """Of the design that the plan's own search finds."""
    plan = plan.refining
    loud = replace(plan, scenario=plan.scenario.noisier(2))
    with progress.span(0, 0.6):
        design, redesign = [
            each.scenario.search(each).design for each in progress.each([plan, loud])
        ]
    whole = (*plan.existing, *design)
    with progress.span(0.6, 1, "Losing each receiver in turn"):
        without = {
            whole[lost]: _with_only(plan, whole[:lost] + whole[lost + 1 :])
            for lost in progress.each(range(len(whole)))
        }
    noisier = _noisier(loud, design)
    # A greedy search can do worse than the first design, which we would then have kept.
    redesigned = max(noisier, _noisier(loud, redesign), key=lambda each: each.score.eig)
    return FailureCases(judge(plan, design), without, noisier, redesigned)
