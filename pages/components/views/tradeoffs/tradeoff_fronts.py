"""The two fronts: cost against information, and one question against another."""

import json
from collections import Counter
from dataclasses import dataclass, replace
from html import escape
from typing import Any

import numpy as np
import streamlit as st

from bedcore.errors import InputError
from bedcore.own.units import noise_unit
from bedcore.plan import Plan
from bedcore.results.tradeoffs.budget import MAX_SENSORS
from bedcore.results.tradeoffs.views import VIEWS
from bedcore.scenarios.base import Scenario
from pages.components import scenes
from pages.components.charts.axis import Axis
from pages.components.charts.figure import OWN, POSTERIOR, Figure
from pages.components.frame import words
from pages.components.frame.controls import Control, Number, Whole
from pages.components.frame.editor import edit_table
from pages.components.frame.terms import starts_of
from pages.components.page import Page
from pages.components.settings import MOST_BUTTONS, Question, question_in
from pages.components.views.tradeoffs.tradeoff_parts import BLUE, Shown, accuracy_of, cells

SENSOR_COLOURS = (BLUE, OWN, POSTERIOR, "#B9C0C9", "#6B4A2B")


@dataclass(frozen=True)
class _Sensors(Control):
    def encode(self, value: Any) -> str:
        return json.dumps(value, separators=(",", ":"), ensure_ascii=False)

    def parse(self, text: str) -> tuple[tuple[Any, ...], ...]:
        try:
            rows = json.loads(text)
            return tuple(
                (str(name or "Sensor")[:30], float(noise or 0), float(price or 0)) for name, noise, price in rows
            )
        except (ValueError, TypeError, OverflowError, RecursionError):
            raise InputError('sensors must be a list such as [["Good",0.01,4]].') from None


def controls(base: Scenario) -> list[Control]:
    sensors = (("Good", base.noise / 2, 4.0), ("Cheap", float(f"{1.25 * base.noise:.3g}"), 1.0))
    names = words.question_names(base)
    *_, first, other = ("all", *names)  # With one question both are "all", and the page hides their view.
    buttons = len(names) <= MOST_BUTTONS
    threshold = starts_of(base).open_threshold
    return [
        _Sensors("sensors", "Sensor types", "Each type's noise level and price.", sensors, unit=noise_unit(base)),
        Number("budget", "Budget", "In the same unit as the prices.", 6.0, 0, 1e12, 1),
        Question("first", "One question", "Its information runs across the chart.", first, names, buttons, threshold),
        Question("other", "The other question", "Its information runs up the chart.", other, names, buttons, threshold),
        Whole("pick", "Point on the front", "", 0, 0, 1000),
    ]


def _front(page: Page, figure: Figure, x: list[float], y: list[float], tips: list[str], default: int) -> int:
    """Draws the front, and gives the index of the point that was clicked."""
    index: int = page["pick"] - 1 if 0 < page["pick"] <= len(x) else default
    figure.line("", BLUE, x, y)
    figure.points("click a point", BLUE, x, y)
    figure.points("shown", OWN, x[index], y[index], "diamond", 200)
    figure.add("targets", x=x, y=y, tip=tips, value=np.arange(len(x)))
    figure.show(page.presenting, lambda picked: page.set(pick=int(picked) + 1))
    return index


def _mix(names: tuple[str, ...]) -> str:
    return words.listed(f"{count} × {name}" for name, count in Counter(names).items())


