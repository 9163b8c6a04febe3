"""For the pages that serve any scenario, the visitor's own site included."""

from collections.abc import Collection
from dataclasses import replace

import streamlit as st

from bedcore.plan import Plan
from bedcore.scenarios.base import Scenario
from pages.components import registry, scenes
from pages.components.compute import catalogue
from pages.components.frame import describing, marmousi
from pages.components.frame.controls import Choice
from pages.components.frame.opening import named_scenario, refuse_failing_settings
from pages.components.page import Page, title_of
from pages.components.settings import offer_able_methods, plan_controls, plan_from, sidebar


def choose_scenario(page: Page, default: str, networks: bool = False) -> Scenario:
    """Adds the choice and the chosen scenario's controls. Gives the scenario at its defaults."""
    from_files = registry.from_files(networks)
    names = {name: title_of(name) for name in (*catalogue.scenarios(), *from_files)}
    page.add(
        Choice(
            "scenario",
            "Scenario",
            "Your site needs the files that you give on its page.",
            default,
            names,
        )
    )
    with st.sidebar:  # At once, as the way on from a file that has a mistake.
        page.draw("scenario", keeping=["view"])
    page.require_readable("scenario")
    name = page["scenario"]
    base = from_files[name](page) if name in from_files else named_scenario(page, name)
    # Buttons would not fit the sidebar.
    page.add(
        *(
            replace(each, buttons=False) if isinstance(each, Choice) else each
            for each in plan_controls(base)
        )
    )
    registry.adapter_of(base).settle(page)
    refuse_failing_settings(page, base)
    return base


def plan_with_sidebar(
    page: Page, base: Scenario, without: Collection[str], buying: bool = False
) -> Plan:
    """The view has no use for the controls `without`.

    One that is `buying` instruments may have further ones.
    """
    own = registry.adapter_of(base).prepare_view(page, buying)
    plan = plan_from({**page.values, **own.idle}, base)
    offer_able_methods(page, plan)
    page.ready()
    has_question = "question" not in without
    with st.sidebar:
        if has_question:
            page.draw("question")
    first = (
        ("threshold", *own.first) if not has_question or page["question"] == "above" else own.first
    )
    placed = {*first, *(key for _, keys in own.groups for key in keys)}
    others = [key for key in describing.own_settings(base) if key not in placed]
    sidebar(
        page,
        *own.groups,
        ("Scenario settings", others),
        first=first,
        without={*without, *own.hidden} - {*first},
    )
    marmousi.require(page)
    scenes.show_meanwhile(page, plan)
    return plan
