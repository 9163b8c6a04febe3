"""What a lesson may say and check of one design. docs/teaching.md explains each fact."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from bedcore import estimate
from bedcore.arrays import Array
from bedcore.plan import Plan
from bedcore.results.accuracy import Accuracy, Verdict
from bedcore.scenarios import Avo, Co2
from bedcore.scenarios.location import Location
from bedcore.seismic import coverage
from bedcore.seismic.network.scenario import Network
from pages.components.charts import reflections
from pages.components.frame import words

_nats, _degrees, _metres = words.nats, "{:.0f}°".format, "{:,.0f} m".format
FORMATS: dict[str, Callable[[Any], str]] = {
    "eig": _nats,
    "claimed": _nats,
    "position": _metres,
    "noise": "{:g}".format,
    "error": words.figure,
    "prior_error": words.figure,
    "spread": words.figure,
    "tilt": _degrees,
    "crossing": _degrees,
    "critical_from": _metres,
    "critical_middle": _metres,
    "critical_to": _metres,
    "critical_receivers": words.receivers,
    "gap": _degrees,
}
"""Facts that are numbers, and how each is written. A chance is written to suit its standard error."""
NUMBERS = (*FORMATS, "chance", "prior_chance")
PLACEHOLDERS = ("design", "before", "after", *NUMBERS)


@dataclass(frozen=True)
class Case:
    """One option, or a step's only design, worked out."""

    plan: Plan
    verdict: Verdict
    numbers: dict[str, float]
    """Those of the facts that its scenario has."""
    texts: dict[str, str]


def middle_event(scenario: Location) -> Array:
    return scenario.parameters(4096, 0).mean(axis=0)


def _angles(scenario: Location, positions: Array) -> dict[str, float]:
    """A delay grows fastest along the ray, and its arc lies across that."""
    steps = 25 * np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])
    times = scenario.forward(middle_event(scenario) + steps, positions)
    rays = np.degrees(np.arctan2(times[:, 0] - times[:, 2], times[:, 1] - times[:, 3]))

    def between(one: float, other: float) -> float:
        return float(abs((one - other + 90) % 180 - 90))

    return {
        "tilt": between(rays[-1], 0),
        "crossing": max((between(*pair) for pair in combinations(rays, 2)), default=0),
    }


def _of_geometry(plan: Plan, design: tuple[Any, ...]) -> dict[str, float]:
    scenario, whole = plan.scenario, [*plan.existing, *design]
    if isinstance(scenario, Network):
        return {"gap": coverage.azimuthal_gap(scenario, whole)}
    table = scenario.table([design], 4096, 0)
    facts = {"position": design[-1], "spread": float((table.data.std(axis=1) / table.noise).max())}
    if isinstance(scenario, Location):
        facts |= _angles(scenario, np.array(whole))
    elif isinstance(scenario, Avo | Co2):
        start, middle, end = reflections.critical_range(scenario).tolist()
        facts |= {"critical_from": start, "critical_middle": middle, "critical_to": end}
        facts["critical_receivers"] = sum(start <= x <= end for x in design)
    return facts


def _of_accuracy(prefix: str, found: Accuracy) -> dict[str, float]:
    return {f"{prefix}error": found.errors[0]} | ({} if found.chance is None else {f"{prefix}chance": found.chance})


def case_of(plan: Plan, verdict: Verdict, before: Verdict) -> Case:
    scenario = plan.scenario
    claimed = estimate.score(scenario, plan.method, [*plan.existing, *verdict.design]).eig
    numbers = {"eig": verdict.score.eig, "claimed": claimed, "noise": scenario.noise}
    numbers |= _of_accuracy("", verdict.accuracy) | _of_accuracy("prior_", before.accuracy)
    numbers |= _of_geometry(plan, verdict.design)
    texts = {name: FORMATS[name](value) for name, value in numbers.items() if name in FORMATS} | {
        "design": words.places(scenario, verdict.design),
        "before": words.level(scenario, before.accuracy),
        "after": words.level(scenario, verdict.accuracy),
        "noise": f"{scenario.noise:g} {scenario.noise_unit}".strip(),
    }
    if scenario.kind == "yes-no":
        texts |= {"chance": words.chance(verdict.accuracy), "prior_chance": words.chance(before.accuracy)}
    return Case(plan, verdict, numbers, texts)