def budget(page: Page, plan: Plan) -> Shown:
    scenario, top = plan.scenario, st.container()
    left, right = st.columns([1.6, 1], gap="large")
    with right:
        page.draw("budget")
    if page.shows("sensors"):
        with left:
            columns = {"Sensor type": "New", words.noise_label(scenario): scenario.noise, "Price": 2.0}
            edit_table("sensors", columns, page["sensors"], lambda rows: page.set(sensors=rows, pick=None))
    rows = page.compute(VIEWS["budget"], replace(plan, receivers=1), page["sensors"], page["budget"], heavy=True)
    best = rows[-1]
    sentence = (
        f"A budget of {page['budget']:,g} is best spent on <b>{escape(_mix(best['sensors']))}</b>, "
        f"for {escape(words.level(scenario, accuracy_of(best)))}."
    )
    front = Figure("Cost against information", Axis("Cost", zero=True), Axis("Information (nats)", zero=True), 250)
    with top:
        capped = f" At most {MAX_SENSORS} sensors are considered." * (len(best["design"]) == MAX_SENSORS)
        gain = "" if page.plain else f" and gains {words.nats(best['eig'], best['stderr'])}"
        cost = f"{best['cost']:,g}"
        if scenario.cost_at(scenario.make_space().array(best["design"])).any():
            cost += ", with the sites' own costs" + "," * bool(gain)
        st.html(words.answer(sentence, f"It costs {cost}{gain}.{capped}"))
        left, right = st.columns([1, 1.5])
        with left:
            tips = [_mix(row["sensors"]) for row in rows]
            row = rows[
                _front(page, front, [row["cost"] for row in rows], [row["eig"] for row in rows], tips, len(rows) - 1)
            ]
        with right:
            scene = scenes.scene(plan, (), (), None, 235)
            for colour, name in zip(
                SENSOR_COLOURS, dict.fromkeys(name for name, _, _ in page["sensors"]), strict=False
            ):
                places = [x for x, kind in zip(row["design"], row["sensors"], strict=True) if kind == name]
                scenes.mark_receivers(scene, scenario, name, colour, places)
            scene.show(page.presenting)
        result = {"Sensors": _mix(row["sensors"]), "Cost": f"{row['cost']:,g}"} | cells(scenario, row)
        page.table([result])
    return Shown(
        plan, sentence, rows, result, [front, scene], {"sensors": page["sensors"], "budget": page["budget"]}, best
    )


def questions(page: Page, plan: Plan) -> Shown:
    top, other = st.container(), question_in(page.values, "other")
    with st.container(horizontal=True, gap="large"):
        page.draw("first", "other")
    plan = replace(plan, scenario=plan.scenario.but(question=question_in(page.values, "first")))
    first, second = plan.scenario, plan.scenario.but(question=other)
    rows = page.compute(VIEWS["questions"], plan, other, heavy=True)
    x, y = [row["eig"] for row in rows], [row["other"]["eig"] for row in rows]
    names = [words.question_in_a_sentence(each) for each in (first, second)]
    kept = np.minimum(np.divide(x, max(*x, 1e-9)), np.divide(y, max(*y, 1e-9)))
    sentence = (
        f"The best design for “{escape(names[0])}” gets {words.percent(y[0] / max(*y, 1e-9))} of what can be learned "
        f"about “{escape(names[1])}”. "
        f"The best compromise gets <b>{words.percent(kept.max())} or more of both</b>."
    )
    front = Figure("The front", Axis(f"Learned: {names[0]} (nats)"), Axis(f"Learned: {names[1]} (nats)"), 250)
    with top:
        st.html(words.answer(sentence))
        left, right = st.columns([1, 1.5])
        with left:
            row = rows[
                _front(page, front, x, y, [words.places(first, row["design"]) for row in rows], int(np.argmax(kept)))
            ]
        with right:
            scene = scenes.scene(plan, row["design"], (), None, 235)
            scene.show(page.presenting)
        table = [
            {
                "Question": words.question(each),
                words.at_heading(each): words.places(each, part["design"]),
                "Accuracy": words.level(each, accuracy_of(part)),
                "EIG": words.nats(part["eig"], part["stderr"]),
            }
            for each, part in ((first, row), (second, row["other"]))
        ]
        page.table(table)
        st.caption("Both rows are the one design that is marked on the front.")
    return Shown(
        plan, sentence, rows, table[0] | {"EIG, other question": table[1]["EIG"]}, [front, scene], {"other": other}, row
    )
