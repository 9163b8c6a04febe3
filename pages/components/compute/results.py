"""The computations that pages add to `bedcore.results`.

Each takes hashable values, so that a page can cache it.
"""

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.estimators import REGISTRY
from bedcore.estimators.algebra import compile_particles
from bedcore.estimators.laplace import linear_criteria
from bedcore.plan import Plan
from bedcore.results import solving
from bedcore.results.result import Result
from bedcore.scenarios import Avo, DnFailure, SourceLocation
from bedcore.stored import registry


def outcome(plan: Plan) -> Result:
    """All that the plan's own page draws."""
    with progress.span(0, 0.95):
        result = solving.solve(plan)
    with progress.span(0.95, 1):
        return solving.with_curve(result, plan)


def designed(plan: Plan) -> Result:
    """Only as much as a comparison of designs needs."""
    with progress.span(0, 0.9):
        found = plan.scenario.search(plan)
    with progress.span(0.9, 1):
        return solving.judge_found(plan, found)


def warm_up() -> None:
    """Loads all that a helper's first job would otherwise wait for."""
    compile_particles()
    outcome(Plan(Avo()))


def warm_up_all() -> bool:
    """Also the travel times of the built-in sections, and the example network.

    A helper's result may not be None.
    """
    warm_up()
    for scenario in (SourceLocation(), DnFailure()):
        solving.curve(Plan(scenario), ())
    solving.judge(Plan.of(registry.by_name("network")), ())
    return True


def criteria(plan: Plan, placed: tuple[float, ...]) -> dict[str, Array]:
    scenario = plan.scenario
    fixed = [*plan.existing, *placed]
    if REGISTRY["laplace"].refusal(scenario.problem):
        raise InputError(
            "The linear criteria need Gaussian noise, and cannot answer a yes/no question."
        )
    experiment = scenario.experiment([scenario.candidates, fixed], 512, plan.method.seed)
    count = len(scenario.candidates)
    return linear_criteria(experiment, experiment.rows[count:], np.arange(count))
