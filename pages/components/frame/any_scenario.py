"""For the pages that serve any scenario, the visitor's own site included."""

from collections.abc import Collection
from dataclasses import replace

import streamlit as st

from bedcore.plan import Plan
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.settings import NONE
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.site import Site
from bedcore.stored.links import OWN_PLACE
from pages.components import scenes
from pages.components.compute import catalogue
from pages.components.frame import describing, marmousi, network_controls
from pages.components.frame.controls import Choice
from pages.components.frame.opening import named_scenario, refuse_failing_settings
from pages.components.frame.site_state import PLACE, current_site, network_at
from pages.components.page import Page, title_of
from pages.components.settings import offer_able_methods, plan_controls, plan_from, sidebar


def choose_scenario(page: Page, default: str, networks: bool = False) -> Scenario:
    """Adds the choice and the chosen scenario's controls. Gives the scenario at its defaults."""
    site = current_site()
    offered = (*catalogue.scenarios(), *[Site.name] * bool(site), *["network"] * networks)
    names = {name: title_of(name) for name in offered}
    page.add(Choice("scenario", "Scenario", "Your own site is offered once you have loaded one.", default, names))
    with st.sidebar:  # At once, as the way on from a file that has a mistake.
        page.draw("scenario", keeping=["view"])
    if page["scenario"] == "network":
        places = {key: title for key, title in PLACE.options.items() if key != OWN_PLACE or current_site("network")}
        page.add(replace(PLACE, options=places))
        base: Scenario | None = network_at(page, page["place"])
    elif site and page["scenario"] == Site.name:
        base = site.built.site
    else:
        base = named_scenario(page, page["scenario"])
    assert base
    # Buttons would not fit the sidebar.
    page.add(*(replace(each, buttons=False) if isinstance(each, Choice) else each for each in plan_controls(base)))
    if isinstance(base, Network):
        network_controls.drop_share_without_distance(page)
    refuse_failing_settings(page, base)
    return base


def plan_with_sidebar(page: Page, base: Scenario, without: Collection[str], buying: bool = False) -> Plan:
    """Only a view that is `buying` instruments has a network's budget, prices, cable and requirement."""
    unused: tuple[str, ...] = ()
    if isinstance(base, Network):
        unused = ("new_routes", "budget", "arrays") if buying else network_controls.PURCHASE_KEYS
    plan = plan_from(page.values | {key: NONE if key == "budget" else 0 for key in unused}, base)
    offer_able_methods(page, plan)
    if isinstance(plan.scenario, Network):
        network_controls.show_what_holds(page, plan.scenario)
        of_buying = (*network_controls.REQUIREMENT_KEYS, *network_controls.PRICE_KEYS, "cable_start", "cable_legs")
        without = [*without, *unused, "names", *(["minimise"] if buying else of_buying)]
    page.ready()
    with st.sidebar:
        page.draw("place", keeping=["view", "scenario"])
        page.draw(*["question"] * ("question" not in without))
    first = ["threshold"] * ("question" in without or page["question"] == "above")
    groups = [("Prices", network_controls.PRICE_KEYS)] * buying
    first += ["budget", "within", "magnitude"] * buying
    grouped = [key for key in describing.own_settings(base) if not (buying and key in network_controls.PRICE_KEYS)]
    sidebar(
        page, *groups, ("Scenario settings", grouped), first=first, without=[key for key in without if key not in first]
    )
    marmousi.require(page)
    scenes.show_meanwhile(page, plan)
    return plan
