"""What the shared pages need of a site and of a network."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from bedcore.arrays import Position
from bedcore.optimisers.baselines import ring_design
from bedcore.plan import Plan
from bedcore.report.charts.figure import Figure
from bedcore.results.result import Result
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.settings import NONE
from bedcore.seismic import coverage
from bedcore.seismic.fieldwork import points_of
from bedcore.seismic.instruments import plans
from bedcore.seismic.network.instruments import fibres_in
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.report import locating
from bedcore.seismic.site import Site
from bedcore.seismic.sites.inputs import Inputs
from bedcore.seismic.sites.networks.build import example
from bedcore.stored.links import OWN_PLACE
from pages.components.adapter import Adapter, Sidebar
from pages.components.compute.calls import Compute
from pages.components.frame.controls import Control
from pages.components.frame.starts import Starts
from pages.components.page import Page
from pages.components.seismic import network_controls, tradeoff_kinds
from pages.components.seismic.network_controls import PRICE_KEYS, PURCHASE_KEYS, REQUIREMENT_KEYS
from pages.components.seismic.network_frames import NetworkFrames
from pages.components.seismic.site_state import network_at, site_behind, try_site
from pages.components.settings import plan_from
from pages.components.standalone.frames import Frames


class SiteAdapter(Adapter):
    """Of a scenario that is built from files."""

    @property
    def inputs(self) -> Inputs | None:
        site = site_behind(self.scenario)
        return site.inputs if site else None

    @property
    def is_private(self) -> bool:
        return True

    @property
    def file_name(self) -> str:
        """It is a zip if it holds the user's files."""
        return f"{self.scenario.name}.{'zip' if self.inputs and self.inputs.sources else 'toml'}"

    def in_python(self) -> tuple[str, dict[str, Any]]:
        return f"scenario({self.file_name!r}", {}

    def opened(self, page: Page, inputs: Inputs) -> tuple[Scenario, dict[str, str]]:
        return try_site(page, inputs).site, {"view": "design"}


class NetworkAdapter(SiteAdapter):
    scenario: Network
    many_receivers = 20
    has_kinds = True
    lesson_caption = (
        "The dots are one simulated event, whose picks may be lucky or not. The table averages "
        "over many."
    )

    def controls(self, usual: list[Control]) -> list[Control]:
        return network_controls.adapted(usual, self.scenario)

    @property
    def starts(self) -> Starts:
        return Starts(threshold=network_controls.threshold_range(self.scenario))

    def usual_target(self) -> float:
        """Well within what it can do as it stands."""
        network = self.scenario
        stations = len(self.scenario.existing)
        errors = np.median(
            coverage.errors_at(network, network.existing, network.parameters(256, 0)), axis=1
        )
        share = 0.85 if stations > 8 else 0.3 if stations else 0.05
        return float(f"{share * errors.max():.2g}")

    def settle(self, page: Page) -> None:
        network_controls.drop_share_without_distance(page)

    def prepare_view(self, page: Page, buying: bool) -> Sidebar:
        """Only a view that is `buying` instruments has a budget, prices, a cable and a
        requirement.
        """
        if buying:
            page.add(tradeoff_kinds.budget_control(page))
        unused = ("new_routes", "arrays") if buying else (*PURCHASE_KEYS, "share")
        idle = {key: NONE if key in ("budget", "share") else 0 for key in unused}
        plan = plan_from(page.values | idle, self.scenario)
        network_controls.show_what_holds(page, network_of(plan))
        if buying:
            return Sidebar(
                ("budget", "within", "magnitude"),
                (*unused, "names", "fitted", "minimise"),
                (("Prices", PRICE_KEYS),),
                idle,
            )
        return Sidebar(
            idle=idle,
            hidden=(
                *unused,
                "names",
                "fitted",
                *REQUIREMENT_KEYS,
                *PRICE_KEYS,
                "cable_start",
                "cable_legs",
            ),
        )

    def is_slow(self, plan: Plan) -> bool:
        network = self.scenario
        return (
            super().is_slow(plan)
            or network.has_requirement
            or network.has_budget
            or network.cable_length > 0
        )

    def like(self, plan: Plan, design: tuple[Position, ...]) -> Plan | None:
        """A fibre has no evenly spaced counterpart, and a requirement asks for a share and not for
        information.
        """
        return (
            None if fibres_in(design) or self.scenario.has_requirement else plans.like(plan, design)
        )

    def plain_layouts(self) -> dict[str, Callable[[Plan], tuple[Position, ...]]]:
        return {"A ring": ring_design}

    @property
    def is_private(self) -> bool:
        return not self.scenario.region.example

    def in_python(self) -> tuple[str, dict[str, Any]]:
        if name := self.scenario.region.example:
            return f"network(example={name!r}", example(name).site.settings
        return super().in_python()

    def opened(self, page: Page, inputs: Inputs) -> tuple[Scenario, dict[str, str]]:
        if (place := self.scenario.region.example or OWN_PLACE) == OWN_PLACE:
            try_site(page, inputs)
        base = network_at(page, place)
        assert base
        return base, {"place": place, "view": "map"}

    def site_points(self, site: dict[str, Any]) -> list[dict[str, Any]]:
        return points_of(site)

    def frames(self, plan: Plan) -> Frames:
        return NetworkFrames(plan)

    def lesson_picture(
        self, compute: Compute, cases: Sequence[tuple[str, str, Result]], predict: str
    ) -> Figure:
        """Where each option would put one event."""
        event = locating.usual_event(self.scenario, north=1.8)
        found = {
            label: (colour, compute(locating.locate, each.plan, each.design, event))
            for label, colour, each in cases
        }
        view, axes = (
            ("above", (0, 1)) if self.scenario.question == "epicentre" else ("the side", (0, 2))
        )
        return locating.close_up(f"Where one event could be, from {view}", found, axes, 325)


ADAPTERS: dict[type, type[Adapter]] = {Site: SiteAdapter, Network: NetworkAdapter}
