"""The CO2 page's three questions: their designs side by side, and how each does on the others."""

import math
from dataclasses import replace

import streamlit as st

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.report import amounts, sentences, words
from bedcore.report.charts.curves import OWN_LABEL
from bedcore.results import solving
from bedcore.results.result import Result
from bedcore.scenarios.published import CO2_RULE_OF_THUMB
from pages.components.charts import live_curves
from pages.components.compute import best, results
from pages.components.frame import markdown
from pages.components.frame.controls import Toggle
from pages.components.page import Page
from pages.components.scenario_view import ScenarioView
from pages.components.settings import offer_open_question

Designs = list[tuple[Plan, Result]]


CONTROL = Toggle(
    "all_three",
    "Design for all three questions",
    "With many receivers or little noise this takes a few seconds.",
    False,
)
MOST_RECEIVERS, LEAST_NOISE = 2, 0.02
"""Within these, all three questions are answered without being asked for."""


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


def side_by_side(view: ScenarioView) -> Designs:
    """The chosen question is drawn first, as the others may have to train."""
    page = view.page
    verdicts = {}
    wanted = plans(view.page, view.plan)
    columns = dict(zip(wanted, st.columns(len(wanted)), strict=True))
    for plan in sorted(wanted, key=lambda each: each != view.plan):
        with columns[plan]:
            try:
                found = live_curves.watched(page, results.outcome, plan, narrow=True)
            except InputError as error:
                st.info(markdown.plain(str(error)))
                continue
            design = found.design
            chosen = plan == view.plan
            figure, scores, warnings = live_curves.curve_figure(
                page,
                plan,
                design[: view.step - 1],
                design[view.step - 1],
                165,
                page["overlay"],
                found,
            )
            figure.title = ("▶ " if chosen else "") + words.question(plan.scenario)
            figure.legend = {
                name: glyph
                for name, glyph in figure.legend.items()
                if name not in ("chosen", OWN_LABEL)
            }
            view.warnings += warnings
            if chosen:
                view.curves = scores
                view.figures.append(figure)
            page.show(
                figure,
                live_curves.placing(page, plan.scenario, plan.receivers)
                if page.shows("own")
                else None,
                plan.scenario.kind,
            )
            caption = (
                f"At {words.places(plan.scenario, design)}: "
                f"{sentences.level(plan.scenario, found.accuracy)}."
            )
            if chosen and page.shows("own") and not page["own"]:
                caption += " Click a curve to place yours."
            st.caption(markdown.plain(caption))
            verdicts[plan] = found
    return [(plan, verdicts[plan]) for plan in wanted if plan in verdicts]


def _cell(page: Page, plan: Plan, verdict: Result) -> str:
    [accuracy] = sentences.columns(plan.scenario, verdict.accuracy).values()
    if plan.scenario.kind == "yes-no":
        accuracy += " right"
    if plan.scenario.kind != "all":
        return accuracy if page.plain else f"{amounts.nats(verdict.score.eig)} ({accuracy})"
    return (
        f"narrowed {math.exp(verdict.score.eig):,.1f} times"
        if page.plain
        else amounts.nats(verdict.score.eig)
    )


def cross_table(page: Page, designs: Designs) -> None:
    others = {"Rule of thumb": CO2_RULE_OF_THUMB} if page["receivers"] == 2 else {}
    others |= {"Yours": page["own"]} if page["own"] else {}
    # One question's search may come on the design that is best for another.
    rivals = [*(best.searched(page.compute, *each).design for each in designs), *others.values()]
    rows = {
        f"Best for: {words.question(plan.scenario)}": best.best_known(
            page.compute, plan, shown, rivals
        ).design
        for plan, shown in designs
    } | others
    cells = [
        {"Design": name, "Receivers at": words.places(designs[0][0].scenario, design)}
        for name, design in rows.items()
    ]
    for plan, _ in designs:
        for row, design in zip(cells, rows.values(), strict=True):
            row[words.question(plan.scenario)] = _cell(
                page, plan, page.compute(solving.judge, plan, design)
            )
    page.table(
        cells, [(index, words.question(plan.scenario)) for index, (plan, _) in enumerate(designs)]
    )
    st.caption(
        "Each is the best design known, which a closer search may have found. All are scored on "
        "the same samples."
    )
