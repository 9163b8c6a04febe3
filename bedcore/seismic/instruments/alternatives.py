"""What stands beside every network's design: a plain ring of as many stations and arrays, and
station corrections.
"""

from collections.abc import Sequence
from dataclasses import replace

from bedcore.arrays import Position
from bedcore.errors import InputError
from bedcore.optimisers.baselines import ring_design
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.plan import Plan
from bedcore.seismic import by_picks
from bedcore.seismic.by_picks import Performance
from bedcore.seismic.instruments import plans
from bedcore.seismic.network.instruments import stations_in
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.requirements.fewest import ShareSearch

AS_LARGE, AS_MANY = 1.05, 0.02
"""An error up to this many times another, and a share that is lower by this much, count as about as
good.
"""
NO_GAIN = (
    "since the velocity error that is set here does less harm than what corrections usually leave"
)


def _ring(plan: Plan, scenario: Network, count: int) -> tuple[Position, ...] | None:
    """The best of several, by what the design aims at.

    None for no station, or if the ground has no room.
    """
    if not count:
        return None
    try:
        counted = replace(plan, receivers=count)
        feasible = FeasibleSet(counted)
    except InputError:  # A user's own design can be scored even where no search could run.
        return None
    return (
        feasible.design(ShareSearch(plan).best_ring(count))
        if scenario.has_requirement
        else ring_design(plans.coarsened(counted))
    )


def alternatives(plan: Plan, design: Sequence[Position]) -> dict[str, Performance]:
    """Under "ring", and "corrected" for the same design with corrections.

    Either is left out if it does not apply.
    """
    scenario = network_of(plan)
    seed = plan.method.seed
    found = {}
    alike = plans.like(plan, design)
    if ring := _ring(alike, network_of(alike), len(stations_in(design))):
        found["ring"] = by_picks.performance(scenario, [*alike.existing, *ring], seed)
    if scenario.gains_by_corrections:
        found["corrected"] = by_picks.performance(
            scenario.but(velocities="corrected"), [*plan.existing, *design], seed
        )
    return found


def is_no_gain(corrected: Performance, own: Performance) -> bool:
    """Whether corrections would make an error clearly larger.

    They can, as they replace the error that is set.
    """
    errors = zip(corrected.by_picks or (), own.by_picks or (), strict=False)
    return any(after > AS_LARGE * before for after, before in errors)


def is_about_as_good(one: Performance, other: Performance) -> bool:
    """Whether `one` is no worse than the `other` in any figure, by a margin that would matter."""
    if one.by_picks is None or other.by_picks is None:
        return False
    errors = zip(one.by_picks, other.by_picks, strict=True)
    shares = ((one.located or 0, other.located or 0), (one.share or 0, other.share or 0))
    return all(own <= AS_LARGE * its for own, its in errors) and all(
        own >= its - AS_MANY for own, its in shares
    )
