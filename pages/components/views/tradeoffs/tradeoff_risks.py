"""How many receivers, and what a failure costs."""

from dataclasses import replace
from html import escape

import numpy as np
import streamlit as st

from bedcore.optimisers.feasible import FeasibleSet
from bedcore.own.units import editable_unit
from bedcore.plan import Method, Plan
from bedcore.results.accuracy import Accuracy, accuracy
from bedcore.results.tradeoffs.views import VIEWS
from bedcore.scenarios.base import Quantity, Scenario
from bedcore.seismic import coverage
from bedcore.seismic.network.instruments import is_fibre
from bedcore.seismic.network.scenario import Network
from pages.components import scenes
from pages.components.charts import comparison
from pages.components.charts.axis import INK, Axis
from pages.components.charts.error_series import share_a_unit
from pages.components.charts.figure import OWN, PRIOR, Figure
from pages.components.charts.offer import offer
from pages.components.compute.best import lead
from pages.components.compute.calls import directly
from pages.components.frame import words
from pages.components.frame.controls import Control, Levels, Number, round_step
from pages.components.frame.terms import starts_of
from pages.components.page import Page
from pages.components.settings import count_reader, is_heavy
from pages.components.views.tradeoffs.tradeoff_parts import (
    BLUE,
    Shown,
    accuracy_of,
    cells,
    error_figure,
    pinned,
    side_by_side,
    verdict_of,
)


def _targeted(scenario: Scenario) -> list[Quantity]:
    """One target can have only one unit. So it holds for the first quantity asked about, and the others in its unit."""
    return [each for each in scenario.asked if each.unit == scenario.asked[0].unit]


def _target_start(base: Scenario, scenario: Scenario) -> tuple[float, float]:
    """The target's default and step."""
    if isinstance(base, Network):  # Well within what it can do as it stands.
        errors = np.median(coverage.errors_at(base, base.existing, base.parameters(256, 0)), axis=1).max()
        return float(f"{errors * (0.85 if len(base.existing) > 8 else 0.3 if base.existing else 0.05):.2g}"), 5
    if target := starts_of(base).target:
        return target, 5 if base.quantities[0].unit else 0.01
    values = scenario.problem.values(base.parameters(4096, 0))
    spreads = values[:, [each.column for each in _targeted(scenario)]].std(axis=0)
    if typical := directly(accuracy, scenario, Method(), ()).typical_errors:  # The target is then of those.
        spreads = np.array([typical[scenario.asked.index(each)] for each in _targeted(scenario)])
    half = float(f"{spreads.max() / 2 or 1:.2g}")  # To halve the error is a modest aim, which most surveys can meet.
    return half, round_step(half, 10)


def controls(base: Scenario, scenario: Scenario) -> list[Control]:
    """`base` is at its defaults, and `scenario` has the page's question."""
    unit, (target, step) = scenario.asked[0].unit, _target_start(base, scenario)
    names = words.listed(each.name for each in _targeted(scenario))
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
            f"{'Every error' if share_a_unit(scenario) else f'The error in {names}'} must be at most this.",
            target,
            0,
            max(1e8, 1000 * target),
            step,
            unit=editable_unit(base, unit),
        ),
        Number(
            "chance", "Target chance of a right answer (%)", "How often the yes or no must be right.", 95.0, 50, 100, 1
        ),
    ]


def _meets(page: Page, scenario: Scenario, found: Accuracy) -> bool:
    if found.chance is not None:
        return 100 * found.chance >= page["chance"]
    errors = dict(zip(scenario.asked, words.quoted_errors(found), strict=True))
    return all(errors[each] <= page["target"] for each in _targeted(scenario))


