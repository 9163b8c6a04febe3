"""What if a receiver fails, or the noise is twice what was assumed?"""

from dataclasses import dataclass, replace

from bedcore import progress
from bedcore.arrays import Position
from bedcore.plan import Plan
from bedcore.results.accuracy import Verdict, verdict
from bedcore.scenarios.base import Scenario
from bedcore.seismic.instruments import most_informative


@dataclass(frozen=True)
class FailureCases:
    """One design, as planned and when things go wrong."""

    planned: Verdict
    without: dict[Position, Verdict]
    """With the receiver at this position lost, existing ones included."""
    noisier: Verdict
    """Under twice the noise."""
    redesigned: Verdict
    """Under twice the noise, had that been known."""


def _without_doubts(loud: Scenario, plan: Plan, design: tuple[Position, ...]) -> Verdict:
    """A sensor's doubts are about the user's own settings, and the planned case has those already."""
    experiment = loud.experiment([[*plan.existing, *design]], 16, 0)
    found, doubts = verdict(loud, plan.method, plan.existing, design), experiment.sensor.doubts(experiment.places)
    score = replace(found.score, warnings=tuple(each for each in found.score.warnings if each not in doubts))
    accuracy = replace(found.accuracy, warnings=tuple(each for each in found.accuracy.warnings if each not in doubts))
    return Verdict(found.design, score, accuracy)


def failure_cases(plan: Plan) -> FailureCases:
    """Of the design that the plan's own search finds."""
    plan = plan.refining
    scenario, method = plan.scenario, plan.method
    loud = scenario.noisier(2)
    with progress.span(0, 0.6):
        plans = [plan, replace(plan, scenario=loud)]
        design, redesign = [most_informative(each).design for each in progress.each(plans)]
    whole = [*plan.existing, *design]
    with progress.span(0.6, 1, "Losing each receiver in turn"):
        without = {
            whole[lost]: verdict(scenario, method, (), whole[:lost] + whole[lost + 1 :])
            for lost in progress.each(range(len(whole)))
        }
    noisier, redesigned = (_without_doubts(loud, plan, each) for each in (design, redesign))
    # A greedy search can do worse than the first design, which we would then have kept.
    redesigned = max(noisier, redesigned, key=lambda each: each.score.eig)
    return FailureCases(verdict(scenario, method, plan.existing, design), without, noisier, redesigned)
