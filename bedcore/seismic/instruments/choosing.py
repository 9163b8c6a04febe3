"""A design's new fibres: the best of the listed routes, and then any new cable."""

from collections.abc import Sequence

from bedcore import progress
from bedcore.arrays import Position
from bedcore.errors import InputError, count_of
from bedcore.optimisers import Found
from bedcore.plan import Plan
from bedcore.runtime import clock
from bedcore.seismic.instruments import plans
from bedcore.seismic.instruments.laying import lay_cable
from bedcore.seismic.instruments.scoring import quick_eig
from bedcore.seismic.network.scenario import network_of


def ranked(plan: Plan, routes: Sequence[Position]) -> list[Position]:
    """The most informative first, each as the only addition to what exists."""
    if len(routes) < 2:
        return list(routes)
    eigs = {
        route: quick_eig(plan, [route]) for route in progress.each(routes, "Scoring each route")
    }
    return sorted(routes, key=lambda route: -eigs[route])


def _listed(plan: Plan) -> Found:
    """Each is the best, given those before it."""
    scenario = network_of(plan)
    count = round(scenario.new_routes)
    left = [each for each in scenario.candidate_routes if each not in plan.existing]
    if count > len(left):
        raise InputError(
            f"new_routes is {count}, but {count_of(len(left), 'route is', 'routes are')} listed to "
            "choose among. Give --routes."
        )
    chosen: list[Position] = []
    with clock.stopwatch() as seconds, progress.timed():
        for _ in progress.each(range(count)):
            best, *left = ranked(plans.beside(plan, chosen), left)
            chosen.append(best)
    return Found(tuple(chosen), seconds())


def new_fibres(plan: Plan) -> Found:
    """As many as the scenario's `new_routes` and `cable_length` ask for, which may be none."""
    scenario = network_of(plan)
    if not scenario.cable_length:
        return _listed(plan)
    share = 0.3 if scenario.new_routes else 0  # Of the time.
    with progress.span(0, share):
        found = _listed(plan)
    with progress.span(share, 1):
        return found.followed_by(lay_cable(plans.beside(plan, found.design)))
