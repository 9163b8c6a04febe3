"""One line under a design: a closer search runs in the background, and a click adopts what it
finds.
"""

import time
from html import escape

import streamlit as st

from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.report import amounts, sentences, words
from bedcore.results import comparing
from bedcore.results.result import Result
from pages.components.compute import best, calls, results
from pages.components.compute.jobs import Job
from pages.components.frame.state import session
from pages.components.page import Page, asset
from pages.components.settings import TRAINING_KEYS

QUIET = 1500
"""Milliseconds without a change before the search starts, and between looks at it."""
IMPOSSIBLE = "No closer search is possible."
CLOSER_SETTINGS = {"optimiser": "exchange"} | dict.fromkeys(
    ("estimator", "samples", "step", *TRAINING_KEYS)
)


def _line(page: Page, text: str, label: str = "", **settings: str | None) -> None:
    st.html(f'<p class="detail">{text}</p>', width="content")
    if label:
        st.button(label, type="tertiary", key="offer-button", on_click=page.set, kwargs=settings)


def offer(page: Page, plan: Plan, shown: Result, adoptable: bool = True) -> None:
    """Without `adoptable`, the page cannot show another search's design, and the line only names
    it.
    """
    call = (results.outcome, comparing.closer(plan))
    drawn = time.monotonic()
    jobs: list[Job] = []
    adoptable = adoptable and page.shows("optimiser")

    @st.fragment
    def line() -> None:
        if session().edited:
            # By this line's own button, or by a move that travelled with a reminder.
            st.rerun()
        with st.container(horizontal=True, vertical_alignment="center", gap="small", key="offer"):
            if plan == call[1]:
                # Then no quicker search came before it.
                is_usual = plan.optimiser == plan.scenario.optimiser
                moved = escape(f"The search has tried moving each {words.noun(plan.scenario)}.")
                _line(
                    page,
                    moved if is_usual else "This is the closer search's design.",
                    "Build it step by step" if adoptable else "",
                    optimiser="construction",
                )
            elif calls.known(*call) is not None:
                try:
                    found = best.searched(page.attempt, plan, shown)
                except InputError as error:
                    _line(page, f"{IMPOSSIBLE} {escape(str(error))}")
                    return
                text = (
                    "<b>A closer search learns "
                    f"{amounts.more(found.score.eig, shown.score.eig)}</b>: "
                    f"{escape(sentences.level(plan.scenario, found.accuracy))}"
                )
                if not adoptable or plan.receivers < 3:
                    text += f", at {escape(words.places(plan.scenario, found.design))}"
                if found is shown:
                    _line(page, "A closer search found no better design.")
                else:
                    _line(page, f"{text}.", "Use it" if adoptable else "", **CLOSER_SETTINGS)
            elif jobs and jobs[0].error:
                _line(page, f"{IMPOSSIBLE} {escape(jobs[0].error)}")
            elif page.is_crowded and session().asked != call:
                _line(page, "The server is busy, so this design is from a quick search.")
                st.button(
                    "Look for a better design", type="tertiary", on_click=page.ask_for, args=(call,)
                )
            else:
                if time.monotonic() - drawn > QUIET / 2000:
                    jobs[:] = [calls.in_background(*call)]
                _line(page, "Looking for a better design…")
                remind = st.components.v2.component(
                    "remind", js=asset("remind.js"), isolate_styles=False
                )
                data = {"milliseconds": QUIET, "since": drawn}
                remind(
                    key="remind",
                    data=data,
                    on_due_change=lambda: None,
                    on_joined_change=page.set,
                    width=1,
                )

    line()
