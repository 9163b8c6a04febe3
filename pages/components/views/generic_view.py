"""The main pictures of a scenario that has no page of its own."""

import streamlit as st

from bedcore.scenarios.location import Location
from pages.components.scenario_view import WIDTHS, ScenarioView


def _one_posterior(view: ScenarioView) -> None:
    left, right = st.columns(WIDTHS)
    with left:
        view.curve(190)
        view.scene(230)
    with right:
        view.survey(230)
        view.truth_sliders()


def _posteriors_below(view: ScenarioView, height: int) -> None:
    left, right = st.columns(2)
    with left:
        view.curve(height)
    with right:
        view.scene(height)
    view.survey_in_rows(135)


def show_scenario(view: ScenarioView) -> None:
    view.solve()
    view.prepare()
    view.answer()
    view.controls("question")
    if view.base.make_space().dimensions == 2:
        _posteriors_below(view, 330)
    elif isinstance(view.base, Location) or len(view.base.quantities) == 1:
        _one_posterior(view)
    else:
        _posteriors_below(view, 195)
    view.tabs()
