"""What the pages need of a kind of scenario, besides what the engine tells them."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from bedcore.arrays import Position
from bedcore.plan import Plan
from bedcore.report.charts.figure import Figure
from bedcore.results.result import Result
from bedcore.scenarios.base import Scenario
from pages.components.compute import catalogue
from pages.components.frame.controls import Control
from pages.components.frame.starts import Starts, starts_of

if TYPE_CHECKING:
    from pages.components.compute.calls import Compute
    from pages.components.page import Page
    from pages.components.standalone.frames import Frames


class Sidebar(NamedTuple):
    """Where a scenario's own controls go, by their keys."""

    first: tuple[str, ...] = ()
    hidden: tuple[str, ...] = ()
    groups: tuple[tuple[str, tuple[str, ...]], ...] = ()
    """Each with its title."""
    idle: Mapping[str, Any] = {}
    """Values that switch off the settings that the view has no use for, whatever is set."""


class Adapter:
    """It suits any scenario. `registry.adapter_of` gives a subclass to those that need one."""

    many_receivers = 12
    """A search for more is heavy work."""
    has_kinds = False
    """Whether it has several kinds of instrument to choose among."""
    file = ""
    """The name of a Python file that its links and saved settings need beside them."""
    lesson_caption = ""
    """Of its `lesson_picture`."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    # Controls.

    def controls(self, usual: list[Control]) -> list[Control]:
        """From the `usual` ones of a plan."""
        return usual

    @property
    def starts(self) -> Starts:
        return starts_of(self.scenario)

    def usual_target(self) -> float | None:
        """The error that Trade-offs aims for at first. With None, it is half the prior's."""
        return self.starts.target

    def settle(self, page: "Page") -> None:
        """Mends values of the address that together make no scenario."""

    def prepare_view(self, page: "Page", buying: bool) -> Sidebar:
        """For a page that serves any scenario.

        It sets aside the values that such a view cannot use.
        """
        return Sidebar()

    # Searches.

    def is_slow(self, plan: Plan) -> bool:
        """Whether it asks for a search that takes many seconds, whatever the method."""
        return plan.receivers > self.many_receivers

    def like(self, plan: Plan, design: tuple[Position, ...]) -> Plan | None:
        """The plan for other layouts of the same instruments, if this `design` has any to be held
        against.
        """
        return plan

    def plain_layouts(self) -> dict[str, Callable[[Plan], tuple[Position, ...]]]:
        """By name: those that a comparison has besides even spacing."""
        return {}

    # Sharing.

    @property
    def inputs(self) -> Any:
        """What it was built from, for its scenario file. None if its name and settings say all."""
        return None

    @property
    def is_private(self) -> bool:
        """Whether it is made of the visitor's own files, which no link carries."""
        return False

    @property
    def file_name(self) -> str:
        """Of its scenario file."""
        return f"{self.scenario.name}.toml"

    def in_python(self) -> tuple[str, dict[str, Any]]:
        """The call that makes it, without its closing bracket; and the settings that this call
        gives.
        """
        name = self.scenario.name
        return f"scenario({name!r}", catalogue.scenarios()[name]().settings

    def opened(self, page: "Page", inputs: Any) -> tuple[Scenario, dict[str, str]]:
        """For a scenario file: the scenario at its page's defaults, and what else that page's
        address needs.
        """
        return catalogue.scenarios()[self.scenario.name](), {}

    def site_points(self, site: dict[str, Any]) -> list[dict[str, Any]]:
        """The rows that one of its named sites has in a table."""
        return [site]

    def frames(self, plan: Plan) -> "Frames":
        """Of its page in one file."""
        from pages.components.standalone.frames import Frames  # It builds on the registry.

        return Frames(plan)

    # Lessons.

    def lesson_picture(
        self, compute: "Compute", cases: Sequence[tuple[str, str, Result]], predict: str
    ) -> Figure | None:
        """Why the answer is what it is, from each option's label, colour and result.

        None leaves it to the lesson.
        """
        return None