def count(page: Page, plan: Plan) -> Shown:
    scenario, top = plan.scenario, st.container()
    target_key = "chance" if scenario.kind == "yes-no" else "target"
    for column, key in zip(st.columns(2, gap="large"), (target_key, "most"), strict=True):
        with column:
            page.draw(key)
    most = page.compute(_as_many_as_fit, plan, page["most"])
    rows = page.compute(VIEWS["count"], most, heavy=is_heavy(most))
    enough = next((row for row in rows if _meets(page, scenario, accuracy_of(row))), None)
    row = enough or rows[-1]
    number, level = escape(words.counted(scenario, row["receivers"])), escape(words.level(scenario, accuracy_of(row)))
    order = " placed one after another" * (scenario.optimiser == "construction" and row["receivers"] > 1)
    target = (
        f"{page['chance']:g}% right"
        if scenario.kind == "yes-no"
        else words.amount(page["target"], scenario.asked[0].unit)
    )
    if not share_a_unit(scenario):
        target += f" in {words.listed(each.name for each in _targeted(scenario))}"
    sentence = (
        f"The target takes <b>{number}</b>{order}, for {level}."
        if enough
        else f"<b>The target is not met</b> by {number}{order}, which reach {level}."
    )
    x, eig = [row["receivers"] for row in rows], np.array([row["eig"] for row in rows])
    axis = Axis(f"New {words.nouns(scenario)}", (-0.5, x[-1] + 0.5), whole=True)
    stderr = np.array([row["stderr"] for row in rows])
    information = Figure("Information", axis, Axis("Information (nats)", zero=True), 250)
    information.add(
        "box",
        "gain from each",
        x=np.subtract(x[1:], 0.3),
        x2=np.add(x[1:], 0.3),
        y=0,
        y2=np.diff(eig),
        colour=PRIOR,
        opacity=0.6,
    )
    information.band("", BLUE, x, eig - 2 * stderr, eig + 2 * stderr)
    information.line("in all", BLUE, x, eig)
    information.points("", BLUE, x, eig, size=40, tip="" if page.plain else [words.nats(value) for value in eig])
    errors = error_figure("Accuracy", scenario, axis, x, rows)
    if page[target_key] and share_a_unit(scenario):
        errors.line("target", INK, axis.limits or (), [page[target_key]] * 2, size=1, dashed=True)
    subject = f"{words.noun(scenario)} is" if len(row["design"]) == 1 else f"{words.nouns(scenario)} are"
    where = f" The {subject} at {words.places(scenario, row['design'])}." * bool(row["design"])
    with top:
        st.html(words.answer(sentence, f"The target is {target}.{where}"))
        if order:
            offer(page, replace(most, receivers=row["receivers"]), verdict_of(row), adoptable=False)
        side_by_side(page, errors, information)
    table = [{"New": str(each["receivers"])} | cells(scenario, each) for each in rows[1:]]
    page.table(table, [(row["receivers"] - 1, "New")])
    return Shown(
        most,
        sentence,
        rows,
        {axis.title: str(row["receivers"])} | cells(scenario, row),
        [errors, information],
        recommended=row,
        acceptable=lambda other: not enough or _meets(page, scenario, other.accuracy),
    )


def _as_many_as_fit(plan: Plan, most: int) -> Plan:
    feasible = FeasibleSet(replace(plan, receivers=1))
    return replace(plan, receivers=feasible.capacity(feasible.open, most), optimiser="construction")


def failures(page: Page, plan: Plan) -> Shown:
    scenario, rows = plan.scenario, page.compute(VIEWS["mishaps"], plan, heavy=is_heavy(plan))
    planned, worst, noisier, redesigned = rows[0], rows[1], rows[-2], rows[-1]
    is_cable = isinstance(scenario, Network) and is_fibre(worst["lost"])
    lost = f"{words.noun(scenario)} at " * (not is_cable) + scenario.label(worst["lost"])
    sentence = (
        f"Losing the {escape(lost)} would "
        f"{words.change(scenario, accuracy_of(planned), accuracy_of(worst))}. "
        f"Twice the noise would {words.change(scenario, accuracy_of(planned), accuracy_of(noisier))}."
    )
    if (planned.get("located") or 0) - (noisier.get("located") or 0) >= 0.01:
        usual, loud = (words.percent(row["located"]) for row in (planned, noisier))
        sentence += f" The background doubles too, so <b>{loud}</b> of the events would be located, and not {usual}."
    regret = redesigned["eig"] - noisier["eig"]
    more = words.more(redesigned["eig"], noisier["eig"]) if page.plain else f"{words.nats(regret)} more"
    if lead(verdict_of(redesigned).score, verdict_of(noisier).score) <= 0:
        more = "no more"
    st.html(words.answer(sentence, f"Had we known of the noise, a design made for it would have gained {more}."))
    if scenario.optimiser == "construction":  # Any other default is the closer search already.
        offer(page, plan, verdict_of(planned))
    cases = {row["case"]: (BLUE if row is planned else PRIOR, row["eig"]) for row in rows}
    figures = [
        comparison.bars("What each case teaches us", cases, page.plain),
        scenes.scene(plan, planned["design"], (), None, 220),
    ]
    scenes.mark_receivers(figures[1], scenario, "most valuable", OWN, [worst["lost"]])
    side_by_side(page, *figures)
    page.table([{"Case": row["case"]} | cells(scenario, row) for row in rows])
    result = pinned(page, scenario, (planned, worst, noisier))
    return Shown(plan, sentence, rows, result, figures, acceptable=lambda other: True)
