"""All estimators on one scenario, over sample budgets and seeds."""

import streamlit as st

from pages.components.frame.any_scenario import choose_scenario, plan_with_sidebar
from pages.components.page import Page, asset
from pages.components.views.study import study_view

page = Page("estimators", "Which estimator should I trust?")
base = choose_scenario(page, "avo")
study_view.add_controls(page, base)
plan = plan_with_sidebar(page, base, without=["estimator", "samples", "overlay", "optimiser"])
study_view.show(page, plan)
st.markdown(asset("how/estimators.md"))
page.finish()
