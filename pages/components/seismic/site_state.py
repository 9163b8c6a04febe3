"""The visitor's own site and network, which are part of their `Work`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NoReturn

import streamlit as st

from bedcore.scenarios.base import Scenario
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.site import Site
from bedcore.seismic.sites.build import build
from bedcore.seismic.sites.inputs import Inputs, MapGeometry
from bedcore.seismic.sites.networks.build import example
from bedcore.seismic.sites.networks.examples import EXAMPLES
from bedcore.seismic.sites.record import Built
from bedcore.stored.links import OWN_PLACE
from pages.components.frame.controls import Choice
from pages.components.frame.session import session
from pages.components.frame.work import HOURS
from pages.components.page import Page

PRIVACY = (
    "Only this browser can reach your files, and no link carries them. The server forgets them "
    f"{HOURS} hours after you last use them."
)
FORGOTTEN = (
    "This address is for files that the server does not have for this browser. "
    "Open their scenario file, or give them again."
)
PLACE = Choice(
    "place",
    "Place",
    "The examples are made up. Your own comes from your files, or from a data centre.",
    "volcano",
    {name: each.title for name, each in EXAMPLES.items()} | {OWN_PLACE: "Your own place"},
)


@dataclass(frozen=True)
class CurrentSite:
    """The last inputs that could be read. A bad upload never replaces them."""

    inputs: Inputs
    built: Built[Any]


def current_site(name: str = Site.name) -> CurrentSite | None:
    """The visitor's own site or network, by its scenario's name.

    None if they have given no files for it.
    """
    return session().work.sites.get(name)


def site_behind(scenario: Scenario) -> CurrentSite | None:
    """What a scenario was built from, unless it is one of the paper's."""
    if isinstance(scenario, Network) and (name := scenario.region.example):
        return CurrentSite(Inputs(MapGeometry(), example=name), example(name))
    return current_site(scenario.name)


def network_at(page: Page, place: str) -> Network | None:
    """At its defaults. None if it is the visitor's own, and they have none yet."""
    if place != OWN_PLACE:
        return page.compute(example, place, keep=False).site
    own = current_site(Network.name)
    return own.built.site if own else None


def try_site(page: Page, inputs: Inputs) -> Built[Any]:
    """Makes these inputs the visitor's site or network, or raises InputError and changes
    nothing.
    """
    name = inputs.geometry.scenario
    site = current_site(name)
    if site is None or site.inputs != inputs:
        large = sum(len(source.upload.content) for source in inputs.sources.values()) > 10**7
        built = page.attempt(build, inputs, heavy=large, keep=False)
        site = session().work.sites[name] = CurrentSite(inputs, built)
    session().work.drafts.pop(name, None)
    return site.built


def _without_files(page: Page, home: str) -> NoReturn:
    """Ends a page that was asked about files that the visitor lacks. No example stands in."""
    page.link(home, ":material/arrow_forward: Give your files")
    page.refuse(FORGOTTEN)


def _chosen_network(page: Page) -> Network:
    page.add(PLACE)
    with st.sidebar:
        page.draw("place", keeping=["view", "scenario"])
    page.require_readable("place")
    return network_at(page, page["place"]) or _without_files(page, "network")


def _own_site(page: Page) -> Scenario:
    site = current_site()
    return site.built.site if site else _without_files(page, "your_site")


def choices(networks: bool) -> dict[str, Callable[[Page], Scenario]]:
    """As `registry.from_files`."""
    return {Site.name: _own_site} | ({Network.name: _chosen_network} if networks else {})
