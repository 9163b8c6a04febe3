"""The sliders and frames of a network's page in one file.

Its figures are those by the picks alone, as on its page.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bedcore.arrays import Position
from bedcore.optimisers import Found, optimised
from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import EXISTING, Figure
from bedcore.report.report import Report
from bedcore.results import solving
from bedcore.results.result import Result
from bedcore.scenarios.settings import NONE
from bedcore.seismic import coverage
from bedcore.seismic.assessment import by_picks_alone, performance_of
from bedcore.seismic.by_picks import TO_LOCATE, Performance
from bedcore.seismic.instruments import plans
from bedcore.seismic.instruments.alternatives import AS_LARGE
from bedcore.seismic.network.instruments import fibres_in, stations_in
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.network.velocities import DELAYS, FIGURES, PERCENTAGE
from bedcore.seismic.report import maps, network_words
from bedcore.seismic.requirements import Shortfall
from bedcore.seismic.sites.build import MADE_UP
from pages.components.compute import results
from pages.components.compute.calls import directly
from pages.components.standalone.document import Stops
from pages.components.standalone.frames import (
    MAP_HEIGHT,
    SEPARATE_PLANS,
    Frames,
    by_count,
    with_quick_method,
)
from pages.components.standalone.pictures import picture

Design = tuple[Position, ...]
COUNTS = (1, 2, 4, 6)
"""Of new stations.

Each is a search for every choice of the other sliders, and larger ones take longer.
"""
MOST_CHANNELS, MOST_STATIONS = 40, 8
"""Existing and new. Beyond either, searching again for every frame would take minutes."""
AS_SET = "as set"
"""The stop of velocities that are none of the usual `DELAYS`."""
HELD = (
    "The sites were chosen once, at the values that the sliders start from. The sliders show how "
    "those same sites fare, and a smaller count keeps the first of them."
)
SHARES_CAPTION = "Higher is better. A small earthquake is missed if too few stations feel it."
NO_SHARE = (
    "Here every station is taken to record every earthquake. Choose a magnitude to see how many "
    "are located."
)
ERRORS_CAPTION = (
    "Lower is better. The epicentre is an event's place on the map. An error can rise with more "
    "stations, when they locate events that were missed before."
)


def _noise_stops(scenario: Network) -> Stops:
    key = "noise"
    label = "Timing error"
    meaning = "How inexactly each wave's arrival is read, or picked."
    if not scenario.has_picks:
        key = "amplitude_error"
        label = "Amplitude error"
        meaning = "How inexactly each station's shaking is read."
    start = scenario.settings[key]
    unit = " s" if scenario.has_picks else ""
    values = (float(f"{start * 0.4:.2g}"), start, float(f"{start * 2:.2g}"))
    return Stops(key, label, meaning, {each: f"{each:g}{unit}" for each in values}, start)


def _magnitude_stops(plan: Plan, design: Design) -> Stops:
    scenario = network_of(plan)
    if scenario.magnitude == NONE:
        limit = coverage.detection_limit(scenario.but(magnitude=1), [*plan.existing, *design])
        least = 1 if limit is None else round(2 * limit) / 2
        names: dict[Any, str] = {each: f"{each:zg}" for each in (least, least + 1)} | {
            NONE: "large"
        }
    else:
        names = {
            float(scenario.magnitude) + step: f"{float(scenario.magnitude) + step:zg}"
            for step in (-0.5, 0, 1)
        }
    return Stops(
        "magnitude",
        "Magnitude",
        "The smaller an earthquake, the fewer stations record it.",
        names,
        scenario.magnitude,
    )


def _velocity_stops(scenario: Network) -> Stops:
    """The usual three, from the worst known to the best, and the scenario's own."""
    names = {
        "regional": "a regional model",
        "corrected": "station corrections",
        "exact": "known exactly",
    }
    start = scenario.velocities if scenario.delays == DELAYS.get(scenario.velocities) else AS_SET
    if start == AS_SET:
        is_share = scenario.velocities == PERCENTAGE
        own = f"known to {100 * scenario.delays.size:g}%" if is_share else "your own figures"
        names = {"regional": names["regional"], AS_SET: own} | names
    meaning = (
        "How well the speed of waves in the rock is known. A regional model is a published "
        "average. Station corrections are learned from earlier earthquakes. No real place is known "
        "exactly."
    )
    return Stops(
        "velocities",
        "Rock velocities",
        meaning,
        names if scenario.has_picks else {start: ""},
        start,
    )


