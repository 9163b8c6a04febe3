"""What a lesson may say and check of one design. docs/teaching.md explains each fact."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from bedcore import estimate
from bedcore.plan import Plan
from bedcore.report import amounts, sentences, words
from bedcore.results.accuracy import Accuracy
from bedcore.results.result import Result

_nats = amounts.nats
_degrees = "{:.0f}°".format
_metres = "{:,.0f} m".format
FORMATS: dict[str, Callable[[Any], str]] = {
    "eig": _nats,
    "claimed": _nats,
    "position": _metres,
    "noise": "{:g}".format,
    "error": amounts.figure,
    "prior_error": amounts.figure,
    "spread": amounts.figure,
    "tilt": _degrees,
    "crossing": _degrees,
    "critical_from": _metres,
    "critical_middle": _metres,
    "critical_to": _metres,
    "critical_receivers": words.receivers,
    "gap": _degrees,
}
"""Facts that are numbers, and how each is written.

A chance is written to suit its standard error.
"""
NUMBERS = (*FORMATS, "chance", "prior_chance")
PLACEHOLDERS = ("design", "before", "after", *NUMBERS)


@dataclass(frozen=True)
class Case:
    """One option, or a step's only design, worked out."""

    plan: Plan
    result: Result
    numbers: dict[str, float]
    """Those of the facts that its scenario has."""
    texts: dict[str, str]


def _of_accuracy(prefix: str, found: Accuracy) -> dict[str, float]:
    return {f"{prefix}error": found.errors[0]} | (
        {} if found.chance is None else {f"{prefix}chance": found.chance}
    )


def case_of(plan: Plan, result: Result, before: Result) -> Case:
    scenario = plan.scenario
    claimed = estimate.score(scenario, plan.method, [*plan.existing, *result.design]).eig
    numbers = {"eig": result.score.eig, "claimed": claimed, "noise": scenario.noise}
    numbers |= _of_accuracy("", result.accuracy) | _of_accuracy("prior_", before.accuracy)
    numbers |= scenario.describe().lesson_facts(plan, result.design)
    texts = {name: FORMATS[name](value) for name, value in numbers.items() if name in FORMATS} | {
        "design": words.places(scenario, result.design),
        "before": sentences.level(scenario, before.accuracy),
        "after": sentences.level(scenario, result.accuracy),
        "noise": f"{scenario.noise:g} {scenario.noise_unit}".strip(),
    }
    if scenario.kind == "yes-no":
        texts |= {
            "chance": amounts.chance(result.accuracy),
            "prior_chance": amounts.chance(before.accuracy),
        }
    return Case(plan, result, numbers, texts)
