"""What a kind of scenario lets each task take."""

from collections.abc import Callable
from typing import Any

from bedcore.api.options import Request
from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.report.report import Report
from bedcore.report.tradeoffs import REPORTS
from bedcore.results.tradeoffs.views import VIEWS, Case
from bedcore.scenarios.base import Scenario
from bedcore.stored import registry

View = tuple[Callable[..., list[Case]], Callable[[list[Case]], Report]]
"""What works out a trade-off's cases, and what tells them."""


class Rules:
    """These suit any scenario whose search places a given number of receivers."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    @property
    def chooses_count(self) -> bool:
        """Whether its search decides the number of receivers."""
        return False

    def own_search(self, plan: Plan) -> str:
        """The name of its search, if that is not the plan's optimiser."""
        return ""

    def require_settings_used(self, request: Request, buying: bool = False) -> None:
        """Refuses a setting that was given, if another setting leaves it idle.

        A task that is `buying` has a budget.
        """

    def require_only_information(self, request: Request, task: str) -> None:
        """Refuses whatever else it may ask of a search, which this `task` would not heed."""

    def require_only_receivers(self, task: str) -> None:
        """Refuses whatever else it may ask a search to place, which this `task` would leave out."""

    def searching(self, request: Request, buying: bool = False) -> Plan:
        """The plan of a search.

        If it `chooses_count`, or is `buying`, the receivers that were given are its limit.
        """
        return request.plan

    def for_information(self, plan: Plan) -> Plan:
        """The plan, for a search that aims at nothing but information."""
        return plan

    def view(self, name: str) -> View:
        """Of the trade-offs."""
        if name not in VIEWS:
            raise InputError(
                f"Only a network has instruments of several kinds, and {self.scenario.name} is "
                "none."
            )
        return VIEWS[name], REPORTS[name]

    def search_keys(self, found: Any) -> dict[str, Any]:
        """What the command `design` prints of its search, besides the attributes of the `Design`
        that it `found`.
        """
        return {}


def rules_for(scenario: Scenario) -> Rules:
    """A network's are imported only for a network."""
    if not (scenario.name == "network" and registry.is_from_files(scenario)):
        return Rules(scenario)
    from bedcore.api.networks import NetworkRules

    return NetworkRules(scenario)
