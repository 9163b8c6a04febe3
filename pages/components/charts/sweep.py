"""The Sweep tab: one setting's whole range, computed once and then dragged through in the
browser.
"""

import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from html import escape
from typing import Any

import numpy as np
import streamlit as st

from bedcore.plan import Plan
from bedcore.report.charts.axis import Axis
from bedcore.report.outlets import html
from bedcore.report.report import Report
from bedcore.results.result import Result
from bedcore.scenarios import marmousi2
from bedcore.scenarios.base import Scenario
from pages.components.charts import sweep_pictures
from pages.components.charts.sweep_pictures import Chart
from pages.components.compute import results
from pages.components.flipbook import Flipbook
from pages.components.frame import browser
from pages.components.frame.controls import Choice, Control, Levels, Slider
from pages.components.frame.session import session
from pages.components.page import Page
from pages.components.settings import is_heavy, plan_from

STEPS = 20
"""At most, along a slider."""


@dataclass(frozen=True)
class Rival:
    """A second design that a page sets against its own."""

    find: Callable[[Plan], Result]
    tell: Callable[[Result, Result], Report]
    """From the page's result and the rival's."""
    label: str
    colour: str


def control(page: Page, base: Scenario) -> Choice:
    keys = [
        "noise",
        "receivers",
        "samples",
        "threshold",
        *(key for key in base.settings if key != "question"),
    ]
    labels = {key: page.controls[key].label for key in keys if key in page.controls}
    return Choice(
        "sweep",
        "Setting to sweep",
        "Its whole range is computed, with all else as it is.",
        "noise",
        labels,
    )


def _offered(page: Page, key: str) -> bool:
    idle = {
        "threshold": page["question"] != "above",
        "samples": page.presenting,
        "model": "marmousi2" in getattr(page.controls[key], "options", ())
        and not marmousi2.installed(),
    }
    return page.shows(key) and not idle.get(key) and not page.controls[key].is_fixed


