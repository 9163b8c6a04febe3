"""What adapting gains: one survey by hand, the greedy choice, and a trained policy."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import streamlit as st

from bedcore.arrays import Array, Position
from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.charts import curves
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.errors import BLUE
from bedcore.report.charts.figure import PRIOR, Figure
from bedcore.report.outlets import html
from bedcore.report.report import unmarked
from bedcore.report.tradeoffs import adapting
from bedcore.results.tradeoffs import adaptive, policy_trial
from bedcore.results.tradeoffs.views import VIEWS, with_policy
from bedcore.scenarios.base import Scenario
from pages.components import scenes
from pages.components.charts import live_curves, posteriors
from pages.components.compute import calls
from pages.components.frame import markdown
from pages.components.frame.buttons import button
from pages.components.frame.controls import Control
from pages.components.page import Page
from pages.components.scenario_view import MOST_IN_A_ROW
from pages.components.settings import positions_control
from pages.components.views.tradeoffs.tradeoff_parts import Shown, pinned, side_by_side

POLICY = (
    "Deep adaptive design: a network practises on simulated surveys, and then names each next "
    "place at once. About 20 seconds."
)


def controls(base: Scenario) -> list[Control]:
    return [
        positions_control(
            base, "placed", "Placed so far", f"The {words.nouns(base)} of the survey under way."
        )
    ]


def _next_step(
    plan: Plan, placed: tuple[float, ...], truth: tuple[float, ...]
) -> tuple[Array, float | None]:
    curve = adaptive.next_curve(plan, placed, posteriors.simulated(plan, placed, truth))
    return curve, adaptive.next_position(plan, placed, curve) if len(
        placed
    ) < plan.receivers else None


def _curve_figure(
    page: Page, plan: Plan, curve: Array, placed: tuple[Position, ...], best: Position | None
) -> Figure:
    scenario = plan.scenario
    title = "What one more would add, given the data so far"
    if scenario.make_space().dimensions == 2:
        figure = curves.curve_map(
            title, scenario, curve, [*plan.existing, *placed], best, 320, page.plain
        )
    else:
        figure = Figure(
            title, scenario.describe().line_axis(), Axis("Information (nats)", zero=True), 250
        )
        figure.line("", BLUE, scenario.candidates, curve)
        figure.rules("placed", PRIOR, [*plan.existing, *placed])
        if best is not None:
            figure.points(
                "best next",
                BLUE,
                best,
                np.interp(best, scenario.candidates, curve),
                "triangle-down",
                150,
            )
    scenes.make_clickable(figure, scenario)
    return figure


def _one_survey(page: Page, plan: Plan) -> list[Figure]:
    scenario = plan.scenario
    placed = page["placed"][: plan.receivers]
    truth_keys = posteriors.truth_keys(scenario)
    truth = tuple(page[key] for key in truth_keys)
    curve, best = page.attempt(_next_step, plan, placed, truth)
    with st.container(horizontal=True, vertical_alignment="center"):
        # One button, since one that is disabled drops the keyboard's focus.
        place = markdown.plain(f"Place the best next {words.noun(scenario)}")
        label, after = ("Start again", None) if best is None else (place, [*placed, best])
        button(label, page.setting(placed=after), "place-next", type="primary")
        st.caption(
            f"{len(placed)} of {plan.receivers} placed. Or click the curve to choose for yourself.",
            width="content",
        )
    figure = _curve_figure(page, plan, curve, placed, best)
    survey = page.attempt(posteriors.survey, plan, placed, truth, 200)
    left, right = st.columns([2, 1])
    with left:
        page.show(figure, live_curves.placing(page, scenario, plan.receivers, "placed"))
    with right:
        page.show(survey.figures[0])
        st.caption(
            markdown.plain(unmarked(survey.headline))
            if placed or plan.existing
            else "Nothing is measured yet."
        )
    for first in range(1, len(survey.figures), MOST_IN_A_ROW):
        side_by_side(page, *survey.figures[first : first + MOST_IN_A_ROW])
    columns = st.columns(min(max(2, len(truth_keys)), MOST_IN_A_ROW), gap="large")
    for column, key in zip(cycle(columns), truth_keys, strict=False):
        with column:
            page.draw(key)
    page.warn(survey.warnings)
    return [figure, *survey.figures]


def learning(page: Page, plan: Plan) -> Shown:
    top = st.empty()
    if calls.known(VIEWS["adaptive"], plan) is None:
        top.html(
            html.answer(
                "Simulating many surveys, to see what adapting gains…", "Meanwhile, try one below."
            )
        )
    try:
        figures = _one_survey(page, plan)
        cases = page.attempt(VIEWS["adaptive"], plan, heavy=True)
    except InputError as error:
        with top.container():  # In place of the promise.
            page.refuse(error)
    with top.container():
        page.tell(adapting.adaptive(cases))
    table = st.container()
    arguments = {}
    if reason := policy_trial.refusal(plan.scenario):
        st.caption(f"No policy can be trained here. {reason}")
    elif plan.receivers + len(plan.existing) > 1 and page.asked_for(
        ("policy", plan), "Train a policy", POLICY
    ):
        cases = with_policy(cases, page.compute(policy_trial.trial, plan, heavy=True))
        arguments = {"policy": True}
    report = adapting.adaptive(cases, page.plain)
    with table:
        page.table(report.tables[0].rows)
        if of_policy := report.tables[0].note:
            st.html(html.paragraph(of_policy))
    return Shown(
        plan,
        replace(report, figures=figures),
        cases,
        pinned(page, cases),
        arguments,
        cases[0].result,
    )
