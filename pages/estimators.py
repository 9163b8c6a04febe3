"""The methods on one scenario: estimators over budgets, optimisers by their cost, and bounds that
close in.
"""

import pages.components.loaded  # noqa: F401

import streamlit as st

from pages.components.assets import asset
from pages.components.frame.any_scenario import choose_scenario, plan_with_sidebar
from pages.components.frame.controls import Choice
from pages.components.page import Page
from pages.components.views.study import bounds_view, optimiser_view, study_view

VIEWS = {
    "estimators": ("Estimators", "Which estimator should I trust?", study_view.show),
    "optimisers": ("Optimisers", "Which optimiser should I use?", optimiser_view.show),
    "bounds": (
        "Bounds that close in",
        "Can we trap the truth between two bounds?",
        bounds_view.show,
    ),
}

page = Page("estimators", lambda texts: VIEWS.get(texts.get("view", ""), VIEWS["estimators"])[1])
page.add(
    Choice("view", "View", "", "estimators", {name: label for name, (label, _, _) in VIEWS.items()})
)
base = choose_scenario(page, "avo", networks=True)
study_view.add_controls(page, base)
page.add(*optimiser_view.controls(base))
# Each view chooses its own methods, whatever a link from another page says.
page.values |= {"estimator": base.referee, "samples": 0, "optimiser": "construction"}
plan = plan_with_sidebar(page, base, without=["estimator", "samples", "overlay", "optimiser"])

name, tab = page.tabs("view")
with tab, page.refusing():
    VIEWS[name][2](page, plan)
    st.markdown(asset(f"how/{name}.md"))
page.finish()
