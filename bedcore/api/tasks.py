"""For each kind of task, the checks and the choices that turn a caller's request into the plan to
run.
"""

from collections.abc import Iterable, Sized
from typing import Any

from bedcore import estimate, progress
from bedcore.api import telling, unused
from bedcore.api.options import Positions, Request
from bedcore.api.rules import rules_for
from bedcore.arrays import Position
from bedcore.errors import InputError, choice, quoted
from bedcore.estimators import REGISTRY
from bedcore.plan import Plan
from bedcore.results import study
from bedcore.results.result import Result

VIEW_ARGUMENTS = {
    "count": (),
    "budget": ("sensors", "budget"),
    "questions": ("other",),
    "mishaps": (),
    "adaptive": ("policy",),
    "instruments": ("budget",),
}
"""What each view of the trade-offs takes besides the plan, in order."""
USUAL_BUDGETS = (256, 1024, 4096)
"""A study's numbers of samples."""


def check_options(request: Request) -> None:
    """For any task with one estimator."""
    plan = request.plan
    if "estimator" in request.given:
        plan.method.estimator_for(plan.scenario)
    unused.require_sizes_used(request, [plan.method.estimator])
    rules_for(plan.scenario).require_settings_used(request)


def scored_design(request: Request, design: Positions) -> tuple[Position, ...]:
    """The positions of the `design`, which must be one that a search with these options allows."""
    check_options(request)
    new = request.plan.scenario.make_space().positions(design)
    unused.require_count(request, new, rules_for(request.plan.scenario).chooses_count)
    unused.require_within_constraints(request, new)
    return new


def design_plan(request: Request) -> Plan:
    """For the search of all that was asked for."""
    check_options(request)
    rules = rules_for(request.plan.scenario)
    if task := rules.own_search(request.plan):
        unused.require_own_search(request, task, "exchange")
    return rules.searching(request)


def view_arguments(view: str, given: dict[str, Any]) -> list[Any]:
    """Of those that were `given` to `tradeoff`, the ones that this `view` takes.

    It refuses the others.
    """
    takes = VIEW_ARGUMENTS[view]
    if given["policy"] not in (True, False, None):
        raise InputError(f"policy must be True or False, not {quoted(given['policy'])}.")
    is_given = {name: given[name] is not None for name in ("budget", "other")}
    is_given["policy"] = bool(given["policy"])
    is_given["sensors"] = (
        len(given["sensors"]) > 0 if isinstance(given["sensors"], Sized) else bool(given["sensors"])
    )
    for name in given:
        if is_given[name] and name not in takes:
            views = " and ".join(each for each, names in VIEW_ARGUMENTS.items() if name in names)
            raise InputError(
                f"The view {view} has no use for {name}, which is for {views}. Leave it out."
            )
        if not is_given[name] and name in takes and view in ("budget", "questions"):
            raise InputError(f"The view {view} needs {' and '.join(takes)}.")
    return [given[name] for name in takes]


def view_plan(request: Request, view: str) -> Plan:
    """For a view of the trade-offs."""
    plan = request.plan
    task = f"The view {view}"
    rules = rules_for(plan.scenario)
    is_buying = view == "instruments"
    unused.require_sizes_used(request, [plan.method.estimator])
    rules.require_settings_used(request, is_buying)
    if is_buying:
        return rules.searching(request, buying=True)
    rules.require_only_information(request, task)
    if view == "mishaps":
        plan = rules.for_information(plan)
        return rules_for(plan.scenario).searching(Request(plan, request.given))
    rules.require_only_receivers(task)
    optimiser = plan.scenario.optimiser if view == "count" else "exchange"
    unused.require_own_search(request, task, optimiser, any_estimator=view == "count")
    if view == "budget":
        unused.refuse(request, ["receivers"], f"{task} places as many as the budget buys")
    return plan


def _study_values(
    request: Request, option: str, argument: str, listed: Any, usual: Iterable[Any]
) -> list[Any]:
    """Those `listed` in the study's own `argument`; or else the shared `option`'s; or else the
    `usual` ones.
    """
    single = getattr(request.plan.method, option) if option in request.given else None
    if listed is None:
        return list(usual) if single is None else [single]
    values = (
        list(listed) if isinstance(listed, Iterable) and not isinstance(listed, str) else [listed]
    )
    if single is not None and str(single) not in map(str, values):
        raise InputError(
            f"{option} is {single}, which is not among the study's {argument}. Give only "
            f"{argument}."
        )
    return values


def study_grid(
    request: Request, estimators: Any, budgets: Any, *, resumes: bool
) -> tuple[list[str], list[int]]:
    """Its estimators and budgets.

    If it `resumes`, every setting is used, to tell whether the file is this study's.
    """
    plan = request.plan
    rules = rules_for(plan.scenario)
    rules.require_only_receivers("A study")
    names = _study_values(
        request, "estimator", "estimators", estimators, study.usual_estimators(plan.scenario)
    )
    if not resumes:
        unused.require_sizes_used(request, [choice("estimator", name, REGISTRY) for name in names])
        rules.require_settings_used(request)
        rules.require_only_information(request, "A study")
    return names, _study_values(request, "samples", "budgets", budgets, USUAL_BUDGETS)


def searched(request: Request) -> Result:
    """The design and its score.

    Its errors take as long again, and wait until its report is wanted.
    """
    plan = design_plan(request)
    with progress.span(0, 0.95):
        found = plan.scenario.search(plan)
    with progress.span(0.95, 1, "Scoring the design on fresh samples"):
        score = estimate.referee(plan.scenario, plan.method, [*plan.existing, *found.design])
    return telling.bare_result(plan, found.design, score, found)
