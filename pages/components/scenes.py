"""A scenario's own pictures as calls that a page can cache, and what a page adds to them."""

from contextlib import suppress

import numpy as np
import streamlit as st

from bedcore.arrays import Position
from bedcore.errors import InputError
from bedcore.estimators import REGISTRY
from bedcore.plan import Plan
from bedcore.report.charts import plain_map
from bedcore.report.charts.figure import Figure
from bedcore.report.description import Truth
from bedcore.report.outlets import html
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.physics.grid import cell_edges
from pages.components.compute.calls import quietly
from pages.components.page import Page


def make_clickable(figure: Figure, scenario: Scenario) -> None:
    """Makes each candidate a thing to hover over and click: a strip of a line, or a cell of a
    map.
    """
    if scenario.make_space().dimensions == 2:
        plain_map.add_cells(figure, scenario)
        return
    x = scenario.candidates
    edges = cell_edges(scenario.candidates)
    space = scenario.make_space()
    tips = list(map(space.amount if space.continuous else space.label, x))
    pad = 0 if scenario.continuous else np.inf
    assert figure.x.limits
    edges[[0, -1]] = np.clip(edges[[0, -1]] + [-pad, pad], *figure.x.limits)
    figure.add("strips", x=edges[:-1], x2=edges[1:], tip=tips, value=np.arange(len(x)))


def scene(
    plan: Plan, design: tuple[Position, ...], own: tuple[Position, ...], truth: Truth, height: int
) -> Figure:
    return plan.scenario.describe().scene(plan, design, own, truth, height)


def geometry(plan: Plan, design: tuple[Position, ...], height: int) -> Figure:
    colour = REGISTRY[plan.method.estimator].colour
    return plan.scenario.describe().geometry((*plan.existing, *design), colour, height)


def show_meanwhile(page: Page, plan: Plan) -> None:
    """Has the scene with no design stand in for the page's first picture, if that is slow to
    come.
    """

    def draw() -> None:
        with suppress(InputError):  # The page's own computation will report it.
            figure = quietly(scene, plan, (), (), None, 260)
            st.html(
                html.answer(
                    "Working it out…",
                    "This takes a while. Meanwhile, here is what is known beforehand.",
                )
            )
            page.show(figure)

    page.meanwhile(draw)
