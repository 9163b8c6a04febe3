"""The optimisers side by side: what each one's design is worth, against what it cost to find."""

import time
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from bedcore.errors import InputError
from bedcore.optimisers import OPTIMISERS, optimised
from bedcore.plan import MAX_SEED, Plan
from bedcore.report import amounts, words
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import PRIOR, Figure
from bedcore.report.outlets import html
from bedcore.report.report import Report
from bedcore.results import study
from bedcore.scenarios.base import Scenario
from pages.components.frame.controls import Control, Levels, Several
from pages.components.page import Page
from pages.components.settings import count_reader
from pages.components.share import exports, sharing
from pages.components.views.study.study_view import REDRAW

MARKERS = {
    "construction": ("#0072B2", "circle"),
    "destruction": ("#56B4E9", "diamond"),
    "exchange": ("#009E73", "square"),
    "annealing": ("#E69F00", "triangle-down"),
    "grid": ("#999933", "circle"),
    "gradient": ("#8877DD", "diamond"),
    "genetic": ("#D55E00", "square"),
    "bayesian": ("#CC79A7", "triangle-down"),
    "mcmc": ("#AA3377", "circle"),
}
"""Each optimiser's colour and shape. One that a user adds is a grey cross."""
AS_GOOD = 0.02
"""Nats.

Designs that differ by less are as good as each other, however finely the referee can rank them.
"""
LIVE = ("construction", "exchange", "annealing", "genetic", "bayesian")
LIVE_WITHOUT_TABLE = LIVE[:3]
"""Without a table of the physics, those that score hundreds of whole designs take several times as
long.
"""


def controls(base: Scenario) -> list[Control]:
    meaning = (
        "Each takes seconds. gradient takes longer, and so do genetic and mcmc with many receivers."
    )
    live = LIVE if base.make_sensor().is_plain else LIVE_WITHOUT_TABLE
    return [
        Several("searches", "Optimisers", meaning, live, {name: name for name in OPTIMISERS}),
        Levels(
            "repeats",
            "Runs of each",
            "Each has its own seed.",
            1,
            range(1, 6),
            read=count_reader(1, 5, "repeats"),
        ),
    ]


def _search(plan: Plan) -> dict[str, Any]:
    found = optimised(plan)
    worth = study.truth(plan.scenario, [*plan.existing, *found.design])
    return {
        "optimiser": plan.optimiser,
        "seed": plan.method.seed,
        "design": found.design,
        "true_eig": worth.eig,
        "true_stderr": worth.stderr,
        "eig_evaluations": found.trace.scored,
        "seconds": found.seconds,
        "warnings": found.warnings + worth.warnings,
    }


def _rows(page: Page, plan: Plan, place: DeltaGenerator) -> tuple[list[dict[str, Any]], list[str]]:
    """And the refusals.

    One search runs at a time, so that none slows another. The `place` shows those so far.
    """
    rows: list[dict[str, Any]] = []
    refusals = []
    due = time.monotonic() + REDRAW
    for name in page["searches"]:
        if rows and time.monotonic() > due:
            with place.container():
                st.html(html.answer(f"So far. The next to search is {escape(name)}."))
                _charts(page, pd.DataFrame(rows))
            due = time.monotonic() + REDRAW
        try:
            for run in range(page["repeats"]):
                method = replace(plan.method, seed=(plan.method.seed + run) % (MAX_SEED + 1))
                rows.append(
                    page.attempt(_search, replace(plan, optimiser=name, method=method), heavy=True)
                )
        except InputError as error:
            refusals.append(str(error))
    return rows, refusals


def _as_good(frame: pd.DataFrame) -> float:
    """Nats. It is more than `AS_GOOD` where two standard errors of a difference are."""
    return max(AS_GOOD, round(2 * np.sqrt(2) * float(frame["true_stderr"].max()), 2))


