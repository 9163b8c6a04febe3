"""The CO2 page's three questions: their designs side by side, and how each does on the others."""

import math
import re
from dataclasses import replace
from html import escape

import streamlit as st

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.report import amounts, sentences, words
from bedcore.report.charts.curves import OWN_LABEL
from bedcore.results import solving
from bedcore.results.result import Result
from bedcore.scenarios.published import CO2_RULE_OF_THUMB
from pages.components.compute import best, results
from pages.components.following import Frame
from pages.components.frame.buttons import button
from pages.components.frame.controls import Toggle
from pages.components.page import Page
from pages.components.scenario_view import ScenarioView
from pages.components.settings import is_heavy, offer_open_question

Designs = list[tuple[Plan, Result]]


CONTROL = Toggle(
    "all_three",
    "Design for all three questions",
    "With many receivers or little noise, this takes a few seconds.",
    False,
)
MOST_RECEIVERS = 2
LEAST_NOISE = 0.02
"""Within these, all three questions are answered unasked. Beyond, the saturation takes seconds."""


def _is_slow(plan: Plan) -> bool:
    return plan.receivers > MOST_RECEIVERS or plan.scenario.noise < LEAST_NOISE


def plans(page: Page, plan: Plan) -> list[Plan]:
    if _is_slow(plan) and not page["all_three"]:
        return [plan]
    questions = ("all", "saturation", f"above:{page['threshold']}")
    return [replace(plan, scenario=plan.scenario.but(question=question)) for question in questions]


def offers(view: ScenarioView) -> None:
    offer_open_question(
        view.page, view.plan.scenario, (view.outcome.before or view.outcome).accuracy
    )
    if _is_slow(view.plan):
        view.page.draw("all_three")


def designs_of(page: Page, frame: Frame) -> Designs:
    """For each question that its estimator can answer."""
    found = []
    for plan in plans(page, frame.plan):
        try:
            found.append((plan, frame.compute(results.outcome, plan, heavy=is_heavy(plan))))
        except InputError as error:
            frame.warnings.append(str(error))
    return found


def side_by_side(view: ScenarioView) -> None:
    page = view.page

    def panel(frame: Frame, plan: Plan, found: Result) -> str:
        scenario = plan.scenario
        figure = view.curve_of(frame, found, 165)
        figure.title = words.question(scenario)
        for name in ("chosen", OWN_LABEL):
            figure.legend.pop(name, None)
        places = words.places(scenario, found.design)
        caption = f"At {places}: {sentences.level(scenario, found.accuracy)}."
        if plan == frame.plan:
            figure.title = f"▶ {figure.title}"
            frame.figures.append(figure)
            if page.shows("own") and not page["own"]:
                caption += " Click to place yours."
        chart = page.chart(figure, view.placing)
        return f'<div>{chart}<p class="caption">{escape(caption)}</p></div>'

    def draw(frame: Frame) -> str:
        panels = [panel(frame, *each) for each in designs_of(page, frame)]
        return f'<div class="in-a-row">{"".join(panels)}</div>'

    view.slot(draw)


def _cell(page: Page, plan: Plan, verdict: Result) -> tuple[float, str]:
    """The figure that it leads with, as rounded; and its text."""
    accuracy, eig = verdict.accuracy, verdict.score.eig
    if accuracy.chance is not None:
        right = amounts.chance(accuracy)
        text = f"right in {right} {sentences.by_guessing(accuracy)}"
        if page.plain:
            return float(re.sub(r"[^\d.]", "", right)), text
        return eig, f"{amounts.nats(eig)}: {text}"
    if page.plain:
        return round(math.exp(eig), 2), f"narrowed {math.exp(eig):,.2f} times"
    [error] = sentences.columns(plan.scenario, accuracy).values()
    return eig, amounts.nats(eig) + ("" if plan.scenario.kind == "all" else f" ({error})")


def cross_table(page: Page, designs: Designs) -> None:
    if len(plans(page, designs[0][0])) == 1:
        button("Add the other two questions", page.setting(all_three=True), help=CONTROL.help)
    others = {"Rule of thumb": CO2_RULE_OF_THUMB} if page["receivers"] == 2 else {}
    others |= {"Yours": page["own"]} if page["own"] else {}
    # One question's search may come on the design that is best for another.
    rivals = [*(best.searched(page.compute, *each).design for each in designs), *others.values()]
    rows = {
        f"Made for: {words.question(plan.scenario)}": best.best_known(
            page.compute, plan, shown, rivals
        ).design
        for plan, shown in designs
    } | others
    cells = [
        {"Design": name, "Receivers at": words.places(designs[0][0].scenario, design)}
        for name, design in rows.items()
    ]
    bold = []
    for plan, _ in designs:
        heading = words.question(plan.scenario)
        judged = [page.compute(solving.judge, plan, design) for design in rows.values()]
        figures, texts = zip(*(_cell(page, plan, each) for each in judged), strict=True)
        for index, row in enumerate(cells):
            row[heading] = texts[index]
            if figures[index] == max(figures):
                bold.append((index, heading))
    page.table(cells, bold)
    st.caption(
        "Each design is the one known to learn most about its question, and all are scored on the "
        "same samples. Bold marks the best of each column, by the figure that comes first."
    )
