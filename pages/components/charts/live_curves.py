"""A page's EIG curve: its overlays, its clicks, and its preview while a network trains."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from types import MappingProxyType
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from bedcore.arrays import Position, as_design
from bedcore.errors import InputError
from bedcore.estimators import REFEREE, REGISTRY
from bedcore.estimators.base import PREVIEWS, Scores
from bedcore.own.spaces import OwnSpace
from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.charts import plain_map
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.curves import DECIMALS, EIG_AXIS, add_curve, curve_map, mark_own
from bedcore.report.charts.figure import OWN, POSTERIOR, PRIOR, Figure
from bedcore.results import solving
from bedcore.results.result import Result
from bedcore.scenarios.base import Scenario
from pages.components.charts import showing
from pages.components.compute import results
from pages.components.compute.calls import Compute
from pages.components.page import Page
from pages.components.scenes import make_clickable
from pages.components.settings import CRITERIA, is_heavy

T = TypeVar("T")
PLAIN_NAMES = {"dn": "the shortcut's claim", REFEREE: "the truth"}
CRITERION_COLOURS = {"D": INK, "A": "#B8860B", "E": PRIOR}


def loss_figure(name: str, scores: Scores, height: int) -> Figure:
    figure = Figure(
        "Training loss", Axis("Training done (%)", (0, 100)), Axis("Loss (nats)"), height
    )
    done = 100 * np.arange(1, len(scores.losses) + 1) / PREVIEWS
    figure.line("", REGISTRY[name].colour, done, scores.losses)
    figure.points("", REGISTRY[name].colour, done[-1], scores.losses[-1], size=40)
    return figure


class Watching:
    """A `Compute` for functions of a plan, which draws any training as it goes.

    Its place on the page is taken when it is made.
    """

    def __init__(self, page: Page) -> None:
        self._page = page
        self._stage = st.empty()

    def __call__(self, function: Callable[..., T], *arguments: Any, heavy: bool = False) -> T:
        if not heavy:
            return self._page.attempt(function, *arguments)
        preview = partial(self._preview, arguments[0])
        try:
            result = self._page.attempt(function, *arguments, heavy=True, preview=preview)
        except InputError:
            self._stage.empty()
            raise
        self._stage.empty()
        return result

    def _preview(self, plan: Plan, scores: Scores) -> None:
        scenario, name = plan.scenario, plan.method.estimator
        if len(scores.eig) != len(scenario.candidates):
            return
        title = f"{name} is learning the curve"
        if scenario.make_space().dimensions == 2:
            figure = curve_map(title, scenario, scores.eig, (), None, 260)
        else:
            figure = Figure(title, scenario.describe().line_axis(), EIG_AXIS, 260)
            add_curve(figure, name, scenario.candidates, scores)
        left, right = self._stage.container().columns([2.3, 1])
        with left:
            showing.show(figure)
        with right:
            showing.show(loss_figure(name, scores, 260))


@dataclass
class Curves:
    """The EIG of one more receiver, beside the first `count` of a design."""

    page: Page
    compute: Compute
    plan: Plan
    design: tuple[Position, ...]
    count: int
    searched: Result | None = None
    """The search's result, if the design is that. It holds the curve of the last receiver."""
    scores: dict[str, Scores] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    """The estimators' scores, and their warnings and refusals, once the figure is made."""

    def _scores(self, name: str, design: tuple[Position, ...]) -> Scores:
        plan, placed = self.plan.with_estimator(name), design[: self.count]
        scores = self.searched.curve if self.searched else None
        if not scores or (name, placed) != (self.plan.method.estimator, self.design[:-1]):
            scores = self.compute(solving.curve, plan, placed, heavy=is_heavy(plan))
        self.scores[name] = scores
        self.warnings += scores.warnings
        return scores

    def figure(
        self,
        height: int,
        overlays: tuple[str, ...] = (),
        rivals: Mapping[str, tuple[Position, ...]] = MappingProxyType({}),
    ) -> Figure:
        """The `overlays` name other estimators or criteria, beside the same receivers.

        The `rivals` are other estimators with designs of their own, which their curves are given.
        """
        plan, scenario = self.plan, self.plan.scenario
        which = f"{'new ' if plan.existing else ''}{words.noun(scenario)} {self.count + 1}"
        title = f"Where {which} would tell us most" if self.page.plain else f"EIG with {which} here"
        if scenario.make_space().dimensions == 2:
            figure = self._map(title, height)
        else:
            figure = Figure(title, scenario.describe().line_axis(), EIG_AXIS, height)
            self._along_line(figure, overlays, rivals)
        make_clickable(figure, scenario)
        return figure

    def _chosen(self, design: tuple[Position, ...]) -> Position | None:
        return design[self.count] if self.searched else None

    def _map(self, title: str, height: int) -> Figure:
        scenario = self.plan.scenario
        eig = self._scores(self.plan.method.estimator, self.design).eig
        others = [*self.plan.existing, *self.design[: self.count]]
        chosen = self._chosen(self.design)
        figure = curve_map(title, scenario, eig, others, chosen, height, self.page.plain)
        plain_map.mark(figure, scenario, "yours", OWN, self.page.values.get("own", ()), "diamond")
        return figure

    def _along_line(
        self, figure: Figure, overlays: tuple[str, ...], rivals: Mapping[str, tuple[Position, ...]]
    ) -> None:
        plan, scenario = self.plan, self.plan.scenario
        designs = {plan.method.estimator: self.design, **rivals}
        # The answer is the referee's, so any other estimator's curve is set against that.
        names = dict.fromkeys([*designs, scenario.referee, *overlays])
        for name in names:
            try:
                self._add(figure, name, designs.get(name, self.design), is_alone=len(names) == 1)
            except InputError as error:
                if name in designs:
                    raise
                self.warnings.append(str(error))
        for start, end in plan.constraints.exclude:
            figure.add("stretch", "excluded", x=start, x2=end, colour=PRIOR, opacity=0.25)
        figure.rules(
            "placed", PRIOR, [*plan.existing, *(() if rivals else self.design[: self.count])]
        )
        for name, design in designs.items():
            colour = REGISTRY[name].colour
            if rivals:
                figure.rules("", colour, design[: self.count], opacity=0.6)
            if (chosen := self._chosen(design)) is not None:
                top = self._at(name, chosen)
                figure.points("" if rivals else "chosen", colour, chosen, top, "triangle-down", 150)
        if rivals:
            figure.key("each one's choice", "▼", INK)
        elif plan.method.estimator != scenario.referee and scenario.referee in self.scores:
            self._mark_gap(figure)
        if own := self.page.values.get("own", ()):
            mark_own(figure, scenario, own, self.compute(solving.judge, plan, own).score.eig)

    def _add(self, figure: Figure, name: str, design: tuple[Position, ...], is_alone: bool) -> None:
        positions = self.plan.scenario.candidates
        if name in CRITERIA:
            values = self.compute(results.criteria, self.plan, design[: self.count])[name]
            figure.line(
                CRITERIA[name], CRITERION_COLOURS[name], positions, values, 1.5, dashed=True
            )
            return
        scores = self._scores(name, design)
        label = f"{name}, refined" if name == REFEREE and scores.extra_evaluations else name
        if self.page.plain:
            label = "" if is_alone else PLAIN_NAMES.get(name, label)
        add_curve(figure, name, positions, scores, label)

    def _at(self, name: str, position: Position) -> float:
        eig = self.scores[name].eig.round(DECIMALS)
        return float(np.interp(position, self.plan.scenario.candidates, eig))

    def _mark_gap(self, figure: Figure) -> None:
        """From what the estimator reads at its choice to what the referee reads there."""
        if (chosen := self._chosen(self.design)) is not None:
            names = (self.plan.method.estimator, self.plan.scenario.referee)
            ends = [self._at(name, chosen) for name in names]
            figure.line("its error", POSTERIOR, [chosen, chosen], ends, size=3)


def placing(page: Page, scenario: Scenario, most: int, key: str = "own") -> Callable[[int], None]:
    """What a click on a candidate does: add a receiver, or remove the one that is there."""

    def toggle(index: int) -> None:
        space = scenario.make_space()
        placed = page.latest(key)
        points = space.flat(space.candidates)
        [position] = as_design(space.candidates[[int(index)]])
        width = np.ptp(points, axis=0).max()
        away = np.linalg.norm(space.flat(placed) - points[int(index)], axis=1)
        reach = 0.008 * width if space.continuous else 1e-4
        kept = [each for each, distance in zip(placed, away, strict=True) if distance > reach]
        if isinstance(space, OwnSpace):  # Fewer digits keep the address short.
            position = space.rounded(position)
        elif space.continuous and width > 500:
            [position] = space.positions(
                np.round([position]).clip(space.candidates.min(0), space.candidates.max(0))
            )
        added = [position] if len(kept) == len(placed) else []
        page.set(**{key: [*kept, *added][-most:]})

    return toggle
