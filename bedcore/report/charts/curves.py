"""The EIG at each candidate: a curve along a line, or the colour of a map."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.estimators import REGISTRY
from bedcore.estimators.base import Scores
from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.charts import plain_map
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import OWN, POSTERIOR, PRIOR, Figure

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

EIG_AXIS = Axis("Information (nats)")
DECIMALS = 7
"""Of nats. A curve that is zero everywhere would otherwise be drawn as its round-off."""
OWN_LABEL = "your score"


def add_curve(
    figure: Figure, name: str, positions: Array, scores: Scores, label: str | None = None
) -> None:
    """With a band of two standard errors."""
    colour = REGISTRY[name].colour
    eig = scores.eig.round(DECIMALS)
    stderr = scores.stderr.round(DECIMALS)
    figure.band("", colour, positions, eig - 2 * stderr, eig + 2 * stderr)
    figure.line(name if label is None else label, colour, positions, eig)
    if scores.ceiling is not None:
        # A far ceiling would squash the curve, so it is then only named.
        label = f"its ceiling, ln K = {scores.ceiling:.2f}"
        if scores.ceiling < scores.eig.max() + 2:
            figure.line(
                label, colour, positions[[0, -1]], [scores.ceiling] * 2, size=1, dashed=True
            )
        else:
            figure.key(f"{label}, is above the chart")


def mark_own(figure: Figure, scenario: Scenario, own: tuple[float, ...], eig: float) -> None:
    """At the height of what they score together, which the curve for another design cannot say."""
    figure.line("", OWN, [min(own), max(own)], eig, size=1.2)
    figure.points(
        OWN_LABEL, OWN, own, eig, "diamond", 100, f"Your {words.counted(scenario, len(own))}"
    )


def curve_map(
    title: str,
    scenario: Scenario,
    eig: Array,
    others: Sequence[Position],
    chosen: Position | None,
    height: int,
    plain: bool = False,
) -> Figure:
    """On a map the curve is the colour. The `others` are the receivers that it holds fixed."""
    figure = plain_map.blank(scenario, title, height)
    plain_map.shade(
        figure,
        scenario,
        eig,
        "less to more" if plain else f"{eig.min():.2f} to {eig.max():.2f} nats",
    )
    plain_map.mark(figure, scenario, "placed", PRIOR, others, "triangle-down")
    plain_map.mark(
        figure, scenario, "chosen", POSTERIOR, [] if chosen is None else [chosen], "triangle-down"
    )
    return figure


def of_one_more(
    title: str,
    plan: Plan,
    scores: Scores,
    others: Sequence[Position],
    chosen: Position,
    plain: bool = False,
) -> Figure:
    """The `scores` at every candidate, beside the `others` that they hold fixed.

    With `plain`, no nats are named.
    """
    scenario = plan.scenario
    if scenario.make_space().dimensions == 2:
        return curve_map(title, scenario, scores.eig, others, chosen, 250, plain)
    positions, name = scenario.candidates, plan.method.estimator
    figure = Figure(title, scenario.describe().line_axis(), EIG_AXIS)
    add_curve(figure, name, positions, scores, "")
    figure.rules("the others", PRIOR, others)
    height = np.interp(chosen, positions, scores.eig)
    figure.points("chosen", REGISTRY[name].colour, chosen, height, "triangle-down", 150)
    return figure


def last_curve(
    plan: Plan, design: tuple[Position, ...], scores: Scores, plain: bool = False
) -> Figure:
    """From the `scores` for the last receiver of a design."""
    title = f"Information with the last {words.noun(plan.scenario)} here"
    return of_one_more(title, plan, scores, [*plan.existing, *design[:-1]], design[-1], plain)
