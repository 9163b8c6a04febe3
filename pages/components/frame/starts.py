"""Where the controls of the built-in scenarios start. Any other scenario needs no entry."""

from dataclasses import dataclass

from bedcore.scenarios.base import Scenario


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


_STARTS = {
    "source-location": Starts(target=60.0),
    "avo": Starts(threshold=(3750.0, 1000, 8000, 50), target=45.0),
    "co2": Starts(threshold=(0.1, 0.01, 0.99, 0.01), open_threshold=0.5, target=0.13),
    "dn-failure": Starts(target=130.0),
    "site": Starts(target=80.0),
}


def starts_of(scenario: Scenario) -> Starts:
    """By name and not by class, since a subclass may have another prior."""
    return _STARTS.get(scenario.name, Starts())
