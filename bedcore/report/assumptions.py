"""What a design rests on, in sentences for a reader who has never seen the controls."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING, Any

from bedcore.plan import Plan
from bedcore.report import amounts, words
from bedcore.results.accuracy import Accuracy

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

UNSEEN = "All designs are scored on samples that no search has seen."


def aim(scenario: Scenario) -> str:
    """Follows "The design is made to learn"."""
    names = words.listed(f"the {each.name}" for each in scenario.asked)
    if scenario.threshold is not None:
        return f"whether {names} is {words.question_in_a_sentence(scenario)}"
    if scenario.kind == "yes-no":
        return f"the answer to “{words.yes_or_no(scenario)}”"
    if scenario.kind == "all":
        return scenario.vocabulary.aim or names
    return names


def prior(scenario: Scenario) -> str:
    """The mean and standard deviation of each quantity, from samples of the prior."""
    samples = scenario.parameters(4096, 0)
    means, sds = samples.mean(axis=0), samples.std(axis=0)
    known = (
        f"the {name} is {amounts.estimate(means[at], sds[at], unit)}"
        for name, unit, at in scenario.quantities
    )
    return f"Before the survey, {words.listed(known)}."


def sensor(scenario: Scenario) -> str:
    """What its receivers have besides one datum with its own noise."""
    own = scenario.make_sensor()
    noun = words.noun(scenario)

    def named(channels: tuple[str, ...]) -> str:
        return words.listed(words.channel_title(scenario, each) for each in channels)

    said = []
    if len(own.channels) > 1:
        said.append(f"Each {noun} records {named(own.channels)}.")
        said += [f"All {named(group)} readings share one unknown offset." for group in own.offsets]
    elif own.offsets:
        said.append("All readings share one unknown offset.")
    if own.model_error and not own.noise_varies:  # Or it is only more noise.
        said.append("The physics has an error of its own, besides the noise.")
    if own.detection:
        said.append(f"Any {noun} may record nothing.")
    return " ".join(said)


def noise(scenario: Scenario, size: str) -> str:
    """The `size` is such as "about 0.02 s"."""
    shape = "bell-shaped" if scenario.noise_shape == "gaussian" else "heavy-tailed, with outliers"
    return (
        f"A measurement's noise is {size} (one standard deviation), independent of the others', "
        f"and {shape}."
    )


def _clause(name: str, about: Mapping[str, Any], value: Any, spread: float | None) -> str:
    """Such as "the porosity is 0.37 ± 0.025"."""
    parts = re.fullmatch(r"(.*?)(?: \(([^()]*)\))?", about.get("label") or name, re.DOTALL)
    assert parts
    label, unit = parts.groups("")
    said = words.capitalised(str(value)) if "options" in about else str(value)
    if isinstance(value, int | float):
        said = words.joined(f"{value:,g}", f"± {spread:,g}" if spread else "", unit)
    subject = label if label[1:2].isupper() else label[:1].lower() + label[1:]
    return f"the {subject} is {said}"


def other_settings(scenario: Scenario, told: Collection[str]) -> str:
    """All but those that are `told` in sentences of their own.

    A setting such as `depth_sd` goes with `depth`.
    """
    values, about = scenario.settings, scenario.about_settings
    skipped = {"noise", "noise_shape", "question", *told, *(f"{name}_sd" for name in values)}
    clauses = "; ".join(
        _clause(name, about[name], value, values.get(f"{name}_sd"))
        for name, value in values.items()
        if name not in skipped and value != ""
    )
    return f"{clauses[:1].upper()}{clauses[1:]}." if clauses else ""


def constraints(plan: Plan) -> list[str]:
    """What is there already, and where no new receiver may go."""
    scenario, kept = plan.scenario, plan.constraints
    placed = words.capitalised(words.nouns(scenario))
    unit = scenario.make_space().unit
    lines = []
    if plan.existing:
        lines.append(f"{placed} already stand at {words.places(scenario, plan.existing)}.")
    if kept.exclude:
        stretches = (f"{start:,g} to {end:,g} {unit}".strip() for start, end in kept.exclude)
        lines.append(f"None may go at {words.listed(stretches)}.")
    if kept.spacing:
        lines.append(words.joined(f"{placed} keep {kept.spacing:,g}", unit, "apart."))
    return lines


def meaning_of_errors(accuracy: Accuracy) -> str:
    """Of those that a report quotes."""
    text = (
        "An error is the root-mean-square over all the surveys that these assumptions allow; a "
        "single survey may do better or worse."
    )
    if accuracy.typical_errors:
        text += (
            " Here rare cases would decide that. A typical error is the miss that half the surveys "
            "stay within."
        )
    return text
