"""The home page: what bedcore is for, where to go, and the idea in one picture."""

import streamlit as st

from pages.components.page import Page
from pages.components.views import idea, welcome

welcome.open_served_problem()
page = Page("home", "Where should the sensors go?")
page.add(*idea.CONTROLS)
page.ready()
welcome.show(page)
idea.show(page)
st.caption("After Strutz and Curtis (2023), *Variational Bayesian experimental design for geophysical applications*.")
page.finish()
