"""What the pages offer a network follows from the methods' needs, and its released links still
open.
"""

import re

import pytest

import bedcore
from bedcore.estimators import able
from bedcore.optimisers import OPTIMISERS
from pages.components.frame import choosers
from pages.components.views.study.optimiser_view import MARKERS
from tests.conftest import ROOT
from tests.pages.test_pages import errors, run, text, visit

pytestmark = pytest.mark.slow
STORED = (ROOT / "tests" / "stored" / "links-1-networks.txt").read_text().splitlines()[1:]


@pytest.mark.parametrize(
    ("address", "eig"), [line.split(" ") for line in STORED], ids=range(len(STORED))
)
def test_stored_links_still_open_with_their_numbers(address, eig):
    app = visit(address)
    assert not errors(app) and any('id="drawn"' in each.proto.body for each in app.get("html"))
    # A search may end on another design that is about as good.
    assert float(re.search(r"gain (\d\.\d+)", text(app))[1]) == pytest.approx(float(eig), abs=0.05)


def test_the_lists_hold_what_can_serve_and_their_help_says_why_not_the_rest():
    app = visit("network?by_hand=1&question=depth")
    app.session_state["network-group-Estimator and search"] = True
    app.session_state[choosers.MORE_KEY] = True
    estimator, optimiser = (
        run(app).selectbox(key=f"network-{key}") for key in ("estimator", "optimiser")
    )
    serving = able(bedcore.network(example="volcano", question="depth").problem)
    assert set(estimator.options) == set(map(choosers.title, serving))
    assert "var-posterior" in serving and "quadrature needs one independent datum" in estimator.help
    assert (
        set(optimiser.options) == OPTIMISERS.keys() - {"grid", "gradient"}
        and "fall silent" in optimiser.help
    )


def test_a_link_to_a_method_that_cannot_serve_gives_its_unmet_need():
    assert "needs one independent datum" in errors(visit("network?estimator=quadrature"))
    assert "exactly 2 receivers" in errors(visit("network?optimiser=grid"))
    assert "cannot adapt" in visit("tradeoffs?scenario=network&view=adaptive").info[0].value


def test_a_slow_estimator_designs_and_the_referee_judges():
    app = visit("network?estimator=nmc&samples=1024&receivers=1&optimiser=construction&step=2500")
    assert not errors(app) and re.search(
        "Found by construction with nmc in .* judged by importance", text(app)
    )


def test_each_optimiser_has_a_colour_of_its_own():
    assert MARKERS.keys() == OPTIMISERS.keys() and len(
        {colour for colour, _ in MARKERS.values()}
    ) == len(MARKERS)


def test_the_estimators_page_takes_the_network_by_its_link():
    links = visit("network?receivers=1&step=2500").get("page_link")
    [query] = [
        link.proto.query_string for link in links if "Compare the estimators" in link.proto.label
    ]
    app = visit(f"estimators?{query}&largest=256&seeds=1")
    assert not errors(app) and app.multiselect(key="estimators-compare").value == [
        "importance",
        "dn",
        "laplace",
    ]
    assert "reads closest" in text(app) and "quadrature needs one independent datum" in text(app)
    app = visit(f"estimators?{query}&view=optimisers&searches=exchange,gradient")
    assert "exchange finds the best design" in text(app) and "fall silent" in app.warning[0].value
    assert (
        "need the likelihood"
        in visit(f"estimators?{query}&view=bounds&question=depth").info[0].value
    )
