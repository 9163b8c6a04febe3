"""A scenario of any space and any sensor gets a working page: on a map, with channels, or with an
unknown offset.
"""

import re

import pytest

import bedcore
from bedcore.plan import Plan
from bedcore.report import amounts
from bedcore.results.solving import judge
from bedcore.scenarios import SCENARIOS
from pages.components import scenes
from pages.components.charts import live_curves
from tests.pages.composed import Cave, Mogi, Uplift
from tests.pages.test_pages import errors, rows_of, run_snippet, text, visit

pytestmark = pytest.mark.usefixtures("added")


@pytest.fixture
def added(monkeypatch):
    for kind in (Mogi, Uplift, Cave):
        monkeypatch.setitem(SCENARIOS, kind.name, kind)


@pytest.mark.slow
def test_the_page_gives_the_engines_answer_and_its_exports_reproduce_it(downloads, tmp_path):
    app = visit("scenario?scenario=mogi&tab=share&receivers=1&existing=0,2000;2000,0&grid=5000")
    script = run_snippet(downloads, tmp_path)
    best = script["best"]
    east, *_ = bedcore.accuracy(script["scenario"], best.design, **script["options"]).errors
    assert (
        not errors(app)
        and f"gain {best.eig:.2f} ±" in text(app)
        and f"to ±{amounts.figure(east)} m" in text(app)
    )
    new = rows_of(downloads["Design (CSV)"])[-1]
    assert [(float(new["x"]), float(new["y"]))] == list(best.design) and text(app).count(
        "One survey"
    ) == 3
    assert len(rows_of(downloads["Curves (CSV)"])) == 25 and "<svg" in downloads["Report"]()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("address", "expected"),
    [
        ("scenario?scenario=uplift&tab=own&own=0,0&existing=4000,0", r"Yours, at \(0, 0\).*A grid"),
        (
            "scenario?scenario=uplift&tab=sweep&sweep=samples&optimiser=construction",
            "at other values",
        ),
        ("scenario?scenario=cave&existing=-60,-10,10&overlay=dn,D", "linear D criterion"),
        ("tradeoffs?scenario=uplift&view=mishaps", r"Losing the receiver at \("),
        ("tradeoffs?scenario=uplift&view=adaptive&placed=0,0", "What one more would add"),
        ("estimators?scenario=cave&existing=-60,-10,10&largest=64&seeds=1", "reads closest"),
        ("lessons?view=game&scenario=mogi", "Spread of the data"),
    ],
)
def test_the_other_views_serve_it(address, expected):
    app = visit(f"{address}&receivers=1" + "&grid=5000" * ("cave" not in address))
    assert not errors(app) and re.search(expected, text(app))


def test_what_cannot_serve_says_why():
    assert "cannot adapt" in visit("tradeoffs?scenario=network&view=adaptive").info[0].value
    assert "needs one independent datum" in errors(
        visit("scenario?scenario=cave&estimator=quadrature")
    )
    assert "gaussian is used instead" in errors(
        visit("tradeoffs?scenario=cave&view=mishaps&noise_shape=heavy-tailed")
    )


def test_a_click_on_the_map_adds_a_receiver_and_another_removes_it():
    class Address(dict):
        latest = dict.get

        set = dict.update

    page, scenario = Address(own=((0.0, 0.0),)), Mogi()
    toggle = live_curves.placing(page, scenario, 2)
    toggle(1)
    assert page["own"] == [(0, 0), (-8000, -10_000)]
    toggle(len(scenario.candidates) // 2)
    assert page["own"] == [(-8000, -10_000)]


def test_the_pictures_and_the_report_describe_the_sensor():
    figure = scenes.scene(Plan(Mogi()), ((0.0, 0.0),), (), (0.0, 0.0, 3000.0), 200)
    assert (
        figure.x.limits == figure.y.limits == (-11_000, 11_000) and "all channels" in figure.title
    )
    assert "unknown offset" in scenes.scene(Plan(Cave()), (), (), None, 200).title
    assert "records east, north and up" in " ".join(
        Mogi().describe().assumptions(judge(Plan(Mogi()), ()))
    )
    assert "share one unknown offset" in " ".join(
        Cave().describe().assumptions(judge(Plan(Cave()), ()))
    )
