"""A network's search: for a count of stations, for a requirement, or for a budget."""

from bedcore import progress
from bedcore.caveats import Caveat
from bedcore.errors import count_of
from bedcore.optimisers import Found, optimised
from bedcore.plan import Plan
from bedcore.seismic import by_picks
from bedcore.seismic.instruments import plans, spending
from bedcore.seismic.instruments.choosing import new_fibres
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.requirements import Shortfall, meet_requirement


def search(plan: Plan) -> Found:
    """All that the plan asks for. A budget comes first, and a requirement is then only checked."""
    scenario = network_of(plan)
    if scenario.has_budget:
        return _for_budget(plan, scenario)
    if scenario.has_requirement:
        return _for_requirement(plan, scenario)
    return _for_count(plan, scenario)


def _stations(plan: Plan) -> Found:
    return optimised(plans.coarsened(plan)) if plan.receivers else Found()


def _stations_and_fibre(plan: Plan) -> Found:
    """The fibre is laid beside a first choice of stations, which are then placed again beside the
    fibre.
    """
    share = 0.15 if plan.receivers else 0
    with progress.span(0, share):
        first = _stations(plan)
    with progress.span(share, 1 - share):
        fibres = new_fibres(plans.beside(plan, first.design))
    with progress.span(1 - share, 1):
        stations = _stations(plans.beside(plan, fibres.design))
    return first._replace(design=(), warnings=()).followed_by(stations).followed_by(fibres)


def _for_count(plan: Plan, scenario: Network) -> Found:
    """The plan's count of receivers, and any fibre that the scenario asks for."""
    found = _stations_and_fibre(plan) if scenario.lays_fibre else _stations(plan)
    if scenario.arrays <= plan.receivers:
        return found
    arrays = count_of(round(scenario.arrays), "array counts", "arrays count")
    fewer = Caveat(f"The {arrays} among the receivers, of which there are only {plan.receivers}.")
    return found._replace(warnings=(*found.warnings, fewer))


def _for_requirement(plan: Plan, scenario: Network) -> Found:
    """Any fibre is laid first, and then the fewest stations that pass beside it."""
    share = 0.4 if scenario.lays_fibre else 0
    with progress.span(0, share):
        fibres = new_fibres(plan)
    with progress.span(share, 1):
        stations = meet_requirement(plans.beside(plan, fibres.design))
    return stations.followed_by(fibres)


def _for_budget(plan: Plan, scenario: Network) -> Found:
    found = spending.best_mix(plan)
    if not scenario.has_requirement:
        return found
    share = by_picks.required_share(scenario, [*plan.existing, *found.design], plan.method.seed)
    if scenario.is_met_by(share):
        return found._replace(facts={"met": True})
    verdict = Shortfall(
        "The requirement is not met by the most informative mix that this budget buys."
    )
    return found._replace(warnings=(verdict, *found.warnings), facts={"met": False})
