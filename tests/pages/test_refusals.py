"""A computation that the engine refuses ends in a message, wherever it was asked for."""

import pytest
from streamlit.runtime.scriptrunner import get_script_run_ctx

from bedcore import estimate
from bedcore.errors import InputError
from bedcore.plan import Plan
from bedcore.scenarios import Avo
from pages.components.compute import results
from pages.components.page import Page
from pages.components.standalone import frames
from tests.pages.test_pages import errors, swept, text, visit

CAUSE = "No method can tell"


@pytest.fixture
def refuse(monkeypatch):
    """Once it is called, every estimator refuses.

    Each test has a seed of its own, so that no result is cached.
    """

    def refusal(*_):
        raise InputError(f"{CAUSE}.")

    return lambda: monkeypatch.setattr(estimate, "run", refusal)


def said(app):
    return " ".join([errors(app), text(app), *(each.value for each in (*app.info, *app.warning))])


@pytest.mark.parametrize(
    "address",
    [
        *(
            "avo?",
            "co2?",
            "dn_failure?",
            "network?",
            "scenario?scenario=cave",
            "estimators?view=optimisers&searches=construction",
        ),
        *(
            f"tradeoffs?scenario=avo&most=2&view={view}"
            for view in ("count", "mishaps", "adaptive")
        ),
        "lessons?view=game&scenario=avo&own=500,900&revealed=1",
    ],
)
def test_a_page_gives_the_cause_and_promises_nothing(address, refuse):
    refuse()
    app = visit(f"{address}&seed=9101&optimiser=construction")
    assert CAUSE in said(app) and "…" not in text(app)


@pytest.mark.parametrize("more", ["tab=own", "tab=sweep", "own=700,800"])
def test_a_refusal_after_the_answer(more, refuse):
    visit("avo?seed=9102")
    refuse()
    app = visit(f"avo?seed=9102&{more}")
    assert CAUSE in said(app) or "No design at this value" in "".join(swept(app))
    assert "own=" not in more or app.text_input(key="avo-own")


def test_a_report_and_an_exported_frame_hold_the_cause(refuse, downloads):
    visit("avo?seed=9103&tab=share")
    plan = Plan(Avo(noise=0.0123))
    results.outcome(plan)
    refuse()
    assert CAUSE in downloads["Report"]()
    assert CAUSE in frames.Frames(plan).row({}, [2]).reports[0]


def test_a_page_that_stops_early_leaves_nothing_of_the_last_one_to_be_drawn(monkeypatch):
    kept, finish = [], Page.finish

    def noting(page):
        finish(page)
        storage = get_script_run_ctx().fragment_storage
        kept.append(storage.contains("earlier"))

    def begin(page, *arguments, start=Page.__init__):
        get_script_run_ctx().fragment_storage.register("earlier", lambda: None)
        start(page, *arguments)

    monkeypatch.setattr(Page, "finish", noting)
    monkeypatch.setattr(Page, "__init__", begin)
    visit("tradeoffs?scenario=site")
    assert kept == [False]
