"""What the commands say of a network, besides its EIG."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from bedcore.arrays import Position
from bedcore.plan import Plan
from bedcore.results.accuracy import Accuracy
from bedcore.seismic.by_picks import TO_LOCATE, Performance
from bedcore.seismic.instruments.alternatives import NO_GAIN, alternatives, is_about_as_good, is_no_gain
from bedcore.seismic.network.instruments import fibres_in
from bedcore.seismic.network.scenario import Network

if TYPE_CHECKING:
    from bedcore.seismic.calibration import Calibration

ALTERNATIVES = {"ring": "A plain ring of as many", "corrected": "These sites, with corrections"}


def _errors(errors: Sequence[float]) -> str:
    """To two digits, as a third would be the simulation's scatter."""
    epicentre, depth = (float(f"{error:.2g}") for error in errors)
    return f"±{epicentre:,g} m in epicentre, ±{depth:,g} m in depth"


def _performance(scenario: Network, found: Performance) -> str:
    if found.by_picks is None:
        return f"no event is located, which takes {scenario.datum_in_words} at {TO_LOCATE} stations"
    if found.located is None:
        text = f"an event that every station records is located to {_errors(found.by_picks)}"
    else:
        text = f"{found.located:.0%} of the expected events are located, to {_errors(found.by_picks)}"
    if found.share is None:
        return text
    of_zone = "" if scenario.required_zone.is_expected_events else " of the zone's events"
    one_down = " with any one station down" if scenario.one_down == "yes" else ""
    reached = int(1000 * found.share) / 1000  # Rounded up, it could seem to meet a requirement that it misses.
    return f"{text}; {reached:.1%}{of_zone} within {float(scenario.within):,g} m{one_down}"


def _fibre(scenario: Network, fibre: Position) -> str:
    """So that a user can see how a file was read."""
    space = scenario.make_space()
    route, [channels] = space.route(fibre), space.sizes([fibre])
    return (
        f"{route.name or 'The cable'}: {route.length:,.0f} m with {channels} channel(s), at elevations of "
        f"{0 - route.path[:, 2].max():z,.0f} to {0 - route.path[:, 2].min():z,.0f} m"
    )


def figures(plan: Plan, design: Sequence[Position], found: Accuracy) -> tuple[dict[str, Any], list[str]]:
    """The keys of the JSON, and the same as lines of text, for a `design` of new stations with this accuracy."""
    scenario, others = plan.scenario, alternatives(plan, design)
    assert isinstance(scenario, Network)
    own = Performance.of(found)
    values: dict[str, Any] = {"errors": found.errors, "by_picks": own.by_picks, "located": own.located}
    values |= {name: each._asdict() for name, each in others.items()}
    lines = [_fibre(scenario, each) for each in fibres_in([*plan.existing, *design])]
    lines += [f"By the {scenario.evidence} alone: {_performance(scenario, own)}"]
    lines += [f"{ALTERNATIVES[name]}: {_performance(scenario, each)}" for name, each in others.items()]
    if "ring" in others and is_about_as_good(others["ring"], own):
        lines.append("So a plain ring is about as good, or better.")
    if "corrected" in others and is_no_gain(others["corrected"], own):
        lines.append(f"So corrections gain nothing, {NO_GAIN}.")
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
