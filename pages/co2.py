"""The best survey depends on what is asked about the reservoir."""

import pages.components.loaded  # noqa: F401

import streamlit as st

from bedcore.scenarios import Co2
from bedcore.scenarios.co2 import ROCK
from bedcore.scenarios.descriptions.reflection import Co2Description
from pages.components.compute import results
from pages.components.page import Page
from pages.components.scenario_view import WIDTHS, ScenarioView
from pages.components.settings import is_heavy, sidebar
from pages.components.views import interrogation, one_gaussian

page = Page("co2", Co2().describe().question)
own_tabs = {
    "table": "Each design on each question",
    "gaussian": "D_N for any question",
    "rock": "Rock physics",
}
view = ScenarioView(page, Co2(), own_tabs)
page.add(interrogation.CONTROL)
page.ready()
if not is_heavy(view.plan):
    for plan in interrogation.plans(page, view.plan):
        page.begin(results.outcome, plan)
sidebar(page, first=["threshold"])

view.solve()
view.prepare()
view.answer()
view.controls("question", more=lambda: interrogation.offers(view))
interrogation.side_by_side(view)
left, right = st.columns(WIDTHS)
with left:
    view.scene(240)
with right:
    view.survey(130)
    view.truth_sliders()


def rock_physics() -> None:
    st.caption(
        "Each property is an independent Gaussian, cut at zero. The saturation is uniform from 0 "
        "to 1."
    )
    for first in range(0, len(ROCK), 2):
        keys = [key for name in ROCK[first : first + 2] for key in (name, f"{name}_sd")]
        for column, key in zip(st.columns(4), keys, strict=False):
            with column:
                page.draw(key)


view.tabs(
    "co2",
    {
        "table": lambda: interrogation.cross_table(
            page, interrogation.designs_of(page, view.frame)
        ),
        "gaussian": lambda: one_gaussian.show(page, interrogation.plans(page, view.plan)),
        "rock": rock_physics,
    },
    lambda: st.markdown(Co2Description(view.plan.scenario).fluid_mixing()),
)
