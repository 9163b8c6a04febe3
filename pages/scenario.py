"""The page of any scenario that has none of its own.

The address names it: scenario?scenario=NAME.
"""

import pages.components.loaded  # noqa: F401

from collections.abc import Mapping

import streamlit as st

from pages.components.compute import catalogue
from pages.components.frame import describing
from pages.components.frame.controls import Choice
from pages.components.frame.opening import named_scenario
from pages.components.page import GENERIC, Page, title_of
from pages.components.views import welcome
from pages.components.views.generic_view import show_scenario


def question(address: Mapping[str, str]) -> str:
    if (name := address.get("scenario", "")) not in catalogue.scenarios():
        return "Which scenario would you like to see?"
    return describing.question_by_name(name) or title_of(name)


page = Page(GENERIC, question)
page.add(Choice("scenario", "Scenario", "", "", {name: name for name in catalogue.scenarios()}))
if not page["scenario"]:
    page.ready(report_unknown=False)
    welcome.scenario_cards(page)
    page.finish()
    st.stop()

base = named_scenario(page, page["scenario"])
page.ask(base.describe().question)
with page.refusing():
    show_scenario(page, base)
