"""From a scenario's name to a plan that works, or else to a page that says what is wrong."""

from contextlib import suppress

import streamlit as st

from bedcore.errors import InputError
from bedcore.own.scenario import OwnProblem
from bedcore.scenarios import SCENARIOS
from bedcore.scenarios.base import Scenario
from bedcore.stored.units import how_noise_is_read
from pages.components.compute import catalogue
from pages.components.frame import describing, markdown
from pages.components.frame.state import UNIT
from pages.components.page import Page
from pages.components.settings import plan_from, refuse_unshowable


def _tried(scenario: Scenario) -> bool:
    """Making its parts runs the user's functions across the prior, which raises the InputError of
    any mistake.
    """
    return scenario.problem is not None


def _from_file(page: Page, name: str) -> OwnProblem:
    file = catalogue.files()[name]
    try:
        if not file.is_stale:
            return file.problem()
        with st.spinner(markdown.plain(f"Running {file.path.name}…")):
            return file.problem()
    finally:
        if name in catalogue.served():
            page.watch(file.stamps)


def _note_unitless_noise(page: Page, base: Scenario) -> None:
    """A link that was typed, or made by an earlier bedcore, does not say whether its noise is a
    level or a factor.
    """
    if "noise" in page.texts and "noise" + UNIT not in page.texts:
        with suppress(InputError):  # Its control reports that.
            for remark in how_noise_is_read(base, base.but(noise=page.texts["noise"]).noise):
                page.note("noise", remark)


def named_scenario(page: Page, name: str) -> Scenario:
    """At its defaults. If it cannot be shown, the page ends with the cause."""
    if name in SCENARIOS:
        base = SCENARIOS[name]()
    else:
        with page.refusing():
            base = _from_file(page, name)
            page.attempt(_tried, base)
        _note_unitless_noise(page, base)
    refuse_unshowable(page, base)
    return base


def refuse_failing_settings(page: Page, base: Scenario) -> None:
    """A user's function may fail at some values of their sliders.

    The page then keeps those, as the way back.
    """
    if not base.vocabulary.is_editable:
        return
    try:
        page.attempt(_tried, plan_from(page.values, base).scenario)
    except InputError as error:
        with st.sidebar:
            page.draw(*describing.own_settings(base), "noise", "noise_shape")
        page.draw("question")
        page.refuse(error)
