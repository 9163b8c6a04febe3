"""Which instruments a network gets, as well as where.

Any optimiser places seismometers and arrays. This package adds what is no choice among candidates:

- `laying` searches for the course of a new cable, and `choosing` picks among listed routes;
- `spending` shares a budget between the kinds;
- `hearing` says what a fibre hears along its length.

`plans` holds what they share.
"""

from dataclasses import replace

from bedcore import progress
from bedcore.errors import InputError
from bedcore.optimisers import Design, Found, find_design, optimised, refereed
from bedcore.plan import Plan
from bedcore.seismic import by_picks
from bedcore.seismic.instruments import plans, spending
from bedcore.seismic.instruments.choosing import new_fibres
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.requirements import meet_requirement


def _stations(plan: Plan) -> Found:
    return optimised(plans.coarsened(plan)) if plan.receivers else Found()


def _stations_and_fibre(plan: Plan) -> Found:
    """The fibre is laid beside a first choice of stations, which are then placed again beside the fibre."""
    share = 0.15 * bool(plan.receivers)
    with progress.span(0, share):
        first = _stations(plan)
    with progress.span(share, 1 - share):
        fibres = new_fibres(plans.beside(plan, first.design))
    with progress.span(1 - share, 1):
        stations = _stations(plans.beside(plan, fibres.design))
    return first._replace(design=(), warnings=()).followed_by(stations).followed_by(fibres)


def _for_count(plan: Plan, scenario: Network) -> Design:
    """The plan's count of receivers, and any fibre that the scenario asks for."""
    with progress.span(0, 0.85):
        found = _stations_and_fibre(plan) if scenario.lays_fibre else _stations(plan)
    if scenario.arrays > plan.receivers:
        fewer = f"The {scenario.arrays:g} arrays count among the receivers, of which there are only {plan.receivers}."
        found = found._replace(warnings=(*found.warnings, fewer))
    with progress.span(0.85, 1):
        return refereed(plan, found)


def _for_requirement(plan: Plan, scenario: Network) -> Design:
    """Any fibre is laid first, and then the fewest stations that pass beside it."""
    with progress.span(0, 0.4 * scenario.lays_fibre):
        fibres = new_fibres(plan)
    with progress.span(0.4 * scenario.lays_fibre, 1):
        found = meet_requirement(plans.beside(plan, fibres.design))
    return replace(
        found,
        design=found.design + fibres.design,
        stations=found.stations + tuple(map(scenario.station, fibres.design)),
        warnings=found.warnings + fibres.warnings,
        seconds=found.seconds + fibres.seconds,
        evaluations=found.evaluations + fibres.evaluations,
    )


def _for_budget(plan: Plan, scenario: Network) -> Design:
    """A requirement is then only checked."""
    with progress.span(0, 0.9):
        found = spending.best_mix(plan)
    with progress.span(0.9, 1):
        result = refereed(plan, found)
    if not scenario.has_requirement:
        return result
    if scenario.is_met_by(by_picks.required_share(scenario, [*plan.existing, *found.design], plan.method.seed)):
        return replace(result, met=True)
    verdict = "The requirement is not met by the most informative mix that this budget buys."
    return replace(result, met=False, warnings=(verdict, *result.warnings))


def most_informative(plan: Plan) -> Design:
    """For the plan's count of receivers and any fibre, or for a network's budget. It does not aim at a requirement."""
    scenario = plan.scenario
    if not isinstance(scenario, Network):
        return find_design(plan)
    return _for_budget(plan, scenario) if scenario.has_budget else _for_count(plan, scenario)


def whole_design(plan: Plan) -> Design:
    """All that the plan asks for: its receivers, and for a network any fibre, requirement or budget."""
    scenario = plan.scenario
    if isinstance(scenario, Network) and scenario.has_requirement and not scenario.has_budget:
        return _for_requirement(plan, scenario)
    return most_informative(plan)


def require_only_stations(plan: Plan, task: str) -> None:
    """Refuses a new fibre or a budget, which a `task` that places a number of stations would silently leave out."""
    scenario = plan.scenario
    if isinstance(scenario, Network) and (scenario.lays_fibre or scenario.has_budget):
        raise InputError(
            f"{task} places only stations, so it cannot use a network's cable_length, new_routes or budget. Unset "
            "them. To have a fibre beside the stations, find it with design, and give it as existing."
        )
