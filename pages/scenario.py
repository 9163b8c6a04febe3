"""The page of any scenario that has none of its own. The address names it: scenario?scenario=NAME."""

from collections.abc import Mapping

import streamlit as st

from bedcore.scenarios import SCENARIOS
from pages.components.frame import describing
from pages.components.frame.controls import Choice
from pages.components.page import GENERIC, Page
from pages.components.scenario_view import ScenarioView
from pages.components.settings import sidebar
from pages.components.views import welcome
from pages.components.views.generic_view import show_scenario


def question(address: Mapping[str, str]) -> str:
    kind = SCENARIOS.get(address.get("scenario", ""))
    return describing.question(kind) if kind else "Which scenario would you like to see?"


page = Page(GENERIC, question)
page.add(Choice("scenario", "Scenario", "", "", {name: name for name in SCENARIOS}))
if not page["scenario"]:
    page.ready(report_unknown=False)
    welcome.scenario_cards(page)
    page.finish()
    st.stop()

view = ScenarioView(page, SCENARIOS[page["scenario"]]())
page.ready()
sidebar(
    page, ("Scenario settings", describing.own_settings(view.base)), first=["threshold"] * (page["question"] == "above")
)
show_scenario(view)