def _with(scenario: Network, values: Mapping[str, Any]) -> Network:
    """Figures of the user's own belong to the velocities that they were set for."""
    changes = {
        key: value for key, value in values.items() if value not in (AS_SET, scenario.settings[key])
    }
    if values["velocities"] != AS_SET and scenario.delays != DELAYS[values["velocities"]]:
        changes |= dict.fromkeys(("model_error", *FIGURES), NONE) | {
            "velocities": values["velocities"]
        }
    return scenario.but(**changes)


def _map(plan: Plan, designs: Sequence[Design]) -> str:
    """HTML."""
    scenario = network_of(plan)
    ground = maps.ground_map(scenario, maps.frame(scenario, design=designs[-1]), MAP_HEIGHT)
    maps.mark_stations(ground, scenario, "existing", EXISTING, plan.existing)
    maps.name_existing(ground, scenario, plan.existing)
    figures = [ground.copy() for _ in designs]
    for figure, design in zip(figures, designs, strict=True):
        maps.mark_stations(figure, scenario, "new", maps.NEW, design)
        maps.name_stations(figure, scenario, design)
    return picture(figures, scenario.describe().caption())


def _against_count(
    title: str, y: Axis, counts: Sequence[int], values: Mapping[int, Mapping[str, float]]
) -> list[Figure]:
    """A frame for each of the `counts`.

    Only some may have `values`, which are by the name of their series.
    """
    series = {
        name: [each[name] for each in values.values()] for name in next(iter(values.values()))
    }
    x = Axis("New stations", (-0.4, max(counts) + 0.4), whole=True)
    return [
        by_count(title, x, y, list(values), series, count).at_height(MAP_HEIGHT) for count in counts
    ]


def _errors(found: Mapping[int, Performance], counts: Sequence[int]) -> str:
    """HTML. Only counts that locate some events have an error."""
    errors = {
        count: dict(zip(("epicentre", "depth"), each.by_picks, strict=True))
        for count, each in found.items()
        if each.by_picks and not network_words.locates_hardly_any(each)
    }
    if not errors:
        return "<p>At these values hardly any event is located, so there is no error to draw.</p>"
    return picture(
        _against_count("How exactly", Axis("Error (m)", zero=True), counts, errors), ERRORS_CAPTION
    )


def _shares(scenario: Network, found: Mapping[int, Performance], counts: Sequence[int]) -> str:
    """HTML."""
    if scenario.magnitude == NONE and not scenario.has_distance:
        return f"<p>{NO_SHARE}</p>"
    shares: dict[int, dict[str, float]] = {count: {} for count in found}
    if scenario.magnitude != NONE:
        for count, each in found.items():
            shares[count]["located"] = 100 * (each.located or 0)
    if scenario.has_distance:
        close_enough = network_words.within(scenario) + network_words.of_zone(scenario)
        for count, each in found.items():
            shares[count][close_enough] = 100 * (each.share or 0)
    y = Axis("Share of events (%)", (0, 104))
    return (
        picture(_against_count("How many are located", y, counts, shares), SHARES_CAPTION)
        if found
        else ""
    )


