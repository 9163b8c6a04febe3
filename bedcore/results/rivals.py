"""The designs that a result is held against: an evenly spaced one, and the shortcut's."""

from dataclasses import replace

from bedcore.optimisers import optimised
from bedcore.optimisers.baselines import STEPS, even_design, even_designs
from bedcore.plan import Plan
from bedcore.results.result import Result, Role
from bedcore.results.solving import judge


def evenly_spaced(plan: Plan) -> tuple[Role, Result]:
    """The better way to space the plan's receivers evenly, and which way that is if there was a
    choice.
    """
    best = even_design(plan)
    spacings = {design: spacing for spacing, design in even_designs(plan).items()}
    role = Role.EVEN
    if len(spacings) > 1:
        role = Role.EQUAL_STEPS if spacings[best] == STEPS else Role.EQUAL_RATIOS
    return role, judge(plan, best)


def by_shortcut(plan: Plan) -> Result:
    """D_N's design.

    It cannot be asked about one quantity, so it designs for everything, whatever the question.
    """
    about_everything = replace(plan, scenario=plan.scenario.but(question="all"))
    return judge(plan, optimised(about_everything.with_estimator("dn")).design)
