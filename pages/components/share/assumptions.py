"""What a design rests on, in sentences for a reader who has never seen the controls."""

import re
from typing import Any

from bedcore.own.scenario import OwnProblem
from bedcore.plan import Plan
from bedcore.results.accuracy import accuracy
from bedcore.scenarios import Avo, Co2, DnFailure, SourceLocation, marmousi2
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.co2 import ROCK
from bedcore.scenarios.location import Location
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.network.velocities import FIGURES
from bedcore.seismic.requirements import has_requirement
from pages.components.frame import instrument_words, network_words, words
from pages.components.frame.controls import Choice, Control, Levels
from pages.components.frame.network_controls import INSTRUMENT_KEYS, MODEL_KEYS, PRICE_KEYS, REQUIREMENT_KEYS
from pages.components.frame.terms import terms_of
from pages.components.settings import plan_controls

LOCATION = "Each receiver measures the delay between the P and S waves, in a 2-D section whose velocities are known."
MADE_UP = "This place is made up."
SAID_OF_A_NETWORK = (
    "velocities",
    "model_error",
    "correlation",
    *FIGURES,
    "scatter",
    "uptime",
    "s_share",
    "backgrounds",
)
SAID_OF_INSTRUMENTS = (*INSTRUMENT_KEYS, *MODEL_KEYS, *PRICE_KEYS, "budget")
"""A report says them only of the instruments that its design has."""
SENTENCES = {
    ("prior", "wells"): "Earthquakes are expected in three clusters, one at the end of each well.",
    ("prior", "broad"): "Earthquakes are expected in one broad cloud.",
    ("model", "synthetic"): "The ground is a made-up basin.",
    ("model", "marmousi2"): f"The ground is the Marmousi2 model. {marmousi2.CREDIT}",
    ("noise_profile", "uniform"): "All places are equally noisy.",
    ("noise_profile", "wells"): "The ground is noisier at the wells, and far from them.",
}
PATTERNS = {
    "spreading": "in the magnitude scale, the spreading term is {}",
    "attenuation": "the attenuation term is {}",
    "offset": "the offset is {}",
    "phases": "the phases picked are {}",
    "s_factor": "S picks are {} times as noisy as P",
    "magnitude": "the events' magnitude is {}",
    "snr": "a signal needs {} times the background noise",
    "area": "stations may go within west, east, south and north of {}",
    "slope": "slopes above {} are ruled out",
    "ground": "stations may stand on: {}",
}
EXAMPLE_SATURATION = 0.1
"""At which the two ways of mixing are compared. It is the paper's threshold, and they differ greatly there."""


def fluid_mixing(scenario: Co2) -> str:
    """What the Voigt average assumes, with its modulus and that of the Reuss average at the prior's means."""
    co2, brine = EXAMPLE_SATURATION, 1 - EXAMPLE_SATURATION
    voigt = co2 * scenario.k_co2 + brine * scenario.k_brine
    reuss = 1 / (co2 / scenario.k_co2 + brine / scenario.k_brine)
    return (
        f"As in the paper, the CO₂ is assumed to lie in patches (the Voigt average): at {co2:.0%} CO₂ the pore fluid's "
        f"bulk modulus is {voigt:.2f} GPa. Mixed evenly with the brine (Reuss, or Wood), it would be {reuss:.2f} GPa. "
        "A little CO₂ would then soften the rock at once, higher saturations would be much harder to tell apart, and "
        "these designs would be optimistic."
    )


def _clause(control: Control, value: Any, spread: float | None, pattern: str | None) -> str:
    """Such as "the porosity is 0.37 ± 0.025", unless a `pattern` puts it otherwise."""
    label, unit = re.fullmatch(r"(.*?)(?: \(([^()]*)\))?", control.label).groups("")  # type: ignore[union-attr]
    names = control.names if isinstance(control, Levels) else control.options if isinstance(control, Choice) else {}
    said = f"{value:,g}" if isinstance(value, int | float) else str(value).replace(",", ", ")
    said = names.get(value) or f"{said}{f' ± {spread:,g}' if spread else ''} {unit}".strip().replace(" °", "°")
    if pattern:
        return pattern.format(said)
    subject = label if label[1:2].isupper() else label[:1].lower() + label[1:]
    return f"{'' if subject.startswith('its') else 'the '}{subject} is {said}"