class NetworkFrames(Frames):
    """Only the starting frame is solved in full.

    A score and a posterior for each would take minutes.
    """

    def __init__(self, plan: Plan) -> None:
        super().__init__(plan)
        self.scenario = network = network_of(plan)
        self.has_costs = self.has_costs or network.counts_cost or bool(network.station_cost)
        is_large = (
            plan.receivers > MOST_STATIONS
            or sum(network.make_space().sizes(plan.existing)) > MOST_CHANNELS
        )
        is_long = is_large or network.has_requirement or network.has_budget or network.lays_fibre
        self.searches_again = not (plan.own_design or is_long)

    @property
    def first(self) -> Result:
        """What the plan's own page shows."""
        if self.own_design:
            return directly(solving.examine, replace(self.start, receivers=1), self.own_design)
        return directly(results.outcome, self.start)

    def sliders(self) -> list[Stops]:
        scenario, design = self.scenario, self.first.design
        start = len(stations_in(design))
        meaning = "How many are added."
        counts = {*range(0, start, 1 + start // 10), start}
        if self.searches_again:
            counts = {0, *(count for count in COUNTS if count >= scenario.arrays), start}
            meaning += f" {SEPARATE_PLANS}"
        count = Stops(
            "receivers",
            "New stations",
            meaning,
            {each: str(each) for each in sorted(counts)},
            start,
        )
        return [
            _noise_stops(scenario),
            _magnitude_stops(self.start, design),
            _velocity_stops(scenario),
            count,
        ]

    def _found(self, plan: Plan, count: int) -> Found:
        """By a search, or else the first stations of the starting design."""
        if self.searches_again:
            if not count:
                return Found()
            quick = with_quick_method(replace(plan, receivers=count))
            return directly(optimised, plans.coarsened(quick))
        held = self.first.found or Found(self.own_design)
        design = (*stations_in(held.design)[:count], *fibres_in(held.design))
        # What limits a requirement was worked out for the starting values alone.
        return held._replace(
            design=design,
            warnings=tuple(each for each in held.warnings if not isinstance(each, Shortfall)),
        )

    def result(self, values: Mapping[str, Any], count: int) -> Result:
        plan = replace(self.start, scenario=_with(self.scenario, values))
        if plan == self.start and count == len(stations_in(self.first.design)):
            return self.first
        found = self._found(plan, count)
        space = plan.scenario.make_space()
        assess = by_picks_alone if self.scenario.threshold is None else solving.judge
        result = replace(directly(assess, plan, found.design), before=directly(assess, plan, ()))
        if self.own_design:
            return replace(result, remarks=space.misplacements(found.design))
        return replace(
            result, found=found, remarks=(*found.warnings, *space.at_its_edge(found.design))
        )

    def _harder(self, scenario: Network) -> Iterator[tuple[str, Network]]:
        """What the other sliders can make worse, each in words."""
        if scenario.has_picks and scenario.velocities in ("corrected", "exact"):
            yield "a regional model", _with(scenario, {"velocities": "regional"})
        noise = _noise_stops(self.scenario)
        if scenario.settings[noise.key] < max(noise.values):
            yield f"a larger {noise.label.lower()}", scenario.but(**{noise.key: max(noise.values)})

    def _traded(self, result: Result) -> str:
        """Why an error can rise where the data get better: the search has then moved the sites."""
        plan, count = result.plan, len(result.design)
        own = performance_of(result.accuracy).by_picks
        for name, scenario in self._harder(network_of(plan)) if own else ():
            harder = replace(plan, scenario=scenario)
            sites = self._found(harder, count).design
            there = performance_of(directly(by_picks_alone, harder, sites).accuracy).by_picks
            if not (own and there and any(np.greater(own, AS_LARGE * np.array(there)))):
                continue
            here = performance_of(directly(by_picks_alone, plan, sites).accuracy).by_picks
            if here and any(np.greater(own, AS_LARGE * np.array(here))):
                return (
                    "<b>These sites are not the best for every error</b>, since the search "
                    f"aims at all that is learned. Those chosen for {name} would give "
                    f"{network_words.both_errors(here)} here."
                )
        return ""

    def report(self, result: Result) -> Report:
        report = super().report(result)
        first, *others = report.details
        remark = self._traded(result) if self.searches_again else HELD
        return replace(report, details=[words.joined(first, remark), *others])

    def in_brief(self) -> list[str]:
        lines = [
            "Earthquakes will happen where the brown dots are, and the rock lies in flat layers.",
            f"An earthquake counts as located if {words.NUMBERS[TO_LOCATE]} stations record it. "
            "The errors are of those earthquakes, and come from the stations' readings alone.",
            "The figures are averages over all the ways in which the rock might differ from the "
            "model. A real place may do clearly better or worse.",
        ]
        return [MADE_UP, *lines] if self.scenario.region.example else lines

    def pictures(self, found: Mapping[int, Result], counts: Sequence[int]) -> list[str]:
        plan = next(iter(found.values())).plan
        designs = [found[count].design if count in found else () for count in counts]
        figures = {count: performance_of(each.accuracy) for count, each in found.items()}
        return [
            _map(plan, designs),
            _errors(figures, counts),
            _shares(network_of(plan), figures, counts),
        ]
