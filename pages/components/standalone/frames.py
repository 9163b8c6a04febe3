"""What a page in one file holds: for each choice of its other sliders, a frame for each count of
receivers.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from bedcore.errors import InputError
from bedcore.estimators import REGISTRY
from bedcore.plan import Method, Plan
from bedcore.report import words
from bedcore.report.charts import curves, errors
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import Figure
from bedcore.report.report import Report
from bedcore.report.shortcut import PLAIN_NAMES, against_shortcut
from bedcore.results import rivals, solving
from bedcore.results.result import Result, Role
from pages.components.charts import sweep
from pages.components.compute import results
from pages.components.compute.calls import directly
from pages.components.frame import describing
from pages.components.settings import is_heavy, plan_controls
from pages.components.standalone.document import Stops
from pages.components.standalone.pictures import picture

FINE, COARSE = (4, 6), (2, 5)
"""Stops of the noise each way from its start, and the most receivers.

The second is for problems of unknown cost.
"""
HEIGHT, MAP_HEIGHT = 250, 360
"""Of each picture, in pixels: for a line of receivers, and for a map."""
SEPARATE_PLANS = "Each number is a plan of its own, and not a stage of a larger one."


class Row(NamedTuple):
    """A page's contents at one choice of the sliders other than the count."""

    reports: list[Report | str]
    """For each count: its report, or else the text of its refusal."""
    pictures: list[str]
    """Three, in HTML. Each holds a frame for every count."""


def with_quick_method(plan: Plan) -> Plan:
    """With the scenario's usual estimator and search, if the plan's own would take too long for a
    hundred designs.
    """
    if not is_heavy(plan):
        return plan
    return replace(
        plan,
        method=Method(plan.scenario.referee, seed=plan.method.seed),
        optimiser=plan.scenario.optimiser,
    )


def by_count(
    title: str, x: Axis, y: Axis, counts: Sequence[int], series: dict[str, list[float]], marked: int
) -> Figure:
    """Each series against the count of receivers, with a rule at the `marked` count."""
    figure = Figure(title, x, y, HEIGHT)
    errors.add_series(figure, counts, series)
    figure.rules("your choice", INK, marked, opacity=0.5)
    return figure


