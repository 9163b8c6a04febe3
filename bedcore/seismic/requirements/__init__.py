"""A network that must locate a share of a zone's events within a distance: the least that does, or what prevents it."""

from dataclasses import replace

from bedcore import progress
from bedcore.errors import InputError
from bedcore.optimisers import Design, found_by, refereed
from bedcore.plan import Plan
from bedcore.runtime import clock
from bedcore.seismic import by_picks
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.network.zone import LIKE_KM
from bedcore.seismic.requirements import limits
from bedcore.seismic.requirements.fewest import ShareSearch, cheapest, fewest


def has_requirement(plan: Plan) -> bool:
    """Whether a requirement, and not the plan's count of receivers, decides how many there are."""
    return isinstance(plan.scenario, Network) and plan.scenario.has_requirement


def meet_requirement(plan: Plan) -> Design:
    """The fewest or cheapest new stations that were found to pass. If none pass, it is the best of the most allowed."""
    scenario, seed = plan.scenario, plan.method.seed
    assert isinstance(scenario, Network)
    if doubts := scenario.required_zone.doubts:  # Such a zone passes far too easily.
        raise InputError(f"{' '.join(doubts)} Give a zone that reaches at least {LIKE_KM} m.")
    with progress.span(0, 0.85, "Looking for the least that passes"), clock.stopwatch() as seconds, progress.timed():
        search = ShareSearch(plan)
        design = search.feasible.design(cheapest(search) if scenario.minimise == "cost" else fewest(search))
    with progress.span(0.85, 1):
        found = refereed(plan, found_by(search, design, seconds()))
        share = by_picks.required_share(scenario, [*plan.existing, *design], seed)
        if scenario.is_met_by(share):
            return replace(found, met=True)
        limit = limits.limit_of(plan, design)
    reached = limits.percent(share, float(scenario.share))
    verdict = f"The requirement is not met: {len(design)} new station(s) reach {reached}. {limit.sentence}"
    return replace(
        found, met=False, limited_by=limit.causes, _limit=limit.sentence, warnings=(verdict, *found.warnings)
    )