def _against(title: str, axis: str, frame: pd.DataFrame, column: str) -> Figure:
    best = frame["true_eig"].max()
    costs = np.maximum(frame[column], 1e-3)
    span = (costs.min() / 2, costs.max() * 2)
    as_good = _as_good(frame)
    worth = Axis(
        "True EIG (nats)", (min(frame["true_eig"].min() - 0.01, best - 3 * as_good), best + 0.01)
    )
    figure = Figure(title, Axis(axis, span, log=True), worth, 290)
    figure.band(f"within {as_good:g} nats of the best", PRIOR, span, best - as_good, best, 0.2)
    for name, runs in frame.groupby("optimiser", sort=False):
        colour, shape = MARKERS.get(str(name), (PRIOR, "cross"))
        x = costs[runs.index].to_numpy()
        y = runs["true_eig"].to_numpy()
        figure.points(str(name), colour, x, y, shape, 130)
    return figure


def _charts(page: Page, frame: pd.DataFrame) -> list[Figure]:
    figures = [
        _against("Worth against evaluations", "EIG evaluations", frame, "eig_evaluations"),
        _against("Worth against time", "Time for a design (s)", frame, "seconds"),
    ]
    for column, figure in zip(st.columns(2), figures, strict=True):
        with column:
            page.show(figure)
    return figures


def _verdict(means: pd.DataFrame) -> tuple[str, str]:
    best = means["true_eig"].max()
    good = means[means["true_eig"] >= best - _as_good(means)]
    frugal, quickest = (str(good[column].idxmin()) for column in ("eig_evaluations", "seconds"))
    count = f"{good['eig_evaluations'].min():,.0f}"
    seconds = amounts.duration(good["seconds"].min())
    if len(good) == 1:
        sentence = (
            f"<b>{escape(frugal)}</b> finds the best design here, in {count} EIG evaluations and "
            f"{seconds}."
        )
    else:
        also = "" if quickest == frugal else f"<b>{escape(quickest)}</b> "
        sentence = (
            f"Of the {words.receivers(len(good), 'optimiser')} that find as good a design, "
            f"<b>{escape(frugal)}</b> needs the fewest EIG evaluations, {count}, and {also}the "
            f"least time, {seconds}."
        )
    behind = [
        f"{name} by {amounts.nats(best - eig)}"
        for name, eig in means["true_eig"].drop(good.index).items()
    ]
    short_of_it = f"Short of it: {words.listed(behind)}." if behind else ""
    return sentence, words.joined(f"The best is worth {amounts.nats(best)}.", short_of_it)


def show(page: Page, plan: Plan) -> None:
    top = st.empty()
    for column, key in zip(st.columns([3, 1], gap="medium"), ("searches", "repeats"), strict=True):
        with column:
            page.draw(key)
    rows, refusals = _rows(page, plan, top)
    page.warn([*refusals, *(warning for row in rows for warning in row["warnings"])])
    if not rows:
        top.info("Choose an optimiser that can serve these settings.")
        return
    frame = pd.DataFrame(rows)
    means = frame.groupby("optimiser", sort=False)[
        ["true_eig", "true_stderr", "eig_evaluations", "seconds"]
    ].mean()
    sentence, detail = _verdict(means)
    with top.container():
        st.html(html.answer(sentence, detail))
        figures = _charts(page, frame)
    page.table(
        [
            {
                "Optimiser": str(name),
                "In short": OPTIMISERS[str(name)].summary,
                "True EIG": amounts.nats(row["true_eig"]),
                "Evaluations": f"{row['eig_evaluations']:,.0f}",
                "Time": amounts.duration(row["seconds"]),
            }
            for name, row in means.iterrows()
        ]
    )
    if box := sharing.opened("optimisers"):
        code = (
            f"for name in {list(means.index)!r}:\n"
            '    print(name, bedcore.design(scenario, **search | {"optimiser": name}, **options))\n'
        )
        if "gradient" in means.index and (
            sizes := exports.sizes(replace(plan, optimiser="gradient"), ())
        ):
            code = code.replace(
                "**options", f'**options, **({sizes!r} if name == "gradient" else {{}})'
            )
        with box:
            sharing.share(
                page,
                plan,
                Report(page.question, sentence, figures=figures),
                {"Optimisers": rows},
                code,
            )
