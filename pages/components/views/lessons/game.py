"""Beat the optimiser: place receivers by hand with the curve hidden."""

from dataclasses import replace

import numpy as np
import streamlit as st

from pages.components import scenes
from pages.components.charts import comparison, curves
from pages.components.compute import results
from pages.components.frame import words
from pages.components.frame.any_scenario import choose_scenario
from pages.components.frame.controls import Toggle
from pages.components.frame.marmousi import require
from pages.components.page import Page
from pages.components.settings import plan_from

LEVEL = 0.01
"""Nats within which the referee cannot tell two designs apart."""


def show(page: Page) -> None:
    base = choose_scenario(page, "source-location")
    page.add(Toggle("revealed", "Revealed", "", False))
    page.ready()
    require(page)
    plan, own = (
        replace(results.with_estimator(plan_from(page.values, base), "quadrature"), optimiser="exchange"),
        page["own"],
    )
    complete = len(own) == plan.receivers
    revealed = page["revealed"] and complete
    columns = st.columns([1, 1, 1.3], gap="medium")
    for column, key, keeping in zip(
        columns, ("scenario", "receivers", "own"), (["view"], ["view", "scenario"], None), strict=True
    ):
        with column:
            page.draw(
                key,
                keeping=keeping,
                disabled=revealed and key == "own",
                **({"help": "Click the picture, or type positions."} if key == "own" else {}),
            )
    if not revealed:
        st.html(
            words.answer(f"Click the picture to place {words.receivers(plan.receivers)}. You have placed {len(own)}.")
        )
        figure = scenes.scene(plan, (), own, None, 320)
        scenes.add_strips(figure, plan.scenario)
        figure.show(page.presenting, curves.placing(page, plan.scenario, plan.receivers))
        st.button(
            "Score my design", type="primary", disabled=not complete, on_click=page.set, kwargs={"revealed": True}
        )
        return
    best, yours = (
        page.compute(results.outcome, plan, heavy=plan.receivers > 2).best,
        page.compute(results.judge, plan, own),
    )
    lead, scores = yours.score.eig - best.score.eig, comparison.at_random(page, plan)
    result = (
        "You beat the optimiser!"
        if lead > LEVEL
        else "You match the optimiser!"
        if lead > -LEVEL
        else "The optimiser wins."
    )
    st.html(
        words.answer(
            f"{result} You get <b>{words.percent(yours.score.eig / max(best.score.eig, 1e-9))}</b> of its information, "
            f"and rank <b>{1 + np.sum(scores > yours.score.eig):,}</b> against {len(scores):,} random designs."
        )
    )
    st.button("Try again", on_click=page.set, kwargs={"revealed": None, "own": None})
    left, right = st.columns([1.2, 1])
    with left:
        scenes.scene(plan, best.design, own, None, 215).show(page.presenting)
    with right:
        curves.curve_figure(page, plan, own[:-1], None, 215)[0].show(page.presenting)
    comparison.compare(page, plan, best, "The optimiser's")
