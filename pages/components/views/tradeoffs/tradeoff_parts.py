"""What the views of the Trade-offs page share."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, fields
from itertools import cycle
from typing import Any

import streamlit as st

from bedcore.estimate import Estimate
from bedcore.estimators import REFEREE, REGISTRY
from bedcore.plan import Plan
from bedcore.results.accuracy import Accuracy, Verdict
from bedcore.results.tradeoffs.views import Row
from bedcore.scenarios.base import Scenario
from bedcore.seismic.by_picks import Performance
from bedcore.seismic.network.scenario import Network
from pages.components.charts.axis import Axis
from pages.components.charts.error_series import MORE_COLOURS, error_series
from pages.components.charts.figure import POSTERIOR, Figure
from pages.components.frame import network_words, words
from pages.components.page import Page

BLUE = REGISTRY[REFEREE].colour
QUANTITY_COLOURS = (POSTERIOR, "#B8860B", *MORE_COLOURS)


@dataclass
class Shown:
    """What a view has put on the page, for pinning and export."""

    plan: Plan
    sentence: str
    rows: list[Row]
    result: dict[str, str]
    figures: list[Figure]
    arguments: dict[str, Any] = field(default_factory=dict)
    """For `bedcore.tradeoff`."""
    recommended: Row | None = None
    """The row that a report recommends, if not the plan's own design."""
    acceptable: Callable[[Verdict], bool] | None = None
    """Whether it may recommend this design with more information instead."""

    @property
    def best(self) -> Verdict | None:
        if not (row := self.recommended) or not row["design"]:
            return None
        return verdict_of(row)


def accuracy_of(row: Row) -> Accuracy:
    values = {each.name: row[each.name] for each in fields(Accuracy) if each.name in row}
    for name in values.keys() & {"errors", "typical_errors"}:  # A row has them by their quantities' names.
        values[name] = tuple(values[name].values())
    return Accuracy(**values)


def cells(scenario: Scenario, row: Row) -> dict[str, str]:
    places = {words.at_heading(scenario): words.places(scenario, row["design"])} if row["design"] else {}
    found = words.columns(scenario, accuracy_of(row))
    if isinstance(scenario, Network) and "located" in row:
        found = network_words.columns(scenario, Performance.of(accuracy_of(row))) | found
    return places | found | {"EIG": words.nats(row["eig"], row["stderr"])}


def pinned(page: Page, scenario: Scenario, rows: Iterable[Row]) -> dict[str, str]:
    return {
        row["case"]: words.level(scenario, accuracy_of(row)) if page.plain else words.nats(row["eig"]) for row in rows
    }


def verdict_of(row: Row) -> Verdict:
    return Verdict(row["design"], Estimate(row["eig"], row["stderr"], row["warnings"], 0.0), accuracy_of(row))


def error_figure(title: str, scenario: Scenario, x: Axis, places: list[float], rows: list[Row]) -> Figure:
    """The first of the `rows` is the one without new receivers."""
    if scenario.kind == "yes-no":
        axis, series = Axis("Right answers (%)"), {"": [100 * row["chance"] for row in rows]}
    else:
        accuracies = [accuracy_of(row) for row in rows]
        label, series = error_series(scenario, accuracies[:1] * len(rows), accuracies)
        axis = Axis(label, log=all(min(row["errors"].values()) > 0 for row in rows))
    figure = Figure(title, x, axis, 250)
    for colour, (name, values) in zip(cycle(QUANTITY_COLOURS), series.items(), strict=False):
        tips = list(map(words.figure, values))
        if scenario.kind == "yes-no":
            tips = [words.chance(accuracy_of(row), with_stderr=True) for row in rows]
        figure.line(name, colour, places, values)
        figure.points("", colour, places, values, size=40, tip=tips)
    return figure


def side_by_side(page: Page, *figures: Figure) -> None:
    for column, figure in zip(st.columns(len(figures)), figures, strict=True):
        with column:
            figure.show(page.presenting)