def _prior(scenario: Scenario) -> str:
    """The mean and standard deviation of each quantity, from samples of the prior."""
    samples = scenario.parameters(4096, 0)
    means, sds = samples.mean(axis=0), samples.std(axis=0)
    known = (f"the {name} is {words.estimate(means[at], sds[at], unit)}" for name, unit, at in scenario.quantities)
    return f"Before the survey, {words.listed(known)}."


def _sensor(scenario: Scenario) -> str:
    """What its receivers have besides one datum with its own noise."""
    sensor = scenario.make_sensor()

    def named(channels: tuple[str, ...]) -> str:
        return words.listed(words.channel_title(scenario, each) for each in channels)

    shared = [f"All {named(group)} readings share one unknown offset." for group in sensor.offsets]
    has_model_error = bool(sensor.model_error) and not sensor.noise_varies  # Or it is only more noise.
    return " ".join(
        [f"Each {words.noun(scenario)} records {named(sensor.channels)}."] * (len(sensor.channels) > 1)
        + (shared if len(sensor.channels) > 1 else ["All readings share one unknown offset."] * len(shared))
        + ["The physics has an error of its own, besides the noise."] * has_model_error
        + ["A receiver may record nothing."] * bool(sensor.detection)
    )


def _world(scenario: Scenario) -> tuple[str, list[str]]:
    """Its physics and prior; and the settings that this covers."""
    if isinstance(scenario, Avo):
        return (
            f"Each receiver measures the strength of one reflection from a flat interface {scenario.depth:,g} m deep. "
            f"The rock above has a P velocity of {scenario.upper_vp:,g} m/s. Before the survey, that below is thought "
            f"to be {scenario.lower_vp:,g} ± {scenario.lower_vp_sd:,g} m/s.",
            ["depth", "upper_vp", "lower_vp", "lower_vp_sd"],
        )
    if isinstance(scenario, Co2):
        return (
            "Each receiver measures the strength of the reflection from the top of the reservoir. Before the survey, "
            f"any saturation from 0 to 1 is equally likely, and {len(ROCK)} other properties are uncertain. "
            + fluid_mixing(scenario),
            [],
        )
    if isinstance(scenario, DnFailure):
        apart = float(((scenario.events.means[0] - scenario.events.means[1]) ** 2).sum() ** 0.5)
        clusters = f"two clusters {words.figure(apart)} m apart" if apart else "one cluster"
        return f"{LOCATION} Earthquakes are expected in {clusters}.", ["separation"]
    if isinstance(scenario, Network):
        covered = [*SAID_OF_A_NETWORK, *REQUIREMENT_KEYS, *SAID_OF_INSTRUMENTS, "names"]
        return network_words.in_full(scenario), covered if scenario.has_picks else [*covered, "phases", "s_factor"]
    return LOCATION if isinstance(scenario, Location) else f"{_prior(scenario)} {_sensor(scenario)}".strip(), []


def _noise(scenario: Scenario) -> str:
    """Its size, as it follows "A measurement's noise is"."""
    if isinstance(scenario, Network) and not scenario.has_picks:
        return f"about {scenario.amplitude_error:g} in the logarithm of the amplitude"
    if not isinstance(scenario, OwnProblem) or not words.noise_is_a_factor(scenario):
        unitless = terms_of(scenario).unitless
        return f"about {scenario.noise:g} {scenario.noise_unit or (f'in {unitless}' if unitless else '')}".strip()
    levels = {name: level for name, level in scenario.definition.noise.items() if isinstance(level, float)}
    if len(levels) < len(scenario.definition.channels):
        return f"{f'{scenario.noise:g} times ' * (scenario.noise != 1)}what the problem's own function gives"
    return "about " + words.listed(
        f"{scenario.noise * level:g} {scenario.channel_unit(name)}".strip()
        + f" in {words.channel_title(scenario, name)}"
        for name, level in levels.items()
    )


