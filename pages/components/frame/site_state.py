"""The visitor's own site. It lives in their session only."""

from dataclasses import dataclass

from bedcore.files.reading import PARTS, QuestionError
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


def _built_or_asked(inputs: SiteInputs) -> Built | QuestionError:
    """The queue keeps only an error's text, and a question's answers are needed too."""
    try:
        return build(inputs)
    except QuestionError as question:
        return question.with_traceback(None)


def try_site(page: Page, inputs: SiteInputs) -> Built:
    """Makes these inputs the visitor's site, or raises InputError and changes nothing."""
    site = current_site()
    if site is None or site.inputs != inputs:
        large = sum(len(source.upload.content) for part in PARTS if (source := getattr(inputs, part))) > 10**7
        built = page.attempt(_built_or_asked, inputs, heavy=large, keep=False)
        if isinstance(built, QuestionError):
            raise built
        site = session().site = CurrentSite(inputs, built)
        session().draft = None
    return site.built
