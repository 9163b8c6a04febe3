"""The two fronts: cost against information, and one question against another."""

import json
from dataclasses import dataclass, replace
from typing import Any

import streamlit as st

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.tradeoffs import fronts
from bedcore.results.tradeoffs.views import VIEWS
from bedcore.scenarios.base import Scenario
from bedcore.stored.units import noise_unit
from pages.components.frame.controls import Choice, Control, Number, Whole
from pages.components.frame.editor import edit_table
from pages.components.page import Page
from pages.components.settings import MOST_BUTTONS, question_in
from pages.components.views.tradeoffs.tradeoff_parts import Shown, picked, picking, with_note


@dataclass(frozen=True)
class _Sensors(Control):
    def encode(self, value: Any) -> str:
        return json.dumps(value, separators=(",", ":"), ensure_ascii=False)

    def parse(self, text: str) -> tuple[tuple[Any, ...], ...]:
        try:
            rows = json.loads(text)
            return tuple(
                (str(name or "Sensor")[:30], float(noise or 0), float(price or 0))
                for name, noise, price in rows
            )
        except (ValueError, TypeError, OverflowError, RecursionError):
            raise InputError('sensors must be a list such as [["Good",0.01,4]].') from None


def controls(base: Scenario) -> list[Control]:
    sensors = (("Good", base.noise / 2, 4.0), ("Cheap", float(f"{1.25 * base.noise:.3g}"), 1.0))
    names = words.question_names(base)
    # With one question both are "all", and the page hides their view.
    *_, first, other = ("all", *names)
    buttons = len(names) <= MOST_BUTTONS
    return [
        _Sensors(
            "sensors",
            "Sensor types",
            "Each type's noise level and price.",
            sensors,
            unit=noise_unit(base),
        ),
        Number("budget", "Budget", "In the same unit as the prices.", 6.0, 0, 1e12, 1),
        Choice(
            "first",
            "One question",
            "Its information runs across the chart.",
            first,
            names,
            buttons,
        ),
        Choice(
            "other",
            "The other question",
            "Its information runs up the chart.",
            other,
            names,
            buttons,
        ),
        Whole("pick", "Point on the front", "", 0, 0, 1000),
    ]


def budget(page: Page, plan: Plan) -> Shown:
    scenario = plan.scenario
    top = st.container()
    left, right = st.columns([1.6, 1], gap="large")
    with right:
        page.draw("budget")
    if page.shows("sensors"):
        with left:
            columns = {
                "Sensor type": "New",
                words.noise_label(scenario): scenario.noise,
                "Price": 2.0,
            }
            edit_table(
                "sensors", columns, page["sensors"], lambda rows: page.set(sensors=rows, pick=None)
            )
    cases = page.compute(
        VIEWS["budget"], replace(plan, receivers=1), page["sensors"], page["budget"], heavy=True
    )
    report = fronts.budget(cases, page["budget"], picked(page, cases))
    with top:
        page.tell(report)
        picking(page, report, (1, 1.5))
        with_note(page, report.tables[0])
    arguments = {"sensors": page["sensors"], "budget": page["budget"]}
    return Shown(plan, report, cases, dict(report.tables[0].rows[0]), arguments, cases[-1].result)


def questions(page: Page, plan: Plan) -> Shown:
    top = st.container()
    other = question_in(page.values, "other")
    with st.container(horizontal=True, gap="large"):
        page.draw("first", "other")
    plan = replace(plan, scenario=plan.scenario.but(question=question_in(page.values, "first")))
    cases = page.compute(VIEWS["questions"], plan, other, heavy=True)
    index = picked(page, cases)
    index = fronts.best_compromise(cases) if index is None else index
    report = fronts.questions(cases, index)
    with top:
        page.tell(report)
        picking(page, report, (1, 1.5))
        with_note(page, report.tables[0])
    first, second = report.tables[0].rows
    return Shown(
        plan,
        report,
        cases,
        {**first, "EIG, other question": second["EIG"]},
        {"other": other},
        cases[index].result,
    )