def _settings(scenario: Scenario) -> list[str]:
    (world, covered), values = _world(scenario), scenario.settings
    controls = {control.key: control for control in plan_controls(scenario)}
    # Another scenario may have a setting of the same name, with another meaning.
    sentences = SENTENCES if isinstance(scenario, SourceLocation) else {}
    patterns = PATTERNS if isinstance(scenario, Network) else {}
    told = {key: sentences[key, value] for key, value in values.items() if (key, value) in sentences}
    spreads = [f"{key}_sd" for key in values]
    skipped = {"noise", "noise_shape", "question", *covered, *told, *spreads}
    clauses = "; ".join(
        _clause(controls.get(key) or Control(key, key, "", value), value, values.get(f"{key}_sd"), patterns.get(key))
        for key, value in values.items()
        if key not in skipped and value != ""
    )
    noise = _noise(scenario)
    shape = "bell-shaped" if scenario.noise_shape == "gaussian" else "heavy-tailed, with outliers"
    return [
        " ".join([world, *told.values()]).strip(),
        f"A measurement's noise is {noise} (one standard deviation), independent of the others', and {shape}.",
        f"{clauses[:1].upper()}{clauses[1:]}." * bool(clauses),
    ]


def _aim(scenario: Scenario) -> str:
    names = words.listed(f"the {each.name}" for each in scenario.asked)
    if scenario.threshold is not None:
        return f"whether {names} is {words.question_in_a_sentence(scenario)}"
    if scenario.kind == "yes-no":
        return f"the answer to “{words.yes_or_no(scenario)}”"
    return (terms_of(scenario).aim or names) if scenario.kind == "all" else names


def _purpose(scenario: Scenario) -> str:
    if isinstance(scenario, Network) and scenario.has_budget:
        budget = f"for a budget of {scenario.budget:,g}. {instrument_words.prices(scenario)}"
        return f"The design is made to learn {_aim(scenario)}, {budget}"
    if not (isinstance(scenario, Network) and scenario.has_requirement):
        return f"The design is made to learn {_aim(scenario)}."
    aim = "the fewest stations"
    if scenario.minimise == "cost":
        aim = f"the least cost, at {scenario.station_cost:,g} a station besides its site"
    spread = " Events are spread evenly through the zone." * (not scenario.required_zone.is_expected_events)
    return (
        f"A search aims to meet the requirement with {aim}, and tries up to {scenario.most_stations:g} new "
        f"ones.{spread} The share is from simulated events, and is good to about one percentage point."
    )


def assumptions(plan: Plan) -> list[str]:
    scenario, constraints, lines = plan.scenario, plan.constraints, _settings(plan.scenario)
    lines.insert(0, _purpose(scenario))
    placed, unit = words.capitalised(words.nouns(scenario)), scenario.make_space().unit
    if plan.existing:
        lines.append(f"{placed} already stand at {words.places(scenario, plan.existing)}.")
    if constraints.exclude:
        stretches = (f"{start:,g} to {end:,g} {unit}".strip() for start, end in constraints.exclude)
        lines.append(f"None may go at {words.listed(stretches)}.")
    if constraints.spacing:
        lines.append(f"{placed} keep {constraints.spacing:,g} {unit}".strip() + " apart.")
    # A requirement's search stops when the final figure passes, so it has seen that figure's events.
    unseen = "" if has_requirement(plan) else "All designs are scored on samples that no search has seen. "
    lines.append(
        f"{unseen}An error is the root-mean-square over all the "
        "surveys that these assumptions allow; a single survey may do better or worse."
    )
    if accuracy(scenario, plan.method, ()).typical_errors:
        lines.append(
            "Here rare cases would decide that. A typical error is the miss that half the surveys stay within."
        )
    return [line for line in lines if line]
