"""The main picture of a source-location page, for the paper's section and for a user's own."""

from collections.abc import Callable

import streamlit as st

from pages.components.scenario_view import WIDTHS, ScenarioView


def show_location(view: ScenarioView, more: Callable[[], None] | None = None) -> None:
    view.solve()
    view.prepare()
    view.answer()
    view.controls("question", more=more)
    left, right = st.columns(WIDTHS)
    with left:
        view.curve(190)
        view.scene(240)
    with right:
        view.survey(220)
        view.truth_sliders()
    view.tabs("location")
