"""How many receivers?"""

from dataclasses import replace

from bedcore import progress
from bedcore.optimisers import find_design
from bedcore.plan import Plan
from bedcore.verdicts import Verdict, verdict


def by_count(plan: Plan) -> list[Verdict]:
    """From no new receiver up to the plan's number. By construction, so each design extends the last."""
    with progress.span(0, 0.4):
        design = find_design(replace(plan.refining, optimiser="construction")).design
    with progress.span(0.4, 1, "Scoring each number of receivers"):
        counts = progress.each(range(len(design) + 1))
        return [verdict(plan.scenario, plan.method, plan.existing, design[:count]) for count in counts]