class Frames:
    """They suit any scenario. Its adapter may give a subclass."""

    def __init__(self, plan: Plan) -> None:
        self.start = replace(plan, own_design=())
        self.own_design = plan.own_design
        space = plan.scenario.make_space()
        self.height = HEIGHT if space.dimensions == 1 else MAP_HEIGHT
        self.has_costs = bool(space.cost_at(space.candidates).any())
        self.searches_again = True
        """Whether each frame has a search of its own."""

    def sliders(self) -> list[Stops]:
        """The noise, and last the count of receivers.

        It raises InputError if the plan itself has no design.
        """
        plan, scenario = self.start, self.start.scenario
        describing.require_showable(scenario)
        directly(results.outcome, plan)
        controls = {each.key: each for each in plan_controls(scenario)}
        is_quick = scenario.make_sensor().is_plain and not scenario.vocabulary.is_editable
        reach, most = FINE if is_quick else COARSE
        noises = sweep.values_of(controls["noise"], scenario.noise)
        # The sweep has the noise rounded to three digits too, which is no other stop.
        noises = {
            noise: name
            for noise, name in noises.items()
            if not 0 < abs(noise / scenario.noise - 1) < 0.01
        }
        here = list(noises).index(scenario.noise)
        kept = {
            noise: noises[noise]
            for at, noise in enumerate(noises)
            if abs(at - here) in range(0, 2 * reach + 1, 2)
        }
        meaning = "How inexact each measurement is."
        if scenario.vocabulary.noise_is_factor:
            meaning += " At 1 it is as expected, and at 2 twice that."
        counts = {count: str(count) for count in sorted({*range(1, most + 1), plan.receivers})}
        receivers = controls["receivers"]
        return [
            Stops("noise", controls["noise"].label, meaning, kept, scenario.noise),
            Stops(
                "receivers",
                receivers.label,
                f"{receivers.help} {SEPARATE_PLANS}",
                counts,
                plan.receivers,
            ),
        ]

    def row(self, values: Mapping[str, Any], counts: Sequence[int]) -> Row:
        """For the plan with these `values` of its settings."""
        reports: list[Report | str] = []
        found: dict[int, Result] = {}
        for count in counts:
            try:
                found[count] = self.result(values, count)
                reports.append(self.report(found[count]))
            except InputError as error:
                reports.append(str(error))
        return Row(reports, self.pictures(found, counts) if found else ["", "", ""])

    def plan(self, values: Mapping[str, Any], count: int) -> Plan:
        plan = replace(self.start, scenario=self.start.scenario.but(**values), receivers=count)
        return plan if plan == self.start else with_quick_method(plan)

    def result(self, values: Mapping[str, Any], count: int) -> Result:
        """Beside even spacing, and any design that was placed by hand."""
        plan = self.plan(values, count)
        result = directly(results.outcome, plan).beside(*directly(rivals.evenly_spaced, plan))
        return (
            result.beside(Role.OWN, directly(solving.judge, plan, self.own_design))
            if self.own_design
            else result
        )

    def report(self, result: Result) -> Report:
        return result.plan.scenario.describe().report(result)

    def in_brief(self) -> list[str]:
        """The assumptions that a reader needs, if those of the report are for specialists."""
        return []

    def how_to_read(self) -> list[str]:
        """What is said of this page, besides what is said of every one."""
        plan, scenario = self.start, self.start.scenario
        lines = [] if self.has_costs else ["Costs are not included."]
        if self.searches_again and with_quick_method(plan) != plan:
            lines.append(
                f"The design at the starting values is by {plan.optimiser} with "
                f"{plan.method.estimator}. That is slow, so the others are by {scenario.optimiser} "
                f"with {scenario.referee}."
            )
        return lines

    # Pictures.

    def scene(self, plan: Plan, result: Result | None) -> Figure:
        return plan.scenario.describe().scene(
            plan, result.design if result else (), height=self.height
        )

    def _curve(self, result: Result) -> Figure:
        """Each frame's fills the chart. On one scale for all counts, most would look flat."""
        assert result.curve
        scenario = result.plan.scenario
        eig = result.curve.eig.round(curves.DECIMALS)
        scaled = replace(
            result.curve, eig=(eig - eig.min()) / (np.ptp(eig) or 1), stderr=0 * eig, ceiling=None
        )
        figure = curves.last_curve(result.plan, result.design, scaled, plain=True).at_height(
            self.height
        )
        figure.title = f"Where the last {words.noun(scenario)} helps most"
        if scenario.make_space().dimensions == 1:
            figure.y = Axis("Least to most useful →", (-0.05, 1.1), hidden=True)
        return figure

    def _errors(self, found: Mapping[int, Result], marked: int) -> Figure:
        first = next(iter(found.values()))
        scenario = first.plan.scenario
        before = (first.before or first).accuracy
        accuracies = [before, *(each.accuracy for each in found.values())]
        title, series = errors.error_series(scenario, [before] * len(accuracies), accuracies)
        x = Axis(f"New {words.nouns(scenario)}", (-0.4, max(found) + 0.4), whole=True)
        y = Axis(title, (50, 100)) if scenario.kind == "yes-no" else Axis(title, zero=True)
        return by_count("What more would buy", x, y, [0, *found], series, marked).at_height(
            self.height
        )

    def pictures(self, found: Mapping[int, Result], counts: Sequence[int]) -> list[str]:
        """The scene, the curve and the errors.

        A count that was refused is not among those `found`.
        """
        first = next(iter(found.values()))
        plan = replace(self.start, scenario=first.plan.scenario)
        scenario = plan.scenario
        noun = words.noun(plan.scenario)
        nouns = words.nouns(plan.scenario)
        scenes = [self.scene(plan, found.get(count)) for count in counts]
        gains = [
            self._curve(found[count]) if count in found else self._curve(first).blank()
            for count in counts
        ]
        more = "darker the map" if scenario.make_space().dimensions == 2 else "higher the line"
        better = "Higher" if scenario.kind == "yes-no" else "Lower"
        return [
            picture(scenes, scenario.describe().caption()),
            picture(
                gains,
                f"With the others in place: the {more}, the more one {noun} there would tell us.",
            ),
            picture(
                [self._errors(found, count) for count in counts],
                f"{better} is better. Where it levels off, more {nouns} add little.",
            ),
        ]


class ShortcutFrames(Frames):
    """Each sets D_N's design against the full method's."""

    def plan(self, values: Mapping[str, Any], count: int) -> Plan:
        plan = super().plan(values, count)
        return plan.with_estimator(plan.scenario.referee) if plan.method.estimator == "dn" else plan

    def result(self, values: Mapping[str, Any], count: int) -> Result:
        result = super().result(values, count)
        return result.beside(Role.SHORTCUT, directly(rivals.by_shortcut, result.plan))

    def report(self, result: Result) -> Report:
        return against_shortcut(result, result.others[Role.SHORTCUT])

    def how_to_read(self) -> list[str]:
        return [
            "The full method simulates many surveys for each place. The shortcut, called D_N, "
            "assumes that the data follow a bell curve, which is quicker and can mislead. Both "
            "designs are judged by the full method.",
            *super().how_to_read(),
        ]

    def scene(self, plan: Plan, result: Result | None) -> Figure:
        figure = super().scene(plan, None)
        description = plan.scenario.describe()
        if result:
            shortcut, full = PLAIN_NAMES
            description.mark(figure, full, REGISTRY[plan.scenario.referee].colour, result.design)
            description.mark(
                figure, shortcut, REGISTRY["dn"].colour, result.others[Role.SHORTCUT].design
            )
        return figure
