"""A pinned network beside the present one. Both are held against the same simulated events."""

from typing import NamedTuple

from bedcore.arrays import Position
from bedcore.plan import Plan
from bedcore.report import amounts, sentences, words
from bedcore.results.result import Result
from bedcore.seismic import by_picks
from bedcore.seismic.assessment import performance_of
from bedcore.seismic.network.scenario import network_of
from bedcore.seismic.report import instrument_words, network_words
from pages.components.charts import comparison
from pages.components.page import Page
from pages.components.seismic.network.editing import names_of

SAID_BY_NAME = ("own", "existing", "names", "by_hand", "without")
OF_THE_VIEW = (
    "colour",
    "when",
    "click",
    "along",
    "wide",
    "event",
    "zoom",
    "moving",
    "placing",
    "corner",
)
"""Neither is among the settings that are listed as different."""


class Layout(NamedTuple):
    """A network, as it is pinned."""

    plan: Plan
    design: tuple[Position, ...]

    @property
    def stations(self) -> list[Position]:
        return [*self.plan.existing, *self.design]

    @property
    def places(self) -> dict[str, Position]:
        """By name."""
        scenario = network_of(self.plan)
        existing = {scenario.make_space().label(each): each for each in self.plan.existing}
        return existing | {
            name: position for position, name in names_of(scenario, self.design).items()
        }


def _changes(then: Layout, now: Layout) -> list[str]:
    old, new = then.places, now.places
    changes = {
        "added": [name for name in new if name not in old],
        "removed": [name for name in old if name not in new],
        "moved": [name for name in new if old.get(name, new[name]) != new[name]],
    }
    return [f"{words.listed(names)} {verb}" for verb, names in changes.items() if names]


def _on_common_events(then: Layout, now: Layout) -> str:
    """Errors over the located events can fall when a station is lost, as the poorest events are
    lost with it.
    """
    scenarios = [network_of(each.plan) for each in (then, now)]
    seed = now.plan.method.seed
    if scenarios[0].region != scenarios[1].region or then.plan.method.seed != seed:
        return ""
    found = [
        by_picks.locations(*pair, seed)
        for pair in zip(scenarios, (then.stations, now.stations), strict=True)
    ]
    count = min(len(each.picks) for each in found)
    old, new = (by_picks.Locations(*(column[:count] for column in each)) for each in found)
    before, after = old.errors(new.located), new.errors(old.located)
    if before is None or after is None or (old.located == new.located).all():
        return "Both are held against the same simulated events."
    both = amounts.percent((old.located & new.located).mean())
    return (
        f"Of the same simulated events, both locate {both}. For those, the errors go from "
        f"{' and '.join(map(network_words.metres, before))} to {network_words.both_errors(after)}."
    )


def result(plan: Plan, verdict: Result) -> dict[str, str]:
    """The headline's own figures."""
    scenario = network_of(plan)
    cells = {
        "New stations": instrument_words.count(scenario, verdict.design)
    } | network_words.columns(scenario, performance_of(verdict.accuracy))
    return cells | (
        sentences.columns(scenario, verdict.accuracy) if scenario.threshold is not None else {}
    )


def button(page: Page, plan: Plan, verdict: Result) -> None:
    comparison.pin_button(page, page.page, result(plan, verdict), Layout(plan, verdict.design))


def show(page: Page, plan: Plan, verdict: Result) -> None:
    now = Layout(plan, verdict.design)

    def compared(then: Layout) -> tuple[list[str], str]:
        return _changes(then, now), page.compute(_on_common_events, then, now)

    count = [] if verdict.found else ["receivers"]  # Its slider only counts the visitor's own.
    unlisted = (*SAID_BY_NAME, *OF_THE_VIEW, *count)
    comparison.pinned(page, page.page, result(plan, verdict), unlisted, compared)
