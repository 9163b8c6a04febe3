"""The home page: what bedcore is for, where to go, and the idea in one picture."""

import pages.components.loaded  # noqa: F401

import streamlit as st

from pages.components.page import Page
from pages.components.views import idea, welcome

welcome.open_served_problem()
page = Page("home", "Where should the sensors go?")
page.add(*idea.CONTROLS)
page.ready()
welcome.show(page)
idea.show(page)
welcome.further(page)
st.caption(
    "After Strutz and Curtis (2024), *Geophysical Journal International* 236(3), doi "
    "10.1093/gji/ggad492."
)
page.finish()
