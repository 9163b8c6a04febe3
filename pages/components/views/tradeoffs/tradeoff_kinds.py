"""Which instrument? The same money, spent on seismometers, on arrays or on fibre."""

from dataclasses import replace
from html import escape

import numpy as np
import streamlit as st

from bedcore.plan import Plan
from bedcore.results.tradeoffs.views import VIEWS, Row
from bedcore.scenarios.settings import NONE
from bedcore.seismic.by_picks import Performance, required_share
from bedcore.seismic.instruments.kinds import KINDS, USUAL_BUDGET
from bedcore.seismic.network.scenario import Network
from pages.components.charts import maps
from pages.components.charts.axis import INK, Axis
from pages.components.charts.figure import OWN, PRIOR, Figure
from pages.components.compute.best import about_level, lead
from pages.components.frame import instrument_words, network_controls, network_words, words
from pages.components.frame.controls import Control, Number
from pages.components.page import Page
from pages.components.views.tradeoffs.tradeoff_parts import BLUE, Shown, accuracy_of, verdict_of

ASKED = ("within", "share", "zone", "zone_depths", "one_down")
"""The settings that say what share is wanted."""


def budget_control(page: Page) -> Control:
    """It starts at the price of three seismometers."""
    price = page["station_cost"] or 1.0
    return Number(
        "budget", "Budget", "In the same unit as the prices.", USUAL_BUDGET * price, 0, 1e12, price, clears=("pick",)
    )


def _performance(row: Row) -> Performance:
    return Performance(row["located"], row["by_picks"], row["share"])


def _is_as_good(row: Row, best: Row) -> bool:
    return about_level(row["eig"], best["eig"]) or not lead(verdict_of(best).score, verdict_of(row).score)


def _sentence(scenario: Network, rows: list[Row], budget: float) -> str:
    """HTML, about the most informative way to spend it."""
    best = max(rows[1:], key=lambda row: row["eig"])
    bought = escape(instrument_words.tally(scenario, best["design"]))
    text = f"A budget of {budget:,g} teaches most if it is spent on <b>{bought}</b>. "
    outcome = network_words.verdict if scenario.has_distance else network_words.locating
    text += outcome(scenario, "With that", _performance(best), None)
    level = [row for row in rows[1:] if row is not best and _is_as_good(row, best)]
    others = words.listed(instrument_words.tally(scenario, row["design"]) for row in level[:1])
    return text + f" It is about as good to buy {escape(others)}." * bool(level)


def _missing(scenario: Network, rows: list[Row]) -> str:
    """Why a kind has no row."""
    missing = [case.lower() for case in KINDS if all(row["case"] != case for row in rows)]
    if not scenario.has_picks:
        missing.remove("fibre")
    text = f" There is no money or no place for {words.listed(missing)}." * bool(missing)
    return text + " Fibre gives only picks, so it is of no use for tremor." * (not scenario.has_picks)


def _bars(scenario: Network, rows: list[Row], shown: int) -> Figure:
    """The share within the distance if there is one, and else the epicentre's error. A click picks a row."""
    if scenario.has_distance:
        title, values = f"Located {network_words.within(scenario)}", np.array([100 * row["share"] for row in rows])
        axis, texts = Axis("Share of the events (%)", (0, 100)), [words.percent(row["share"]) for row in rows]
    else:
        title = f"Epicentre error, by the {scenario.evidence} alone"
        values = np.array([row["by_picks"][0] if row["by_picks"] else 0 for row in rows])
        axis = Axis("Error (m): shorter is better", (0, 1.05 * max(values.max(), 1)))
        texts = [network_words.metres(value) if value else "none located" for value in values]
    place = np.arange(len(rows))
    figure = Figure(title, axis, Axis("", (-0.5, len(rows) - 0.5), down=True, hidden=True), 250)
    colours = [OWN if index == shown else BLUE if index else PRIOR for index in place]
    figure.add("box", x=0, x2=values, y=place - 0.38, y2=place + 0.38, colour=colours, opacity=0.45)
    labels = [f"{row['case']}: {text}" for row, text in zip(rows, texts, strict=True)]
    figure.add("label", x=0, y=place, text=labels, colour=INK)
    if scenario.has_requirement:
        figure.rules("required", INK, 100 * float(scenario.share))
    assert axis.limits
    figure.add("cells", x=0, x2=axis.limits[1], y=place - 0.5, y2=place + 0.5, tip="Show it on the map", value=place)
    figure.hint = "Click one to see it on the map"
    return figure


def _cells(scenario: Network, row: Row) -> dict[str, str]:
    bought = instrument_words.tally(scenario, row["design"]) if row["design"] else "nothing"
    with_prior = {
        f"{heading.removesuffix(' error')}, with prior": text
        for heading, text in words.columns(scenario, accuracy_of(row)).items()
    }
    return (
        {"Spent on": row["case"], "It buys": bought, "Cost": instrument_words.money(row["cost"])}
        | network_words.columns(scenario, _performance(row))
        | with_prior
        | {"EIG": words.nats(row["eig"], row["stderr"])}
    )


def instruments(page: Page, plan: Plan) -> Shown:
    top, budget = st.container(), page["budget"]
    plan = replace(plan, receivers=1, scenario=plan.scenario.but(budget=budget))
    # The search does not use the requirement, so changing that repeats no search.
    scenario, unasked = maps.network_of(plan), {key: getattr(Network, key) for key in ASKED}
    rows = page.compute(VIEWS["instruments"], replace(plan, scenario=scenario.but(**unasked)), budget, heavy=True)
    best = 1 + int(np.argmax([row["eig"] for row in rows[1:]]))
    within = (
        scenario.within if scenario.has_distance else network_controls.usual_distance(scenario, rows[best]["by_picks"])
    )
    judged = scenario.but(within=within)
    rows = [
        row | {"share": page.compute(required_share, judged, (*plan.existing, *row["design"]), plan.method.seed)}
        for row in rows
    ]
    shown = page["pick"] - 1 if 0 < page["pick"] <= len(rows) else best
    sentence, bars = _sentence(scenario, rows, budget), _bars(scenario, rows, shown)
    scene = maps.network_map(plan, rows[shown]["design"], 250)
    scene.title = rows[shown]["case"]
    with top:
        made_up = " Those prices are made up: give yours under Prices." * (
            scenario.array_cost == scenario.fibre_cost == NONE
        )
        st.html(words.answer(sentence, f"{instrument_words.prices(scenario)}{made_up}{_missing(scenario, rows)}"))
        left, right = st.columns([1.15, 1])
        with left:
            bars.show(page.presenting, lambda picked: page.set(pick=int(picked) + 1))
        with right:
            scene.show(page.presenting)
        page.table([_cells(judged, row) for row in rows])
        st.caption(
            "Figures with no prior are of the events that four stations record. An array counts as one station, and "
            "so does each channel of a fibre. Those with the prior also use where events are expected, and count "
            "every event. The search aims at the EIG, so another choice may have a smaller error in one column."
            + " The share is for a round distance, until you set one under Located within."
            * (not scenario.has_distance)
        )
    return Shown(plan, sentence, rows, _cells(judged, rows[best]), [bars, scene], {"budget": budget}, rows[best])
