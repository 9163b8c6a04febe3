"""How many receivers, and what a failure costs."""

from dataclasses import replace

import numpy as np
import streamlit as st

from bedcore.optimisers.feasible import FeasibleSet
from bedcore.plan import Method, Plan
from bedcore.report import words
from bedcore.report.charts.errors import share_a_unit
from bedcore.report.tradeoffs import risks
from bedcore.report.tradeoffs.cases import cells
from bedcore.results.tradeoffs.views import VIEWS
from bedcore.scenarios.base import Scenario
from bedcore.stored.units import editable_unit
from pages.components.charts.offer import offer
from pages.components.frame.controls import Control, Levels, Number, round_step
from pages.components.page import Page
from pages.components.registry import adapter_of
from pages.components.settings import count_reader, is_heavy
from pages.components.views.tradeoffs.tradeoff_parts import Shown, pinned, side_by_side, with_note


def _target_start(base: Scenario, scenario: Scenario) -> tuple[float, float]:
    """The target's default and step."""
    if target := adapter_of(base).usual_target():
        return target, 5 if base.quantities[0].unit else 0.01
    values = scenario.problem.values(base.parameters(4096, 0))
    spreads = values[:, [each.column for each in risks.targeted(scenario)]].std(axis=0)
    if typical := scenario.assess(Method(), ()).typical_errors:  # The target is then of those.
        spreads = np.array(
            [typical[scenario.asked.index(each)] for each in risks.targeted(scenario)]
        )
    # To halve the error is a modest aim, which most surveys can meet.
    half = float(f"{spreads.max() / 2 or 1:.2g}")
    return half, round_step(half, 10)


def controls(base: Scenario, scenario: Scenario) -> list[Control]:
    """`base` is at its defaults, and `scenario` has the page's question."""
    unit = scenario.asked[0].unit
    target, step = _target_start(base, scenario)
    names = words.listed(each.name for each in risks.targeted(scenario))
    return [
        Levels(
            "most",
            "Try up to",
            f"The largest number of new {words.nouns(base)} to try.",
            6,
            range(2, 21),
            read=count_reader(1, 20, "most"),
        ),
        Number(
            "target",
            "Target error" + (f" (± {unit})" if unit else " (±)"),
            f"{'Every error' if share_a_unit(scenario) else f'The error in {names}'} must be at "
            "most this.",
            target,
            0,
            max(1e8, 1000 * target),
            step,
            unit=editable_unit(base, unit),
        ),
        Number(
            "chance",
            "Target chance of a right answer (%)",
            "How often the yes or no must be right.",
            95.0,
            50,
            100,
            1,
        ),
    ]


def _as_many_as_fit(plan: Plan, most: int) -> Plan:
    feasible = FeasibleSet(replace(plan, receivers=1))
    return replace(plan, receivers=feasible.capacity(feasible.open, most), optimiser="construction")


def count(page: Page, plan: Plan) -> Shown:
    scenario = plan.scenario
    top = st.container()
    target_key = "chance" if scenario.kind == "yes-no" else "target"
    for column, key in zip(st.columns(2, gap="large"), (target_key, "most"), strict=True):
        with column:
            page.draw(key)
    most = page.compute(_as_many_as_fit, plan, page["most"])
    target = page[target_key]
    cases = page.compute(VIEWS["count"], most, heavy=is_heavy(most))
    report = risks.count(cases, target, page.plain)
    chosen = risks.enough(cases, target)
    number = len(chosen.design)
    is_met = risks.meets(chosen, target)
    with top:
        page.tell(report)
        if scenario.optimiser == "construction" and number > 1:
            offer(page, replace(most, receivers=number), chosen, adoptable=False)
        side_by_side(page, *report.figures)
    with_note(page, report.tables[0])
    row = {f"New {words.nouns(scenario)}": str(number)} | cells(chosen)
    recommended = chosen if number else None
    return Shown(
        most,
        report,
        cases,
        row,
        {},
        recommended,
        lambda other: not is_met or risks.meets(other, target),
    )


def failures(page: Page, plan: Plan) -> Shown:
    cases = page.compute(VIEWS["mishaps"], plan, heavy=is_heavy(plan))
    report = risks.mishaps(cases, page.plain)
    page.tell(report)
    if plan.scenario.optimiser == "construction":  # Any other default is the closer search already.
        offer(page, plan, cases[0].result)
    side_by_side(page, *report.figures)
    with_note(page, report.tables[0])
    return Shown(
        plan, report, cases, pinned(page, (*cases[:2], cases[-2])), acceptable=lambda other: True
    )
