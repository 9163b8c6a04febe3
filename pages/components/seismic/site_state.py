"""The visitor's own site and network. They live in their session only."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from bedcore.files.reading import QuestionError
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
from pages.components.frame.state import session
from pages.components.page import Page

PRIVACY = "Your files stay in your own session. No link carries them, and a reload forgets them."
FORGOTTEN = (
    "This address needs files, and this session has none: a reload forgets them. "
    "Open your scenario file below, or give the files again."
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
    return session().sites.get(name)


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


def _built_or_asked(inputs: Inputs) -> Built[Any] | QuestionError:
    """The queue keeps only an error's text, and a question's answers are needed too."""
    try:
        return build(inputs)
    except QuestionError as question:
        return question.with_traceback(None)


def try_site(page: Page, inputs: Inputs) -> Built[Any]:
    """Makes these inputs the visitor's site or network, or raises InputError and changes
    nothing.
    """
    name = inputs.geometry.scenario
    site = current_site(name)
    if site is None or site.inputs != inputs:
        large = sum(len(source.upload.content) for source in inputs.sources.values()) > 10**7
        built = page.attempt(_built_or_asked, inputs, heavy=large, keep=False)
        if isinstance(built, QuestionError):
            raise built
        site = session().sites[name] = CurrentSite(inputs, built)
    session().drafts.pop(name, None)
    return site.built


def _chosen_network(page: Page) -> Network:
    """The visitor's own place is offered only once they have one."""
    places = {
        key: title
        for key, title in PLACE.options.items()
        if key != OWN_PLACE or current_site(Network.name)
    }
    page.add(replace(PLACE, options=places))
    network = network_at(page, page["place"])
    assert network
    return network


def choices(networks: bool) -> dict[str, Callable[[Page], Scenario]]:
    """As `registry.from_files`."""
    offered: dict[str, Callable[[Page], Scenario]] = {}
    if site := current_site():
        offered[Site.name] = lambda page: site.built.site
    return offered | ({Network.name: _chosen_network} if networks else {})
