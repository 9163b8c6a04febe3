"""A scenario's own words and units. Every sentence and axis is made from these."""

import inspect
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from bedcore.caveats import Caveat, distinct


def plural(noun: str) -> str:
    """By the regular rules of English."""
    if re.search(r"[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    if noun.endswith("sis"):
        return f"{noun[:-2]}es"
    return noun + ("es" if noun.endswith(("s", "x", "ch", "sh")) else "s")


def title_and_description(docstring: str | None) -> tuple[str, str]:
    """Its first paragraph, and the rest."""
    opening, _, rest = inspect.cleandoc(docstring or "").partition("\n\n")
    return " ".join(opening.split()), rest


@dataclass(frozen=True, eq=False)
class Vocabulary:
    """The defaults suit any receivers on a line or a map."""

    receiver: str = "receiver"
    """What is placed."""
    receivers: str = ""
    """Its plural, if that is irregular."""
    position: str = "Position along the line"
    origin: float | None = None
    """Where the line's axis starts, in metres, if not at the first candidate."""
    axes: tuple[str, str] = ("East", "North")
    """Of a map."""

    datum: str = "Datum"
    datum_limits: tuple[float, float] | None = None
    """Of the datum's axis. Without them, it fits the data."""
    unitless: str = ""
    """Stands in for the unit of a datum that has none."""
    channels: Mapping[str, tuple[str, str]] = field(default_factory=dict)
    """The title and unit of each channel.

    By default they are its name and the scenario's `noise_unit`.
    """
    noise_is_factor: bool = False
    """Whether the setting `noise` multiplies a noise that is more than one number."""
    model: str = "model"
    """What one sample of the prior is called."""
    picture: str = "Data that the prior predicts"

    everything: str = "Everything"
    """The label of the question `all`."""
    aim: str = ""
    """What a report says that `all` is about, if not the quantities."""
    above: str = "Above"
    """The side of the threshold on which the answer is yes."""
    yes_or_no: str = "Above a threshold?"
    """The label of the question `above`."""
    questions: Mapping[str, str] = field(default_factory=dict)
    """The titles of the questions, by name. By default the names serve."""
    digits: int | None = None
    """Of an error, if fewer than usual are free of the simulation's scatter."""

    is_editable: bool = False
    """Whether the words come from a user's file.

    Its units may then change after a link or a setting was saved.
    """
    parameters: tuple[str, ...] = ()
    """Their names in links, which outlast a change of their titles.

    By default the quantities' names serve.
    """
    setting_units: Mapping[str, str] = field(default_factory=dict)
    """Of the user's sliders, by name."""

    @property
    def plural(self) -> str:
        """Of the word for a receiver."""
        return self.receivers or plural(self.receiver)

    def worded(self, warnings: Iterable[str]) -> tuple[Caveat, ...]:
        """The `distinct` ones, with its own word for a receiver."""
        return tuple(each.worded(self.receiver, self.plural) for each in distinct(warnings))
