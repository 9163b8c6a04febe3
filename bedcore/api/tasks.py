"""For each kind of task, the checks and the choices that turn a caller's request into the plan to run."""

import dataclasses
from collections.abc import Iterable, Sized
from typing import Any

from bedcore.api import unused
from bedcore.api.options import Positions, Request
from bedcore.arrays import Position
from bedcore.errors import InputError, choice, quoted
from bedcore.estimators import REGISTRY
from bedcore.plan import Plan
from bedcore.seismic.instruments import require_only_stations
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.requirements import has_requirement
from bedcore.stored import studies

VIEW_ARGUMENTS = {"budget": ("sensors", "budget"), "questions": ("other",), "adaptive": ("policy",)}
VIEW_ARGUMENTS |= {"instruments": ("budget",)}
"""What each view of the trade-offs takes besides the plan, in order."""
USUAL_BUDGETS = (256, 1024, 4096)
"""A study's numbers of samples."""


def check_options(request: Request) -> None:
    """For any task with one estimator."""
    plan = request.plan
    if "estimator" in request.given:
        plan.method.estimator_for(plan.scenario)
    unused.require_sizes_used(request, [plan.method.estimator])
    unused.require_network_settings_used(request)


def scored_design(request: Request, design: Positions) -> list[Position]:
    """The existing receivers and those of the `design`, which must be one that a search with these options allows."""
    check_options(request)
    new = request.plan.scenario.positions(design)
    unused.require_count(request, new)
    unused.require_within_constraints(request, new)
    return [*request.plan.existing, *new]


def _with_most_stations(request: Request) -> Plan:
    """Where the search chooses the count, the `receivers` are the most that it may try."""
    plan = request.plan
    if "receivers" not in request.given:
        return plan
    if "most_stations" in request.given and plan.scenario.settings["most_stations"] != plan.receivers:
        raise InputError("Here receivers and most_stations both set the most new stations to try. Give only one.")
    return dataclasses.replace(plan, scenario=plan.scenario.but(most_stations=plan.receivers))


def design_plan(request: Request) -> Plan:
    """For the search of all that was asked for."""
    check_options(request)
    plan, scenario = request.plan, request.plan.scenario
    if not (isinstance(scenario, Network) and scenario.has_budget):
        if has_requirement(plan):
            unused.require_own_search(request, "Meeting a requirement", "exchange")
        elif not plan.receivers:
            unused.require_own_search(request, "Laying only fibre", "exchange")
    return _with_most_stations(request) if request.search_chooses_count else plan


def view_arguments(view: str, given: dict[str, Any]) -> list[Any]:
    """Of those that were `given` to `tradeoff`, the ones that this `view` takes. It refuses the others."""
    takes = VIEW_ARGUMENTS.get(view, ())
    if given["policy"] not in (True, False, None):
        raise InputError(f"policy must be True or False, not {quoted(given['policy'])}.")
    is_given = {name: given[name] is not None for name in ("budget", "other")}
    is_given["policy"] = bool(given["policy"])
    is_given["sensors"] = len(given["sensors"]) > 0 if isinstance(given["sensors"], Sized) else bool(given["sensors"])
    for name in given:
        if is_given[name] and name not in takes:
            views = " and ".join(each for each, names in VIEW_ARGUMENTS.items() if name in names)
            raise InputError(f"The view {view} has no use for {name}, which is for {views}. Leave it out.")
        if not is_given[name] and name in takes and view in ("budget", "questions"):
            raise InputError(f"The view {view} needs {' and '.join(takes)}.")
    return [given[name] for name in takes]


def view_plan(request: Request, view: str) -> Plan:
    """For a view of the trade-offs."""
    plan, task = request.plan, f"The view {view}"
    unused.require_sizes_used(request, [plan.method.estimator])
    unused.require_network_settings_used(request, has_budget=view == "instruments")
    if view == "instruments":
        return _with_most_stations(request) if isinstance(plan.scenario, Network) else plan
    unused.refuse_requirement(request, task)
    if view == "mishaps":
        has_budget = isinstance(plan.scenario, Network) and plan.scenario.has_budget
        return _with_most_stations(request) if has_budget else plan
    require_only_stations(plan, task)
    optimiser = plan.scenario.optimiser if view == "count" else "exchange"
    unused.require_own_search(request, task, optimiser, any_estimator=view == "count")
    if view == "budget":
        unused.refuse(request, ["receivers"], f"{task} places as many as the budget buys")
    return plan


def _study_values(request: Request, option: str, argument: str, listed: Any, usual: Iterable[Any]) -> list[Any]:
    """Those `listed` in the study's own `argument`; or else the shared `option`'s; or else the `usual` ones."""
    single = getattr(request.plan.method, option) if option in request.given else None
    if listed is None:
        return list(usual) if single is None else [single]
    values = list(listed) if isinstance(listed, Iterable) and not isinstance(listed, str) else [listed]
    if single is not None and str(single) not in map(str, values):
        raise InputError(f"{option} is {single}, which is not among the study's {argument}. Give only {argument}.")
    return values


def study_grid(request: Request, estimators: Any, budgets: Any, *, resumes: bool) -> tuple[list[str], list[int]]:
    """Its estimators and budgets. If it `resumes`, every setting is used, to tell whether the file is this study's."""
    plan = request.plan
    require_only_stations(plan, "A study")
    names = _study_values(request, "estimator", "estimators", estimators, studies.usual_estimators(plan.scenario))
    if not resumes:
        unused.require_sizes_used(request, [choice("estimator", name, REGISTRY) for name in names])
        unused.require_network_settings_used(request)
        unused.refuse_requirement(request, "A study")
    return names, _study_values(request, "samples", "budgets", budgets, USUAL_BUDGETS)
