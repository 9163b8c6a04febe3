"""How many receivers?"""

from dataclasses import replace

from bedcore import progress
from bedcore.optimisers import optimised
from bedcore.plan import Plan
from bedcore.results.result import Result
from bedcore.results.solving import judge


def by_count(plan: Plan) -> list[Result]:
    """From no new receiver up to the plan's number.

    Where greedy construction is good enough to be the default, each design extends the last.
    Elsewhere that would cost too much information, so each has its own search.
    """
    with progress.span(0, 0.4):
        if (optimiser := plan.scenario.optimiser) != "construction":
            plans = [
                replace(plan, receivers=count + 1, optimiser=optimiser)
                for count in range(plan.receivers)
            ]
            designs = [(), *(optimised(each).design for each in progress.each(plans))]
        else:
            whole = optimised(replace(plan.refining, optimiser="construction")).design
            designs = [whole[:count] for count in range(len(whole) + 1)]
    with progress.span(0.4, 1, "Scoring each number of receivers"):
        return [judge(plan, design) for design in progress.each(designs)]
