"""The best design that is known. Nothing else may be called best, optimised or recommended."""

from collections.abc import Iterable

from bedcore.arrays import Position
from bedcore.plan import Plan
from bedcore.results import solving
from bedcore.results.comparing import allowed, closer, lead
from bedcore.results.result import Result
from pages.components.compute import results
from pages.components.compute.calls import Compute


def searched(compute: Compute, plan: Plan, shown: Result) -> Result:
    """The closer search's design if it is clearly the better, and else the one that is `shown`.

    It makes the call that the plan's own page would, so that adopting its design repeats nothing.
    """
    other = compute(results.outcome, closer(plan), heavy=plan.receivers > 4)
    if plan.method.samples:  # Its referee may then have more of them.
        other = compute(solving.judge, plan, other.design)
    return other if lead(other.score, shown.score) > 0 else shown


def best_known(
    compute: Compute, plan: Plan, shown: Result, rivals: Iterable[tuple[Position, ...]] = ()
) -> Result:
    """Of the design that is `shown`, the closer search's, and any `rivals` that the plan allows."""
    judged = [compute(solving.judge, plan, design) for design in rivals if allowed(plan, design)]
    return max([searched(compute, plan, shown), *judged], key=lambda result: result.score.eig)
