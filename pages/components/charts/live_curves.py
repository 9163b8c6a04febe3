"""A page's EIG curve: its overlays, its clicks, and its preview while a network trains."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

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
from bedcore.report.charts.figure import OWN, PRIOR, Figure
from bedcore.results import solving
from bedcore.results.result import Result
from bedcore.scenarios.base import Scenario
from pages.components.charts import showing
from pages.components.compute import results
from pages.components.page import Page
from pages.components.scenes import make_clickable
from pages.components.settings import CRITERIA, is_heavy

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


@contextmanager
def watching(plan: Plan, narrow: bool = False) -> Iterator[Callable[[Scores], None]]:
    """Gives a function that draws a curve in training, with its loss unless `narrow`.

    It goes when the block ends.
    """
    stage = st.empty()
    name = plan.method.estimator
    positions = plan.scenario.candidates

    def preview(scores: Scores) -> None:
        if len(scores.eig) != len(positions):
            return
        title = f"{name} is learning the curve"
        if plan.scenario.make_space().dimensions == 2:
            figure = curve_map(title, plan.scenario, scores.eig, (), None, 260)
        else:
            figure = Figure(title, plan.scenario.describe().line_axis(), EIG_AXIS, 260)
            add_curve(figure, name, positions, scores)
        if narrow:
            figure.title = f"{words.question(plan.scenario)} (training)"
            figure.height = 165
            with stage.container():
                showing.show(figure)
            return
        left, right = stage.container().columns([2.3, 1])
        with left:
            showing.show(figure)
        with right:
            showing.show(loss_figure(name, scores, 260))

    try:
        yield preview
    except InputError:
        stage.empty()
        raise
    if REGISTRY[name].trains:
        stage.empty()


def watched(
    page: Page, function: Callable[..., Any], plan: Plan, *arguments: Any, narrow: bool = False
) -> Any:
    """`Page.attempt` for a function of a plan, showing any training as it goes."""
    with watching(plan, narrow) as preview:
        return page.attempt(function, plan, *arguments, heavy=is_heavy(plan), preview=preview)


def _scores(
    page: Page, plan: Plan, name: str, placed: tuple[Position, ...], outcome: Result | None
) -> Scores:
    """This estimator's curve, which the `outcome` may hold already. Raises InputError."""
    if outcome and outcome.curve and (name, placed) == (plan.method.estimator, outcome.design[:-1]):
        return outcome.curve
    scores: Scores = watched(page, solving.curve, plan.with_estimator(name), placed)
    return scores


def curve_figure(
    page: Page,
    plan: Plan,
    placed: tuple[float, ...],
    chosen: float | None,
    height: int,
    overlays: tuple[str, ...] = (),
    outcome: Result | None = None,
) -> tuple[Figure, dict[str, Scores], list[str]]:
    """The curve for one more receiver after `placed`; each estimator's scores; and their warnings
    and refusals.
    """
    scenario, main = plan.scenario, plan.method.estimator
    positions = scenario.candidates
    curves = {}
    warnings = []
    which = f"{'new ' if plan.existing else ''}{words.noun(scenario)} {len(placed) + 1}"
    title = f"Where {which} would tell us most" if page.plain else f"EIG with {which} here"
    if scenario.make_space().dimensions == 2:
        try:
            scores = _scores(page, plan, main, placed, outcome)
        except InputError as error:
            page.refuse(error)
        figure = curve_map(
            title, scenario, scores.eig, [*plan.existing, *placed], chosen, height, page.plain
        )
        plain_map.mark(figure, scenario, "yours", OWN, page.values.get("own", ()), "diamond")
        make_clickable(figure, scenario)
        return figure, {main: scores}, [*scores.warnings]
    figure = Figure(title, scenario.describe().line_axis(), EIG_AXIS, height)
    with st.container():  # One slot for all previews, so that what follows keeps its place.
        for name in dict.fromkeys([main, *overlays]):
            try:
                if name in CRITERIA:
                    figure.line(
                        CRITERIA[name],
                        CRITERION_COLOURS[name],
                        positions,
                        page.attempt(results.criteria, plan, placed)[name],
                        1.5,
                        dashed=True,
                    )
                    continue
                curves[name] = _scores(page, plan, name, placed, outcome)
            except InputError as error:
                warnings.append(str(error))
                continue
            label = (
                f"{name}, refined" if name == REFEREE and curves[name].extra_evaluations else name
            )
            if page.plain:  # A curve that stands alone needs no name.
                label = PLAIN_NAMES.get(name, label) if overlays else ""
            add_curve(figure, name, positions, curves[name], label)
            warnings += curves[name].warnings
    for start, end in plan.constraints.exclude:
        figure.add("stretch", "excluded", x=start, x2=end, colour=PRIOR, opacity=0.25)
    figure.rules("placed", PRIOR, [*plan.existing, *placed])
    if main in curves:
        if chosen is not None:
            figure.points(
                "chosen",
                REGISTRY[main].colour,
                chosen,
                np.interp(chosen, positions, curves[main].eig.round(DECIMALS)),
                "triangle-down",
                150,
            )
        if own := page.values.get("own", ()):
            mark_own(figure, scenario, own, page.compute(solving.judge, plan, own).score.eig)
        make_clickable(figure, scenario)
    return figure, curves, warnings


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
