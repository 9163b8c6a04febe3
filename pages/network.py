"""A network on a map, in 3-D: at a made-up place or the visitor's own."""

import pages.components.loaded  # noqa: F401

import streamlit as st

from bedcore.stored.links import OWN_PLACE
from pages.components.frame import words
from pages.components.frame.controls import Choice
from pages.components.frame.describing import QUESTIONS
from pages.components.frame.site_state import FORGOTTEN, PLACE, PRIVACY, network_at
from pages.components.page import Page
from pages.components.share import sharing
from pages.components.views.network import network_files, network_view

page = Page("network", QUESTIONS["network"])
page.add(PLACE, Choice("view", "View", "", "files", {"files": "1. Your files", "map": "2. The design"}))
with st.sidebar:
    page.draw("place", keeping=[])
own = page["place"] == OWN_PLACE
view, tab = page.tabs("view") if own else ("map", st.container())
with tab, page.refusing():
    with st.container():
        if own:
            network_files.FORM.apply(page)
    if base := network_at(page, page["place"]):
        network_view.add_controls(page, base)
    page.ready(report_unknown=bool(base))
    if base and view == "map":
        network_view.show(page, base)
    else:
        with st.container():
            if base:
                network_files.overview(page, base)
            else:
                st.html(words.answer("Start with stations, past events or terrain. Any one will do.", PRIVACY))
                if view == "map":
                    st.info(FORGOTTEN)
        network_files.show(page)
        sharing.open_saved(page)
page.finish()
