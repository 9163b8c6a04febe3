"""The view of the trade-offs that spends the same money on seismometers, on arrays or on fibre."""

from dataclasses import replace

import streamlit as st

from bedcore.plan import Plan
from bedcore.results.result import Result
from bedcore.results.tradeoffs.views import Case
from bedcore.seismic.assessment import NetworkAccuracy, performance_of
from bedcore.seismic.by_picks import performance
from bedcore.seismic.instruments.kinds import USUAL_BUDGET, by_kind
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.report import kinds
from pages.components.frame.controls import Control, Number
from pages.components.page import Page
from pages.components.seismic import network_controls
from pages.components.views.tradeoffs.tradeoff_parts import Shown, picked, picking, with_note

ASKED = ("within", "share", "zone", "zone_depths", "one_down")
"""The settings that say what share is wanted."""


def budget_control(page: Page) -> Control:
    """It starts at the price of three seismometers."""
    price = page["station_cost"] or 1.0
    return Number(
        "budget",
        "Budget",
        "In the same unit as the prices.",
        USUAL_BUDGET * price,
        0,
        1e12,
        price,
        clears=("pick",),
    )


def _with_share(plan: Plan, cases: tuple[Case, ...]) -> list[Case]:
    """The same cases as results of this `plan`, which differs from theirs only in the share that it
    asks about.
    """

    def judged(result: Result) -> Result:
        found = performance(network_of(plan), result.receivers, plan.method.seed)
        assert isinstance(result.accuracy, NetworkAccuracy)
        return replace(result, plan=plan, accuracy=replace(result.accuracy, performance=found))

    return [replace(each, result=judged(each.result)) for each in cases]


def instruments(page: Page, plan: Plan) -> Shown:
    plan = replace(plan, receivers=1)
    scenario = network_of(plan)
    budget = page["budget"]
    # The search does not use the requirement, so changing that repeats no search.
    unasked = replace(plan, scenario=scenario.but(**{key: getattr(Network, key) for key in ASKED}))
    cases = page.compute(by_kind, unasked, budget, heavy=True)
    best = kinds.most_informative(cases)
    judged = scenario
    if not scenario.has_distance:
        errors = performance_of(cases[best].result.accuracy).by_picks
        judged = scenario.but(within=network_controls.usual_distance(scenario, errors))
    cases = page.compute(_with_share, replace(plan, scenario=judged), tuple(cases))
    report = kinds.instruments(cases, picked(page, cases), scenario)
    page.tell(report)
    picking(page, report, (1.15, 1))
    with_note(page, report.tables[0])
    if not scenario.has_distance:
        st.caption("The share is for a round distance, until you set one under Located within.")
    return Shown(
        plan,
        report,
        cases,
        dict(report.tables[0].rows[best]),
        {"budget": budget},
        cases[best].result,
    )
