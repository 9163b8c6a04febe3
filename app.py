"""The home page: the idea in one picture."""

import streamlit as st

from pages.components.frame import words
from pages.components.page import Page, script_of
from pages.components.views import idea

LEADS = {
    "source_location": ("Source location", "Where should seismometers go to locate an earthquake?"),
    "avo": ("AVO", "Which offsets reveal the velocity beneath an interface?"),
    "co2": ("CO₂ interrogation", "How does the question change the best survey?"),
    "dn_failure": ("D_N failure", "When does the cheap estimator mislead?"),
}

page = Page("home", "Where should the sensors go?")
page.add(*idea.CONTROLS)
page.ready()
idea.show(page)

for column, (name, (title, question)) in zip(st.columns(4), LEADS.items(), strict=True):
    with column.container(border=True, height="stretch"):
        st.page_link(script_of(name), label=f"**{words.plain(title)}**", icon=":material/arrow_forward:")
        st.caption(question)
st.caption(
    "New to this? Start with the Lessons. After Strutz and Curtis (2023), "
    "*Variational Bayesian experimental design for geophysical applications*."
)
page.finish()