def values_of(swept: Control, current: Any) -> dict[Any, str]:
    """The values of a sweep, with their labels. The current one is always among them."""
    if isinstance(swept, Choice):
        return dict(swept.options)
    if isinstance(swept, Levels):
        # Auto, and a word such as a magnitude's none, stand for as many or as much as there can be.
        many = [
            value for value, name in swept.names.items() if name == "auto" or isinstance(value, str)
        ]
        values = sorted(
            {*swept.levels, current}, key=lambda value: np.inf if value in many else value
        )
        return {value: swept.name_of(value) for value in values}
    assert isinstance(swept, Slider)
    count = round((swept.high - swept.low) / swept.step)
    spread = (
        swept.low + swept.step * step for step in (*range(0, count, -(-count // STEPS)), count)
    )
    # Enough for the step, and too few for round-off.
    decimals = 10 - min(0, math.floor(math.log10(swept.step)))
    return {
        value: f"{value:,.10g}"
        for value in sorted({*(round(each, decimals) for each in spread), current})
    }


def _told(reports: Sequence[Report | str]) -> list[str]:
    """HTML for each report or refusal.

    If any has a warning, all keep room for one, so that the charts stand still.
    """
    has_warnings = any(each.warnings for each in reports if not isinstance(each, str))

    def drawn(report: Report | str) -> str:
        if isinstance(report, str):
            answer = html.answer("No design at this value.", report)
            cautions = ""
        else:
            answer = html.summary(report, technical=False)
            cautions = html.cautions(report.warnings)
        below = f'<div class="cautions">{cautions}</div>' if has_warnings else ""
        return f'<div class="told">{answer}{below}</div>'

    return list(map(drawn, reports))


def _slider(label: str, names: list[str], at: int) -> str:
    """assets/browser/page.js keeps its `aria-valuetext` up to date."""
    return (
        f'<label class="sweep"><span>{escape(label)}</span><input type="range" min="0" '
        f'max="{len(names) - 1}" value="{at}" aria-valuetext="{escape(names[at])}" '
        f'data-names="{escape(json.dumps(names))}"></label>'
    )


def _adopting(name: str, row: int, is_in_use: bool) -> str:
    label = "In use" if is_in_use else f"Use {escape(name)}"
    button = f'<button data-press="sweep" value="{row}">{label}</button>'
    return f'<div class="sweep"><output>{escape(name)}</output>{button}</div>'


def _draw(
    page: Page, key: str, labels: dict[Any, str], told: list[str], charts: dict[Chart, float]
) -> None:
    """The `charts` have their widths."""
    values = list(labels)
    names = list(labels.values())
    here = values.index(page[key])
    rows = range(len(values))
    slots = [
        [_adopting(names[row], row, row == here) for row in rows],
        told,
        *([page.chart(chart(row)) for row in rows] for chart in charts),
    ]
    flipbook = Flipbook()
    for number, contents in enumerate(slots):
        for name, content in zip(names, contents, strict=True):
            flipbook.add(number, name, content)
    book = f"sweep-{hash(tuple(map(tuple, slots))):x}"
    session().gestures.on_click("sweep", lambda row: page.set(**{key: values[row]}))
    with st.container(key="sweep"):
        slider, adopting = st.columns([3, 1], vertical_alignment="center")
        slider.html(_slider(page.controls[key].label, names, here))
        places = [adopting, st.container()]
        places += st.columns(list(charts.values()), vertical_alignment="bottom")
        for number, place in enumerate(places):
            with place:
                browser.slot(book, number, ".sweep input", names[here], slots[number][here])
        browser.send(book, flipbook, "sweep")


def show(page: Page, base: Scenario, plan: Plan, rival: Rival | None) -> None:
    choice = page.controls["sweep"]
    assert isinstance(choice, Choice)
    if not (keys := [key for key in choice.options if _offered(page, key)]):
        st.caption("This link shows no setting that can be swept.")
        return
    key = page.values["sweep"] = page["sweep"] if page["sweep"] in keys else keys[0]
    page.controls["sweep"] = replace(choice, options={each: choice.options[each] for each in keys})
    page.draw("sweep", label_visibility="collapsed", width=320)
    labels = values_of(page.controls[key], page[key])
    plans = tuple(plan_from(page.values | {key: value}, base) for value in labels)
    cost = f"It takes {len(plans)} searches as slow as this page's."
    is_slow = (is_heavy(plan) and key != "samples") or not plan.scenario.make_sensor().is_plain
    if is_slow and not page.asked_for(plans, "Compute the sweep", cost):
        return
    found = page.attempt_each(results.outcome, plans, is_heavy, "Computing the sweep")
    frames = {row: each for row, each in enumerate(found) if not isinstance(each, str)}
    y = Axis(page.controls[key].label, (-0.5, len(plans) - 0.5), names=tuple(labels.values()))
    reports = [
        each if isinstance(each, str) else each.plan.scenario.describe().report(each)
        for each in found
    ]
    designs = {}
    if rival:
        others = page.attempt_each(
            rival.find, [plans[row] for row in frames], is_heavy, f"Adding {rival.label}"
        )
        for row, other in zip(frames, others, strict=True):
            if not isinstance(other, str):
                reports[row] = rival.tell(frames[row], other)
                designs[row] = other.design
    scenario = plan.scenario
    charts: dict[Chart, float]
    if scenario.make_space().dimensions == 1:
        paths = {(rival.label, rival.colour): designs} if rival else {}
        charts = {
            sweep_pictures.surface(scenario, y, frames, paths, page.plain): 2.3,
            sweep_pictures.errors(scenario, replace(y, title="", hidden=True), frames): 1.15,
            partial(sweep_pictures.curve, scenario, frames): 1.75,
        }
        dragged = "the first two charts"
    else:  # A map's curve is a picture in itself, and leaves no axis for the setting.
        charts = {
            sweep_pictures.errors(scenario, y, frames): 1,
            sweep_pictures.design_map(scenario, frames): 1.5,
        }
        dragged = "the first chart"
    _draw(page, key, labels, _told(reports), charts)
    st.caption(
        f"Drag the slider, or up and down {dragged}. Nothing is computed until you use a value."
    )
