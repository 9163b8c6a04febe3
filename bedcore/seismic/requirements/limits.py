"""What keeps a network from its requirement.

Each cause is taken away in turn, to see what share that would give.
"""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Position, as_design
from bedcore.errors import count_of
from bedcore.plan import Plan
from bedcore.seismic import by_picks
from bedcore.seismic.network.scenario import LEAST_NOISE, Network, network_of
from bedcore.seismic.requirements.fewest import ShareSearch, fewest

REMEDIES = {
    "ground": "with stations free to stand anywhere",
    "background": "with no background noise",
    "velocities": "with exact velocities",
    "picks": "with ten times finer picks",
}
"""Each cause, and how a sentence says that it has been taken away."""
SPREADS = (0.5, 1, 1.5, 2.5)
"""The radii of the layouts on free ground, as multiples of the zone's size."""
WORTH_NAMING = 0.02
"""A rise in the share that is clearly more than the scatter of the simulation."""


class Limit(NamedTuple):
    """The `causes` are keys of `REMEDIES`. They are empty if it is only the number of stations."""

    causes: tuple[str, ...]
    sentence: str


def percent(share: float, required: float) -> str:
    """A share that falls just short is rounded down, so that it never reads as the required one."""
    return f"{int(100 * share)}%" if required - 0.01 < share < required else f"{share:.0%}"


def _on_free_ground(scenario: Network, count: int) -> list[tuple[Position, ...]]:
    """Layouts that cover discs about the zone evenly, like a sunflower's seeds, whatever bars the
    ground there.
    """
    events = scenario.required_zone.events(scenario.parameters(1024, 0), 0)
    middle = events[:, :2].mean(axis=0)
    reach = np.quantile(np.linalg.norm(events[:, :2] - middle, axis=1), 0.9)
    size = reach + 0.5 * np.median(events[:, 2] - scenario.region.relief.depth(events))
    golden_angle = np.pi * (3 - 5**0.5)
    angles = golden_angle * np.arange(count)
    radii = np.sqrt((np.arange(count) + 0.5) / count)  # Each station then has an equal area.
    disc = radii[:, None] * np.column_stack([np.sin(angles), np.cos(angles)])
    return [
        as_design(scenario.make_space().from_flat(middle + spread * size * disc))
        for spread in SPREADS
    ]


def _share_without(plan: Plan, design: Sequence[Position], causes: Collection[str]) -> float:
    scenario = network_of(plan)
    seed = plan.method.seed
    if "background" in causes:
        scenario = scenario.but(background=1e-6)
    if "velocities" in causes:
        scenario = scenario.but(velocities="exact")
    if "picks" in causes:
        least = {
            name: scenario.about_settings[name]["low"]
            for name in ("amplitude_error", "slowness_error")
        }
        least["noise"] = LEAST_NOISE
        scenario = scenario.but(
            **{name: max(scenario.settings[name] / 10, low) for name, low in least.items()}
        )
    layouts = [design]
    if "ground" in causes:
        layouts += _on_free_ground(scenario, round(scenario.most_stations))
    best = max(
        layouts, key=lambda layout: by_picks.share_within(scenario, [*plan.existing, *layout], seed)
    )
    return by_picks.required_share(scenario, [*plan.existing, *best], seed)


def _with_corrections(plan: Plan, design: Sequence[Position]) -> str:
    """If they would let it pass, far fewer stations may do."""
    scenario = network_of(plan).but(velocities="corrected")
    share = by_picks.required_share(scenario, [*plan.existing, *design], plan.method.seed)
    if not scenario.is_met_by(share):
        return f"Station corrections would give {percent(share, float(scenario.share))}."
    count = min(len(fewest(ShareSearch(replace(plan, scenario=scenario)))), len(design))
    subject = count_of(count, "new station") if count else "the network as it stands"
    return f"With station corrections, {subject} would meet it."


def limit_of(plan: Plan, design: Sequence[Position]) -> Limit:
    """For a `design` that fails.

    Causes that alone keep it from passing come first, and else all that hold it back.
    """
    scenario = network_of(plan)
    required = float(scenario.share)
    reached = _share_without(plan, design, ())
    shares = {cause: _share_without(plan, design, [cause]) for cause in REMEDIES}
    helpful = [cause for cause, share in shares.items() if share > reached + WORTH_NAMING]
    causes = [cause for cause in helpful if shares[cause] >= required]
    if not causes and _share_without(plan, design, REMEDIES) >= required:
        # One cause can hide another, so each is also tried with all the others taken away.
        causes = [
            cause
            for cause in REMEDIES
            if _share_without(plan, design, REMEDIES.keys() - {cause}) < required
        ]
    if not (causes := causes or helpful):
        return Limit(
            (),
            "Neither the velocities, the background nor the ground limits it. It needs more "
            "stations.",
        )
    named = " and ".join(f"the {cause}" for cause in causes)
    remedies = ", and ".join(
        f"{percent(shares[cause], required)} {REMEDIES[cause]}" for cause in causes
    )
    sentence = f"It is limited by {named}: the share would be {remedies}."
    if not scenario.has_picks:
        sentence = sentence.replace("picks", "amplitudes and bearings")
    if len(causes) > 1 and max(shares.values()) < required:
        sentence += " None of these would be enough by itself."
    if "velocities" in causes and scenario.gains_by_corrections:
        sentence += f" {_with_corrections(plan, design)}"
    return Limit(tuple(causes), sentence)
