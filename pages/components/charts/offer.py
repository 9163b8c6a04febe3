"""One line under a design: a closer search runs once the page is whole, and a click adopts what it
finds.
"""

import operator
from functools import partial
from html import escape

import streamlit as st

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.report import amounts, sentences, words
from bedcore.report.outlets import html
from bedcore.results import comparing
from bedcore.results.result import Result
from pages.components.compute import best, calls, results
from pages.components.frame import waiting
from pages.components.frame.buttons import button
from pages.components.page import Page
from pages.components.settings import TRAINING_KEYS

CLOSER_SETTINGS = {"optimiser": "exchange"} | dict.fromkeys(
    ("estimator", "samples", "step", *TRAINING_KEYS)
)


def _line(page: Page, text: str, label: str = "", **settings: str | None) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        st.html(html.paragraph(text), width="content")
        if label:
            button(label, page.setting(**settings), "offer", type="tertiary")


def _what_it_found(page: Page, plan: Plan, shown: Result, adoptable: bool) -> None:
    """It waits for the closer search, if that has yet to run."""
    try:
        waiting.when_idle(results.outcome, comparing.closer(plan))
        found = best.searched(page.attempt, plan, shown)
    except InputError as error:
        _line(page, f"No closer search is possible. {escape(str(error))}")
        return
    if found is shown:
        _line(page, "A closer search found no better design.")
        return
    more = amounts.more(found.score.eig, shown.score.eig)
    level = escape(sentences.level(plan.scenario, found.accuracy))
    errors = (sentences.quoted_errors(each.accuracy) for each in (found, shown))
    is_larger = found.accuracy.chance is None and all(map(operator.gt, *errors))
    though = ", though its error is no smaller" if is_larger else ""
    text = f"A closer search learns {more}{though}: {level}"
    if not adoptable:
        text += f", at {escape(words.places(plan.scenario, found.design))}"
    _line(page, f"{text}.", "Use it" if adoptable else "", **CLOSER_SETTINGS)


def offer(page: Page, plan: Plan, shown: Result, adoptable: bool = True) -> None:
    """Without `adoptable`, the page cannot show another search's design, and the line only names
    it.
    """
    closer = comparing.closer(plan)
    adoptable = adoptable and page.shows("optimiser")
    with st.container(key="offer"):
        if plan == closer:
            text = "This is the closer search's design."
            if plan.optimiser == plan.scenario.optimiser:  # Then no quicker search came before it.
                text = escape(f"The search has tried moving each {words.noun(plan.scenario)}.")
            _line(
                page, text, "Build it step by step" if adoptable else "", optimiser="construction"
            )
        elif calls.known(results.outcome, closer) is not None:
            _what_it_found(page, plan, shown, adoptable)
        else:
            page.afterwards(partial(_what_it_found, page, plan, shown, adoptable))
