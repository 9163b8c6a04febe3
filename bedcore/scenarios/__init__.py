"""The scenarios, by name."""

from bedcore.scenarios.avo import Avo
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.co2 import Co2
from bedcore.scenarios.dn_failure import DnFailure
from bedcore.scenarios.source_location import SourceLocation

SCENARIOS: dict[str, type[Scenario]] = {kind.name: kind for kind in (SourceLocation, Avo, Co2, DnFailure)}

__all__ = ["SCENARIOS", "Avo", "Co2", "DnFailure", "SourceLocation"]
