"""A scenario's things by name: its receivers, its data and its question.

All of it is plain text.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING

from bedcore.arrays import Position
from bedcore.problems.prior import Quantity
from bedcore.report.vocabulary import plural

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
MOST_NAMED = 5
"""Quantities that a sentence can go through one by one."""


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the rest alone, as in "CO₂ saturation".

    A symbol such as "pH" is kept.
    """
    return text[:1].upper() + text[1:] if re.match(r"[a-z]{2}|a [a-z]{2}", text) else text


def with_unit(label: str, unit: str) -> str:
    """Such as "Depth (m)"."""
    return f"{label} ({unit})" if unit else label


def listed(items: Iterable[str]) -> str:
    """Such as "a, b and c"."""
    *others, last = list(items) or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def joined(*sentences: str) -> str:
    """As one paragraph, without those that are empty."""
    return " ".join(filter(None, sentences))


def receivers(count: int, noun: str = "receiver", nouns: str = "") -> str:
    """Such as "three receivers"."""
    number = NUMBERS[count] if count < len(NUMBERS) else count
    return f"{number} {noun if count == 1 else nouns or plural(noun)}"


# What is placed.


def noun(scenario: Scenario) -> str:
    """A receiver, or in a user's problem perhaps a reading."""
    return scenario.vocabulary.receiver


def nouns(scenario: Scenario) -> str:
    """The plural of its `noun`."""
    return scenario.vocabulary.plural


def counted(scenario: Scenario, count: int) -> str:
    """Such as "three readings"."""
    return receivers(count, noun(scenario), nouns(scenario))


def at_heading(scenario: Scenario) -> str:
    """Of a table's column of designs."""
    return f"{capitalised(nouns(scenario))} at"


def places(scenario: Scenario, design: Iterable[Position]) -> str:
    """Such as "971 m and 1,193 m"."""
    return listed(
        scenario.make_space().label(position).replace(" m", "\u00a0m")
        for position in sorted(design)
    )


# What is measured.


def noise_label(scenario: Scenario) -> str:
    """Of the setting `noise`."""
    if scenario.vocabulary.noise_is_factor:
        return "Noise factor"
    return with_unit("Noise", scenario.noise_unit or scenario.vocabulary.unitless)


def datum_label(scenario: Scenario) -> str:
    """For an axis."""
    return with_unit(capitalised(scenario.vocabulary.datum), scenario.noise_unit)


def _channel(scenario: Scenario, channel: str) -> tuple[str, str]:
    return scenario.vocabulary.channels.get(channel, (channel, scenario.noise_unit))


def channel_title(scenario: Scenario, channel: str) -> str:
    """By default, its name."""
    return _channel(scenario, channel)[0]


def channel_unit(scenario: Scenario, channel: str) -> str:
    """By default, that of the noise."""
    return _channel(scenario, channel)[1]


# What is asked.


def thresholded(scenario: Scenario) -> Quantity:
    """The quantity that the yes/no question is about: the one in the first column."""
    return next(each for each in scenario.quantities if each.column == 0)


def question_names(scenario: Scenario) -> dict[str, str]:
    """The label of each value that the question's control can take."""
    vocabulary = scenario.vocabulary
    titles = vocabulary.questions or {key: key.replace("_", " ") for key in scenario.questions}
    names = {"all": vocabulary.everything} | {
        key: capitalised(title) for key, title in titles.items()
    }
    if scenario.threshold_range:
        names["above"] = vocabulary.yes_or_no
    return names


def question(scenario: Scenario) -> str:
    """Such as "Depth", or "Above 2 MPa?"."""
    if scenario.threshold is None:
        # A user's problem may also be asked about any list of its parameters.
        named = question_names(scenario).get(scenario.question)
        return named or capitalised(listed(each.name for each in scenario.asked))
    return (
        f"{scenario.vocabulary.above} {scenario.threshold:,g} {thresholded(scenario).unit}".strip()
        + "?"
    )


def question_in_a_sentence(scenario: Scenario) -> str:
    """Such as "above 2 MPa".

    Only the first letter is lowered, since a unit's case is part of its meaning.
    """
    if title := scenario.vocabulary.questions.get(scenario.question):
        return title.rstrip("?")
    text = question(scenario).rstrip("?")
    return text[:1].lower() + text[1:]


def yes_or_no(scenario: Scenario) -> str:
    """A yes/no question, as a sentence of its own."""
    if scenario.threshold is None:
        return question(scenario).rstrip("?") + "?"
    return f"Is the {scenario.asked[0].name} {question_in_a_sentence(scenario)}?"
