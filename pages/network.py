"""A network on a map, in 3-D: at a made-up place or the visitor's own."""

import pages.components.loaded  # noqa: F401

import streamlit as st

from bedcore.report.outlets import html
from bedcore.report.vocabulary import title_and_description
from bedcore.seismic.network.scenario import Network
from bedcore.stored.links import OWN_PLACE
from pages.components.frame.controls import Choice
from pages.components.page import Page
from pages.components.seismic.network import network_files, network_view
from pages.components.seismic.site_state import FORGOTTEN, PLACE, PRIVACY, network_at
from pages.components.share import sharing

page = Page("network", title_and_description(Network.__doc__)[0])
page.add(
    PLACE, Choice("view", "View", "", "files", {"files": "1. Your files", "map": "2. The design"})
)
with st.sidebar:
    page.draw("place", keeping=[])
page.require_readable("place")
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
                st.html(
                    html.answer(
                        "Start with stations, past events or terrain. Any one will do.", PRIVACY
                    )
                )
                if view == "map":
                    st.info(FORGOTTEN)
        network_files.show(page)
        sharing.open_saved(page)
page.finish()
