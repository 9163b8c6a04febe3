"""Which offsets reveal the velocity beneath an interface?"""

import pages.components.loaded  # noqa: F401

import streamlit as st

from bedcore.scenarios.avo import Avo
from pages.components import scenes
from pages.components.page import Page
from pages.components.scenario_view import WIDTHS, ScenarioView
from pages.components.settings import sidebar
from pages.components.views import gradient_views

page = Page("avo", Avo().describe().question)
view = ScenarioView(page, Avo(), {"surface": "Two by gradient", "ten": "Ten by gradient"})
page.ready()
sidebar(page, ("Layers and prior", ("depth", "upper_vp", "lower_vp", "lower_vp_sd")))

view.solve()
view.prepare()
view.answer()
view.controls("question")
left, right = st.columns(WIDTHS)
with left:
    view.curve(225)
    view.scene(240)
with right:
    view.survey(225)
    if page["question"] == "above":
        page.draw("threshold")
    view.truth_sliders()


def geometry() -> None:
    with st.columns(2)[0]:
        view.show(page.compute(scenes.geometry, view.plan, view.design[: view.step], 170))


view.tabs(
    "avo",
    {
        "surface": lambda: gradient_views.two(page, view.plan),
        "ten": lambda: gradient_views.ten(page, view.plan),
    },
    geometry,
)
