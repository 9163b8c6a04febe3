"""From a plan to its result: search, have the referee score the design, and assess it in the user's
units.
"""

from collections.abc import Callable
from dataclasses import replace

from bedcore import estimate, progress
from bedcore.arrays import Position
from bedcore.caveats import Caveat
from bedcore.estimators.base import Scores
from bedcore.optimisers import Found
from bedcore.plan import Plan
from bedcore.results.result import UNSCORED, Result

Judge = Callable[[Plan, tuple[Position, ...]], Result]
"""`judge`, or a quicker one that leaves the result `UNSCORED`."""
IN_VAIN = Caveat(
    "These $receivers learn nothing about the question, so their places are arbitrary."
)


def judge(plan: Plan, design: tuple[Position, ...]) -> Result:
    """Only the score and the accuracy, which are all that a comparison of designs needs."""
    receivers = [*plan.existing, *design]
    with progress.span(0, 0.5, "Scoring the design on fresh samples"):
        score = estimate.referee(plan.scenario, plan.method, receivers)
    with progress.span(0.5, 1):
        accuracy = plan.scenario.assess(plan.method, receivers)
    return Result(plan, tuple(design), score, accuracy)


def solve(plan: Plan, by: Judge = judge) -> Result:
    """The design that the plan asks for, with all that its report needs."""
    with progress.span(0, 0.85):
        found = plan.scenario.search(plan)
    with progress.span(0.85, 1):
        return conclude(plan, found, by)


def conclude(plan: Plan, found: Found, by: Judge = judge) -> Result:
    """The rest of `solve`, once the search is done."""
    return in_context(judge_found(plan, found, by), by)


def examine(plan: Plan, design: tuple[Position, ...], by: Judge = judge) -> Result:
    """As `solve`, for a design that the user gives."""
    misplaced = plan.scenario.make_space().misplacements(design)
    return in_context(replace(by(plan, design), remarks=misplaced), by)


def refereed(result: Result) -> Result:
    """What `solve` gives, from what it gave by a quicker judge."""
    assert result.found
    return conclude(result.plan, result.found)


def judge_found(plan: Plan, found: Found, by: Judge = judge) -> Result:
    """As `judge`, with the record of the search and its warnings."""
    result = by(plan, found.design)
    return replace(result, found=found, remarks=remarks_on(plan, found, result.score))


def remarks_on(plan: Plan, found: Found, score: estimate.Estimate) -> tuple[str, ...]:
    """The search's own warnings, and any about the places that it chose."""
    remarks = [*found.warnings]
    if found.design and score is not UNSCORED and not score.eig:
        remarks.append(IN_VAIN)
    return (*remarks, *plan.scenario.make_space().at_its_edge(found.design))


def in_context(result: Result, by: Judge = judge) -> Result:
    """With what its report sets it against, such as the errors before."""
    accuracy = result.accuracy.in_context(result.plan, result.design)
    return replace(result, accuracy=accuracy, before=by(result.plan, ()))


def curve(plan: Plan, placed: tuple[Position, ...]) -> Scores:
    """The EIG of the existing and the `placed` receivers, with one more at each candidate."""
    return estimate.scores(
        plan.scenario, plan.method, [*plan.existing, *placed], plan.scenario.candidates
    )


def with_curve(result: Result, plan: Plan) -> Result:
    """With the curve of its last receiver by this `plan`'s estimator, if its scenario's pictures
    have one.
    """
    if not (result.design and plan.scenario.describe().draws_curve):
        return result
    return replace(result, curve=curve(plan, result.design[:-1]))
