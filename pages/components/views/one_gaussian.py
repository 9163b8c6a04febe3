"""D_N stretched to any question: one Gaussian for the data, and one for the data given the
answer.
"""

from dataclasses import replace

import streamlit as st

from bedcore.estimators import REFEREE, REGISTRY
from bedcore.optimisers import optimised
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.plan import Plan
from bedcore.report import amounts, words
from bedcore.report.charts import curves
from bedcore.report.charts.figure import PRIOR, Figure
from bedcore.results import solving
from pages.components.page import Page
from pages.components.settings import is_heavy

NAME = "marginal-likelihood"


def _compared(page: Page, plan: Plan) -> tuple[Figure, dict[str, str], tuple[str, ...]]:
    """For the last receiver, with the others where the referee puts them."""
    scenario = plan.scenario
    plan = replace(plan.by_referee, optimiser="construction")
    placed = page.compute(optimised, plan, heavy=is_heavy(plan)).design[:-1]
    shortcut = replace(plan, method=replace(plan.method, estimator=NAME, components=1))
    true, claimed = (
        page.compute(solving.curve, each, placed, heavy=is_heavy(each)) for each in (plan, shortcut)
    )
    feasible = FeasibleSet(plan)
    best, chosen = (
        feasible.best(each.eig, feasible.positions.searchsorted(placed).tolist())
        for each in (true, claimed)
    )
    figure = Figure(words.question(scenario), scenario.describe().line_axis(), curves.EIG_AXIS, 220)
    for name, label, scores, peak in (
        (REFEREE, "the truth", true, best),
        ("dn", "one Gaussian", claimed, chosen),
    ):
        curves.add_curve(figure, name, feasible.positions, scores, label)
        figure.points(
            "",
            REGISTRY[name].colour,
            feasible.positions[peak],
            scores.eig[peak],
            "triangle-down",
            150,
            "Its choice",
        )
    figure.rules("", PRIOR, [*plan.existing, *placed])
    error = claimed.eig[chosen] - true.eig[chosen]
    loss = true.eig[best] - true.eig[chosen]
    side = f"too {'high' if error > 0 else 'low'}"
    row = {
        "Question": words.question(scenario),
        "Best place": scenario.make_space().label(feasible.positions[best]),
        "One Gaussian's place": scenario.make_space().label(feasible.positions[chosen]),
        "EIG it claims there": f"{amounts.nats(abs(error))} {side}",
        "EIG lost by going there": amounts.nats(loss),
    }
    if true.eig[chosen] > 0.001:
        row |= (
            {"Its claim there": f"{amounts.percent(abs(error) / true.eig[chosen])} {side}"}
            if page.plain
            else {}
        )
        row["Share of the information lost"] = amounts.percent(loss / true.eig[best])
    return figure, row, claimed.warnings


def show(page: Page, plans: list[Plan]) -> None:
    st.markdown(
        "The D_N shortcut takes the data to be one bell curve, and can only ask about everything. "
        "To answer a narrower question, take the data to be one bell curve *for each answer* too. "
        "Either can misfit, so it may then read high or low. How far does that get? The curves are "
        "for the last receiver. Grey lines mark the others, and ▼ each curve's choice."
    )
    order = sorted(
        plans, key=lambda plan: plan.scenario.question.partition(":")[0] != page["question"]
    )
    slots = dict(zip(plans, st.columns(len(plans)), strict=True))
    rows = {}
    warnings = {}
    for plan in order:
        with slots[plan]:
            figure, rows[plan], warnings[plan] = _compared(page, plan)
            page.show(figure)
    page.table([rows[plan] for plan in plans])
    page.warn(warning for each in warnings.values() for warning in each)
