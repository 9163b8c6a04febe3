"""A network that must locate a share of a zone's events within a distance: the least that does, or
what prevents it.
"""

from bedcore import progress
from bedcore.caveats import Caveat
from bedcore.errors import InputError, count_of
from bedcore.optimisers import Found, found_by
from bedcore.plan import Plan
from bedcore.runtime import clock
from bedcore.seismic import by_picks
from bedcore.seismic.network.scenario import network_of
from bedcore.seismic.network.zone import LIKE_KM
from bedcore.seismic.requirements import limits
from bedcore.seismic.requirements.fewest import ShareSearch, cheapest, fewest


class Shortfall(Caveat):
    """The requirement is not met. A report says so in its headline, and not among its warnings."""

    limit: str = ""
    """What stands in the way, as a sentence."""


def meet_requirement(plan: Plan) -> Found:
    """The fewest or cheapest new stations that were found to pass.

    If none pass, it is the best of the most allowed.
    """
    scenario = network_of(plan)
    if doubts := scenario.required_zone.doubts:  # Such a zone passes far too easily.
        raise InputError(f"{' '.join(doubts)} Give a zone that reaches at least {LIKE_KM} m.")
    with (
        progress.span(0, 0.9, "Looking for the least that passes"),
        clock.stopwatch() as seconds,
        progress.timed(),
    ):
        search = ShareSearch(plan)
        chosen = cheapest(search) if scenario.minimise == "cost" else fewest(search)
    found = found_by(search, search.feasible.design(chosen), seconds())
    with progress.span(0.9, 1):
        share = by_picks.required_share(scenario, [*plan.existing, *found.design], plan.method.seed)
        if scenario.is_met_by(share):
            return found._replace(facts={"met": True})
        limit = limits.limit_of(plan, found.design)
    stations = count_of(len(found.design), "new station reaches", "new stations reach")
    reached = limits.percent(share, float(scenario.share))
    shortfall = Shortfall(f"The requirement is not met: {stations} {reached}. {limit.sentence}")
    shortfall.limit = limit.sentence
    return found._replace(
        warnings=(shortfall, *found.warnings), facts={"met": False, "limited_by": limit.causes}
    )
