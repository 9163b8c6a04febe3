"""What adapting gains: one survey by hand, the greedy choice, and a trained policy."""

from html import escape
from itertools import cycle

import numpy as np
import streamlit as st

from bedcore.arrays import Array, Position
from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.results.tradeoffs import adaptive, policy_trial
from bedcore.results.tradeoffs.views import VIEWS, Row, with_policy
from bedcore.scenarios.base import Scenario
from pages.components import scenes
from pages.components.charts import curves, posteriors, predicted
from pages.components.charts.axis import Axis
from pages.components.charts.figure import PRIOR, Figure
from pages.components.compute import calls
from pages.components.frame import words
from pages.components.frame.controls import Control
from pages.components.page import Page
from pages.components.scenario_view import MOST_IN_A_ROW
from pages.components.settings import positions_control
from pages.components.views.tradeoffs.tradeoff_parts import BLUE, Shown, accuracy_of, cells, pinned, side_by_side

POLICY = (
    "Deep adaptive design: a network practises on simulated surveys, and then names each next place at once. "
    "About 20 seconds."
)


def controls(base: Scenario) -> list[Control]:
    return [positions_control(base, "placed", "Placed so far", f"The {words.nouns(base)} of the survey under way.")]


def _next_step(plan: Plan, placed: tuple[float, ...], truth: tuple[float, ...]) -> tuple[Array, float | None]:
    curve = adaptive.next_curve(plan, placed, posteriors.simulated(plan, placed, truth))
    return curve, adaptive.next_position(plan, placed, curve) if len(placed) < plan.receivers else None


def _curve_figure(page: Page, plan: Plan, curve: Array, placed: tuple[Position, ...], best: Position | None) -> Figure:
    scenario, title = plan.scenario, "What one more would add, given the data so far"
    if scenario.make_space().dimensions == 2:
        figure = curves.curve_map(title, scenario, curve, [*plan.existing, *placed], best, 320, page.plain)
    else:
        figure = Figure(title, predicted.line_axis(scenario), Axis("Information (nats)", zero=True), 250)
        figure.line("", BLUE, scenario.candidates, curve)
        figure.rules("placed", PRIOR, [*plan.existing, *placed])
        if best is not None:
            figure.points("best next", BLUE, best, np.interp(best, scenario.candidates, curve), "triangle-down", 150)
    scenes.make_clickable(figure, scenario)
    return figure


def _one_survey(page: Page, plan: Plan) -> list[Figure]:
    scenario, placed = plan.scenario, page["placed"][: plan.receivers]
    truth_keys = posteriors.truth_keys(scenario)
    truth = tuple(page[key] for key in truth_keys)
    curve, best = page.attempt(_next_step, plan, placed, truth)
    with st.container(horizontal=True, vertical_alignment="center"):
        # One button, since one that is disabled drops the keyboard's focus.
        place = words.plain(f"Place the best next {words.noun(scenario)}")
        label, after = ("Start again", None) if best is None else (place, [*placed, best])
        st.button(label, key="place-next", type="primary", on_click=page.set, kwargs={"placed": after})
        st.caption(
            f"{len(placed)} of {plan.receivers} placed. Or click the curve to choose for yourself.", width="content"
        )
    figure = _curve_figure(page, plan, curve, placed, best)
    survey = page.attempt(posteriors.survey, plan, placed, truth, 200)
    left, right = st.columns([2, 1])
    with left:
        figure.show(page.presenting, curves.placing(page, scenario, plan.receivers, "placed"))
    with right:
        survey.figure.show(page.presenting)
        st.caption(words.plain(survey.sentence) if placed or plan.existing else "Nothing is measured yet.")
    for first in range(1, len(survey.figures), MOST_IN_A_ROW):
        side_by_side(page, *survey.figures[first : first + MOST_IN_A_ROW])
    columns = st.columns(min(max(2, len(truth_keys)), MOST_IN_A_ROW), gap="large")
    for column, key in zip(cycle(columns), truth_keys, strict=False):
        with column:
            page.draw(key)
    page.warn(survey.warnings)
    return [figure, *survey.figures]


