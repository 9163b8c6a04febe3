"""The visitor's own site. It lives in their session only."""

from dataclasses import dataclass

from bedcore.sites.build import Built, build
from bedcore.sites.inputs import SiteInputs
from pages.components.frame.state import session
from pages.components.page import Page


@dataclass(frozen=True)
class CurrentSite:
    """The last inputs that could be read. A bad upload never replaces them."""

    inputs: SiteInputs
    built: Built


def current_site() -> CurrentSite | None:
    return session().site


def try_site(page: Page, inputs: SiteInputs) -> Built:
    """Makes these inputs the visitor's site, or raises InputError and changes nothing."""
    site = current_site()
    if site is None or site.inputs != inputs:
        large = len(inputs.model.upload.content) > 10**7
        site = session().site = CurrentSite(inputs, page.attempt(build, inputs, heavy=large, keep=False))
        session().draft = None
    return site.built
