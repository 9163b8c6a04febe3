"""Lessons, a game and the glossary."""

import pages.components.loaded  # noqa: F401

import streamlit as st

from pages.components.assets import asset
from pages.components.frame.controls import Choice
from pages.components.page import Page
from pages.components.views.lessons import game, lesson_view

page = Page("lessons", "Can you predict the best survey?")
page.add(
    Choice(
        "view",
        "View",
        "",
        "lessons",
        {"lessons": "Lessons", "game": "Beat the optimiser", "glossary": "Glossary"},
    )
)
view, tab = page.tabs("view", keeping=[])
with tab, page.refusing():
    if view == "lessons":
        lesson_view.show(page)
    elif view == "game":
        game.show(page)
    else:
        page.ready()
        st.markdown(asset("glossary.md"))
page.finish()