def _times(row: Row) -> dict[str, str]:
    if "decision_seconds" not in row:
        return {}
    return {"Each decision": words.duration(row["decision_seconds"]) if row["decision_seconds"] else "none to make"}


def _about_policy(page: Page, scenario: Scenario, rows: list[Row]) -> str:
    fixed, greedy, policy = rows
    gain, lead = policy["eig"] - fixed["eig"], policy["eig"] - greedy["eig"]
    sentence = "The trained policy gains nothing clear over planning it all now."
    if gain > 2 * policy["stderr"]:
        sentence = f"The trained policy would {words.change(scenario, accuracy_of(fixed), accuracy_of(policy))}."
    elif gain < -2 * policy["stderr"]:
        sentence = "The trained policy does worse than planning it all now."
    clear = abs(lead) > 2 * np.hypot(policy["stderr"], greedy["stderr"])
    amount = "" if page.plain else f"{words.nats(abs(lead))} "
    beside = f"{amount}{'more' if lead > 0 else 'less'} than" if clear else "about as much as"
    detail = (
        "This is deep adaptive design: a network that has practised on simulated surveys reads the data so far, and "
        f"names the next place. It gains {beside} learning as we go, which works out each place afresh. "
        f"It decides in {words.duration(policy['decision_seconds'])} against "
        f"{words.duration(greedy['decision_seconds'])}, after {words.duration(policy['training_seconds'])} of training "
        "that holds for these settings alone."
    )
    return words.answer(sentence, detail)


def learning(page: Page, plan: Plan) -> Shown:
    scenario, top = plan.scenario, st.empty()
    if calls.known(VIEWS["adaptive"], plan) is None:
        top.html(words.answer("Simulating many surveys, to see what adapting gains…", "Meanwhile, try one below."))
    try:
        figures = _one_survey(page, plan)
        fixed, adapted = rows = page.attempt(VIEWS["adaptive"], plan, heavy=True)
    except InputError as error:
        with top.container():  # In place of the promise.
            page.refuse(error)
    gain = adapted["eig"] - fixed["eig"]
    if gain > 2 * adapted["stderr"]:
        sentence = (
            f"On average, learning as we go would {words.change(scenario, accuracy_of(fixed), accuracy_of(adapted))}."
        )
    else:
        sentence = (
            "Here learning as we go gains nothing clear. "
            f"Planning it all now gives <b>{escape(words.level(scenario, accuracy_of(fixed)))}</b>."
        )
    detail = (
        f"Against the best fixed design the gain is {words.nats(gain, adapted['stderr'])}, "
        f"over {adapted['surveys']} simulated surveys."
    )
    detail = f"From {adapted['surveys']} simulated surveys." if page.plain else detail
    errs_more = np.greater(words.quoted_errors(accuracy_of(adapted)), words.quoted_errors(accuracy_of(fixed))).any()
    if gain > 2 * adapted["stderr"] and errs_more:
        detail += " It seeks the most information in all, which need not make every error smaller."
    top.html(words.answer(sentence, detail))
    table, arguments = st.container(), {}
    if reason := policy_trial.refusal(scenario):
        st.caption(f"No policy can be trained here. {reason}")
    elif plan.receivers + len(plan.existing) > 1 and page.asked_for(("policy", plan), "Train a policy", POLICY):
        rows, arguments = with_policy(plan, rows, page.compute(policy_trial.trial, plan, heavy=True)), {"policy": True}
        st.html(_about_policy(page, scenario, rows))
    with table:
        page.table(
            [
                {"Strategy": row["case"], words.at_heading(scenario): "where the data lead"}
                | cells(scenario, row)
                | _times(row)
                for row in rows
            ]
        )
    return Shown(plan, sentence, rows, pinned(page, scenario, rows), figures, arguments, recommended=fixed)
