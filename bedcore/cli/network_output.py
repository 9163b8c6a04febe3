"""What the commands say of a network, besides its EIG."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bedcore.arrays import Position
from bedcore.by_picks import TO_LOCATE, Performance
from bedcore.instruments.alternatives import alternatives, is_about_as_good
from bedcore.plan import Plan
from bedcore.scenarios.network.scenario import Network
from bedcore.verdicts import Accuracy

if TYPE_CHECKING:
    from bedcore.calibration import Calibration

ALTERNATIVES = {"ring": "A plain ring of as many", "corrected": "These sites, with corrections"}


def _errors(errors: Sequence[float]) -> str:
    """To two digits, as a third would be the simulation's scatter."""
    epicentre, depth = (float(f"{error:.2g}") for error in errors)
    return f"±{epicentre:,g} m in epicentre, ±{depth:,g} m in depth"


def _performance(scenario: Network, found: Performance) -> str:
    if found.by_picks is None:
        return f"no event is located, which takes {scenario.datum_in_words} at {TO_LOCATE} stations"
    text = f"{found.located:.0%} of the expected events are located, to {_errors(found.by_picks)}"
    if found.share is None:
        return text
    of_zone = "" if scenario.required_zone.is_expected_events else " of the zone's events"
    one_down = " with any one station down" if scenario.one_down == "yes" else ""
    return f"{text}; {found.share:.1%}{of_zone} within {float(scenario.within):,g} m{one_down}"


def figures(plan: Plan, design: Sequence[Position], found: Accuracy) -> tuple[dict[str, Any], list[str]]:
    """The keys of the JSON, and the same as lines of text, for a `design` of new stations with this accuracy."""
    scenario, others = plan.scenario, alternatives(plan, design)
    assert isinstance(scenario, Network)
    own = Performance.of(found)
    values: dict[str, Any] = {"errors": found.errors, "by_picks": own.by_picks, "located": own.located}
    values |= {name: each._asdict() for name, each in others.items()}
    lines = [f"By the picks alone: {_performance(scenario, own)}"]
    lines += [f"{ALTERNATIVES[name]}: {_performance(scenario, each)}" for name, each in others.items()]
    if "ring" in others and is_about_as_good(others["ring"], own):
        lines.append("So a plain ring is about as good, or better.")
    lines.append(f"Errors: {_errors(found.errors)}, with the expected events as a prior and unlocated ones included")
    if own.share is not None:
        values["share"] = own.share
    if own.share is not None and scenario.has_requirement:
        values["met"] = scenario.is_met_by(own.share)
        lines.append(f"The requirement is {'met' if values['met'] else 'not met'}: {scenario.requirement}.")
    if scenario.minimise == "cost" or scenario.has_budget:
        values["cost"] = scenario.cost_of(design)
        lines.append(f"The new {'instruments' if scenario.has_budget else 'stations'} cost {values['cost']:,.10g}.")
    return values, lines


def calibration(fit: "Calibration") -> str:
    """The fit in words, and the options that apply it."""
    texts = {name: value if isinstance(value, str) else f"{value:g}" for name, value in fit.settings.items()}
    options = [f"--noise {texts.pop('noise')}", *(f"--set {name}={text}" for name, text in texts.items())]
    return "\n".join([*fit.sentences, f"To use it: {' '.join(options)}"])
