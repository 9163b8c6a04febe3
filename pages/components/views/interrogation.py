"""The CO2 page's three questions: their designs side by side, and how each does on the others."""

from dataclasses import replace

import streamlit as st

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.scenarios.published import CO2_RULE_OF_THUMB
from bedcore.verdicts import Verdict
from pages.components.charts import curves
from pages.components.compute import results
from pages.components.frame import words
from pages.components.frame.controls import Toggle
from pages.components.page import Page
from pages.components.scenario_view import ScenarioView

Designs = list[tuple[Plan, Verdict]]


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


def plans(view: ScenarioView) -> list[Plan]:
    if _is_slow(view.plan) and not view.page["all_three"]:
        return [view.plan]
    questions = ("all", "saturation", f"above:{view.page['threshold']}")
    return [replace(view.plan, scenario=view.plan.scenario.but(question=question)) for question in questions]


def offer_all_three(view: ScenarioView) -> None:
    if _is_slow(view.plan):
        view.page.draw("all_three")


def side_by_side(view: ScenarioView) -> Designs:
    page, designs, wanted = view.page, [], plans(view)
    for column, plan in zip(st.columns(len(wanted)), wanted, strict=True):
        with column:
            try:
                found = curves.watched(page, results.outcome, plan)
            except InputError as error:
                st.info(words.plain(str(error)))
                continue
            design, chosen = found.found.design, plan == view.plan
            figure, scores, warnings = curves.curve_figure(
                page, plan, design[: view.step - 1], design[view.step - 1], 165, page["overlay"], found
            )
            figure.title = ("▶ " if chosen else "") + words.question(plan.scenario)
            figure.legend = {name: glyph for name, glyph in figure.legend.items() if name not in ("chosen", "yours")}
            view.warnings += warnings
            if chosen:
                view.curves = scores
                view.figures.append(figure)
            figure.show(
                page.presenting,
                curves.placing(page, plan.scenario, plan.receivers) if page.shows("own") else None,
                plan.scenario.kind,
            )
            st.caption(
                words.plain(
                    f"Best at {words.places(plan.scenario, design)}: {words.level(plan.scenario, found.best.accuracy)}."
                )
            )
            designs.append((plan, found.best))
    return designs


def cross_table(page: Page, designs: Designs) -> None:
    rows = {f"Best for: {words.question(plan.scenario)}": best.design for plan, best in designs}
    rows |= {"Rule of thumb": CO2_RULE_OF_THUMB} if page["receivers"] == 2 else {}
    rows |= {"Yours": page["own"]} if page["own"] else {}
    cells = [
        {"Design": name, "Receivers at": words.places(designs[0][0].scenario, design)} for name, design in rows.items()
    ]
    winners = []
    for plan, _ in designs:
        heading, verdicts = (
            words.question(plan.scenario),
            [page.compute(results.judge, plan, design) for design in rows.values()],
        )
        for row, verdict in zip(cells, verdicts, strict=True):
            [accuracy] = words.columns(plan.scenario, verdict.accuracy).values()
            in_units = (
                "" if plan.scenario.kind == "all" else f" ({accuracy}{' right' * (plan.scenario.kind == 'yes-no')})"
            )
            row[heading] = words.nats(verdict.score.eig) + in_units
        winners.append((max(range(len(cells)), key=lambda index: verdicts[index].score.eig), heading))
    st.html(words.table(cells, winners))
    st.caption("Every design is scored on the same fresh samples. The best in each column is bold.")
