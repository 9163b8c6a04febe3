"""Beat the optimiser: place receivers by hand with the curve hidden."""

from dataclasses import replace

import streamlit as st

from bedcore.report import amounts, words
from bedcore.report.outlets import html
from bedcore.results import comparing, solving
from bedcore.results.comparing import closer, lead
from pages.components import scenes
from pages.components.charts import among_random, comparison, live_curves
from pages.components.compute import results
from pages.components.frame.any_scenario import choose_scenario
from pages.components.frame.buttons import button
from pages.components.frame.controls import Toggle
from pages.components.frame.marmousi import require
from pages.components.page import Page
from pages.components.settings import plan_from

RESULTS = {1: "You beat the optimiser!", 0: "You match the optimiser!", -1: "The optimiser wins."}
"""By the visitor's `lead`."""


def show(page: Page) -> None:
    base = choose_scenario(page, "source-location")
    page.add(Toggle("revealed", "Revealed", "", False))
    page.ready()
    require(page)
    plan = closer(plan_from(page.values, base))
    own = page["own"]
    revealed = page["revealed"] and len(own) == plan.receivers
    is_early = page["revealed"] and not revealed
    if is_early:
        page.set(revealed=None)
    scenes.show_meanwhile(page, plan)
    left, right = st.columns([1, 1.3], gap="medium")
    with left:
        page.draw("receivers", keeping=["view", "scenario"])
    with right:
        page.draw("own", disabled=revealed, help="Click the picture, or type positions.")
    top = st.container()
    if revealed:
        button("Try again", page.setting(revealed=None, own=None), "score", type="primary")
    else:
        button("Score my design", page.setting(revealed=True), "score", type="primary")
        wanted = words.receivers(plan.receivers)
        asked = f"Click the picture to place {wanted}. You have placed {len(own)}."
        if is_early:
            asked = f"<b>A score needs exactly {wanted}, and you have placed {len(own)}.</b>"
        top.html(html.answer(asked))
        figure = scenes.scene(plan, (), own, None, 320)
        scenes.make_clickable(figure, plan.scenario)
        page.show(figure, live_curves.placing(page, plan.scenario, plan.receivers))
        return
    built = page.compute(results.outcome, replace(plan, optimiser="construction"))
    closest = page.compute(results.outcome, plan, heavy=plan.receivers > 2)
    best = max(built, closest, key=lambda verdict: verdict.score.eig)
    before, yours = (page.compute(solving.judge, plan, design) for design in ((), own))
    result = RESULTS[int(lead(yours.score, best.score))]
    share = amounts.percent(comparing.share_added(before, yours, best))
    sentence = f"{result} You get <b>{share}</b> of the information that its receivers add"
    if random := among_random.at_random(page, plan):
        worse, _ = among_random.shares(random, yours.score)
        sentence += f", and clearly beat <b>{worse}</b> of {len(random.eig):,} random designs"
    top.html(html.answer(f"{sentence}."))
    left, right = st.columns([1.2, 1])
    with left:
        page.show(scenes.scene(plan, best.design, own, None, 215))
    with right:
        curve = live_curves.Curves(page, page.attempt, plan, own, len(own) - 1).figure(215)
        curve.title = "If your last one stood here"
        page.show(curve)
    comparison.compare(page, plan, best, "The optimiser's")
