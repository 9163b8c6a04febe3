"""Source location on the visitor's own section."""

import pages.components.loaded  # noqa: F401

import streamlit as st

from bedcore.report.outlets import html
from pages.components.frame.buttons import button
from pages.components.frame.controls import Choice
from pages.components.page import Page
from pages.components.scenario_view import ScenarioView
from pages.components.seismic.site import site_files, site_picture
from pages.components.seismic.site_state import FORGOTTEN, PRIVACY, current_site
from pages.components.settings import sidebar
from pages.components.share import sharing
from pages.components.views.location_view import show_location

page = Page("your_site", "Where should the seismometers go at your site?")
page.add(Choice("view", "View", "", "files", {"files": "1. Your files", "design": "2. The design"}))
name, tab = page.tabs("view")
with tab, page.refusing():
    with st.container():
        site_files.FORM.apply(page)
    site = current_site()
    view = ScenarioView(page, site.built.site) if site else None
    page.ready(report_unknown=bool(site))
    if view and name == "design":
        sidebar(page)
        sharing.offer_to_save(page, view.plan)
        show_location(view, more=lambda: site_files.lead_to_network(page))
    else:
        with st.container():
            site_files.lead_to_network(page)
            if site and view:
                site_picture.show(page, site.built)
                sharing.offer_to_save(page, view.plan)
                onward = page.setting(view="design")
                button("Design the survey", onward, type="primary", icon=":material/arrow_forward:")
            else:
                start = "Start with a velocity model. Stations and past events are optional."
                st.html(html.answer(start, PRIVACY))
                if name == "design":
                    st.info(FORGOTTEN)
                button("Load a made-up example site", site_files.load_example_site, type="primary")
        site_files.show()
        sharing.open_saved(page)
        page.finish()
