"""The words and starting values that the built-in scenarios have of their own. Any other scenario needs none."""

from dataclasses import dataclass, replace

from bedcore.own.function import UNNAMED
from bedcore.own.scenario import OwnProblem
from bedcore.scenarios import Avo, Co2
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.location import Location
from bedcore.seismic.network.scenario import Network


@dataclass(frozen=True)
class Terms:
    """How pages speak of a kind of scenario. Its subclasses inherit them."""

    position: str = "Position along the line"
    origin: float | None = None
    """Where the line's axis starts, in metres, if not at the first candidate."""
    axes: tuple[str, str] = ("East", "North")
    """Of a map."""
    receiver: str = "receiver"
    """What is placed."""
    receivers: str = ""
    """Its plural, if that is irregular."""
    datum: str = "Datum"
    datum_limits: tuple[float, float] | None = None
    """Of the datum's axis. Without them, it fits the data."""
    unitless: str = ""
    """Stands in for the unit of a datum that has none."""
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
    tabulates_sites: bool = False
    """Whether a design's places are given in a table of named sites, and so left out of sentences and other tables."""
    digits: int | None = None
    """Of an error, if fewer than usual are free of the simulation's scatter."""


@dataclass(frozen=True)
class Starts:
    """Where a scenario's controls start. Links leave defaults unsaid, so these must not change.

    What is None is worked out from the prior.
    """

    threshold: tuple[float, float, float, float] | None = None
    """The slider's default, low end, high end and step."""
    open_threshold: float | None = None
    """Offered where the default threshold all but answers the question beforehand."""
    target: float | None = None
    """The error that Trade-offs aims for, in the scenario's own unit."""


_REFLECTION = Terms(
    position="Offset from the source",
    origin=0,
    datum="Amplitude",
    datum_limits=(0, 1.08),  # A reflection coefficient is at most 1, and the receivers are drawn above that.
    unitless="amplitude",
    model="rock",
    picture="Reflection across the prior",
)
_TERMS: dict[type, Terms] = {
    Avo: replace(_REFLECTION, everything="Velocity"),
    Co2: replace(_REFLECTION, everything="All 14 properties", aim="all of the reservoir's properties together"),
    Location: Terms(datum="S minus P time", everything="Hypocentre"),
    Network: Terms(
        everything="Hypocentre", above="Shallower than", yes_or_no="Shallower than…?", tabulates_sites=True, digits=2
    ),
}
_STARTS = {
    "source-location": Starts(target=60.0),
    "avo": Starts(threshold=(3750.0, 1000, 8000, 50), target=45.0),
    "co2": Starts(threshold=(0.1, 0.01, 0.99, 0.01), open_threshold=0.5, target=0.13),
    "dn-failure": Starts(target=130.0),
    "site": Starts(target=80.0),
}


def _own_terms(scenario: OwnProblem) -> Terms:
    """From the user's titles. With none for x, it is just x, since it may be a time or a frequency."""
    definition, usual = scenario.definition, Terms()
    titles, first = definition.words.titles, definition.words.title_of(definition.channels[0])
    is_named = len(definition.channels) == 1 and definition.channels != (UNNAMED,)
    return Terms(
        position=titles.get("x") or "x",
        axes=(titles.get("x") or "x", titles.get("y") or "y"),
        receiver=titles.get("receiver") or usual.receiver,
        receivers=titles.get("receivers", ""),
        datum=first if is_named else titles.get(UNNAMED) or usual.datum,
    )


def terms_of(scenario: Scenario) -> Terms:
    if isinstance(scenario, OwnProblem):
        return _own_terms(scenario)
    return next((_TERMS[kind] for kind in type(scenario).__mro__ if kind in _TERMS), Terms())


def starts_of(scenario: Scenario) -> Starts:
    """By name and not by class, since a subclass may have another prior."""
    return _STARTS.get(scenario.name, Starts())
