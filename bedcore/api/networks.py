"""The rules of a network, whose settings may ask for a requirement, a budget or a cable."""

from dataclasses import replace
from typing import Any

from bedcore.api.options import Request
from bedcore.api.rules import Rules, View
from bedcore.api.unused import refuse
from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.seismic.instruments.kinds import by_kind
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.report.kinds import instruments


class NetworkRules(Rules):
    """`Rules` describes each method."""

    scenario: Network

    @property
    def chooses_count(self) -> bool:
        """It does for a requirement or a budget."""
        return self.scenario.has_requirement or self.scenario.has_budget

    def own_search(self, plan: Plan) -> str:
        """A budget's stations are still placed by the optimiser."""
        if self.scenario.has_budget:
            return ""
        if self.scenario.has_requirement:
            return "Meeting a requirement"
        return "" if plan.receivers else "Laying only fibre"

    def require_settings_used(self, request: Request, buying: bool = False) -> None:
        """Refuses the details of a requirement, or of a new cable, if there is none."""
        scenario = self.scenario

        def chosen(*names: str) -> list[str]:
            return [name for name in names if getattr(scenario, name) != getattr(Network, name)]

        if not scenario.has_distance:
            refuse(
                request, chosen("zone", "zone_depths", "one_down"), "No distance is set with within"
            )
        if buying or scenario.has_budget:
            return
        if not scenario.cable_length:
            refuse(request, chosen("cable_start", "cable_legs"), "No cable_length or budget is set")
        if not scenario.has_requirement:
            refuse(request, chosen("most_stations"), "No share or budget is set")

    def require_only_information(self, request: Request, task: str) -> None:
        """Refuses a requirement."""
        if self.scenario.has_distance:
            refuse(request, ["share", "within"], f"{task} takes no notice of a requirement")

    def require_only_receivers(self, task: str) -> None:
        """Refuses a new fibre or a budget."""
        if self.scenario.lays_fibre or self.scenario.has_budget:
            raise InputError(
                f"{task} places only stations, so it cannot use a network's cable_length, "
                "new_routes or budget. Unset them. To have a fibre beside the stations, find it "
                "with design, and give it as existing."
            )

    def searching(self, request: Request, buying: bool = False) -> Plan:
        """That limit is the setting `most_stations`."""
        plan = request.plan
        if "receivers" not in request.given or not (buying or self.chooses_count):
            return plan
        if "most_stations" in request.given and self.scenario.most_stations != plan.receivers:
            raise InputError(
                "Here receivers and most_stations both set the most new stations to try. Give only "
                "one."
            )
        return replace(plan, scenario=self.scenario.but(most_stations=plan.receivers))

    def for_information(self, plan: Plan) -> Plan:
        """Without a requirement that a saved file may hold."""
        return replace(plan, scenario=plan.scenario.but(share=None))

    def view(self, name: str) -> View:
        """It has one more: the kinds of instrument."""
        return (by_kind, instruments) if name == "instruments" else super().view(name)

    def search_keys(self, found: Any) -> dict[str, Any]:
        """How many candidates each rule barred, and what limits a requirement."""
        keys: dict[str, Any] = {"barred": self.scenario.make_space().screening.barred}
        return keys if found.met is None else keys | {"limited_by": found.limited_by}
