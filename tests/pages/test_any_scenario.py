"""A scenario of any shape gets a working page. test_recipe.py follows the manual's example in a
browser.
"""

import html

import numpy as np
import pytest

import bedcore
from bedcore.files.upload import Upload
from bedcore.plan import Plan
from bedcore.report import amounts
from bedcore.report.report import unmarked
from bedcore.results.solving import judge
from bedcore.scenarios import SCENARIOS
from bedcore.stored.scenario_file import loads
from pages.components import scenes
from pages.components.charts import posteriors
from pages.components.frame import describing
from tests.pages.shapes import Bare, Clashing, Clusters, DeepAvo, Shuffled, Unnamed
from tests.pages.test_pages import VIEWS, controls_of, errors, rows_of, run_snippet, text, visit

pytestmark = pytest.mark.usefixtures("added")


@pytest.fixture
def added(monkeypatch):
    for kind in (Bare, Shuffled, Clusters, DeepAvo, Clashing, Unnamed):
        monkeypatch.setitem(SCENARIOS, kind.name, kind)


def said(app):
    return html.unescape(text(app))


def links(app):
    return {link.proto.label: link.proto.query_string for link in app.get("page_link")}


@pytest.mark.parametrize("kind", [Bare, Shuffled])
def test_the_answer_is_the_engines_in_the_scenarios_own_words(kind):
    app = visit(f"scenario?scenario={kind.name}")
    found = bedcore.design(kind.name)
    assert not errors(app) and f"gain {found.eig:.2f} ±" in text(app)
    for quantity, error in zip(
        kind.quantities, bedcore.accuracy(kind.name, found.design).errors, strict=True
    ):
        assert f"the {quantity.name} error from" in said(app)
        assert f"to ±{amounts.figure(error)} {quantity.unit}".strip() in said(app)
    assert text(app).count("One survey") == len(kind.quantities)
    assert app.select_slider(key="scenario-noise").label == (
        "Noise (mV)" if kind is Shuffled else "Noise"
    )


@pytest.mark.parametrize(
    ("name", "picture"),
    [("clusters", "The ground"), ("deep-avo", "Reflection across"), ("co2", "Reflection across")],
)
def test_a_subclass_keeps_its_parents_picture(name, picture):
    app = visit(f"scenario?scenario={name}&samples=256&receivers=1")
    assert not errors(app) and picture in text(app)


def test_each_posterior_and_truth_slider_belongs_to_its_own_column():
    scenario = Shuffled(question="above:70", noise=5)
    sliders = posteriors.truth_controls(scenario)
    assert [slider.label for slider in sliders] == [
        "True permeability (m²)",
        "True pressure <top> (MPa)",
    ]
    assert all(slider.low < slider.default < slider.high for slider in sliders)
    truth = (2e-13, 71.0)
    survey = posteriors.survey(Plan(scenario), (5000.0, 5400.0), truth, 100)
    for figure, value in zip(survey.figures, truth, strict=True):
        assert 0.4 * value < figure.x.limits[0] < value < figure.x.limits[1] < 2.6 * value
    assert ["threshold" in figure.legend for figure in survey.figures] == [False, True]
    assert "the pressure <top> is above 70" in unmarked(survey.headline) and "e-13 ±" in unmarked(
        survey.headline
    )


def test_the_picture_spans_the_line_and_the_data():
    figure = scenes.scene(Plan(Bare()), (-40.0,), (), (3.0,), 200)
    assert figure.x.limits == (-40, -10) and (figure.x.title, figure.y.title) == (
        "Position along the line (m)",
        "Datum",
    )
    # The true slope of 3 gives -12 at the far end, and the prior's least slope gives -1 at the near
    # one.
    assert -13 < figure.y.limits[0] < -12 and -1 < figure.y.limits[1] < 1


def test_the_threshold_starts_at_the_priors_median_and_keeps_its_units_case():
    app = visit("scenario?scenario=shuffled-columns&question=above")
    assert app.slider(key="scenario-threshold").label == "Threshold (MPa)"
    assert "Is the pressure <top> above 70 MPa?" in said(app)
    assert (
        visit("scenario?scenario=deep-avo&question=above&samples=256")
        .slider(key="scenario-threshold")
        .value
        == 4500
    )


@pytest.mark.parametrize("kind", [Bare, Shuffled])
@pytest.mark.parametrize(
    "address",
    [
        *(f"tradeoffs?view={view}&most=2&budget=2" for view in VIEWS),
        "estimators?largest=256&seeds=1",
        "lessons?view=game",
        "scenario?tab=own",
        "scenario?tab=sweep&sweep=samples&present=1",
        "scenario?tab=learned&estimator=var-marginal&effort=0.1",
        "scenario?tab=learned&estimator=var-posterior&effort=0.1",
    ],
)
@pytest.mark.slow
def test_every_view_serves_it(kind, address):
    app = visit(f"{address}&scenario={kind.name}&samples=256")
    assert not errors(app) and "mplitude" not in text(app)
    assert ("nats" in text(app)) == ("present" not in address and "game" not in address)


def test_a_target_holds_for_the_quantities_in_its_unit():
    app = visit("tradeoffs?scenario=shuffled-columns&most=2&samples=256")
    assert app.number_input(key="tradeoffs-target").value == pytest.approx(
        4e-13 / np.sqrt(12) / 2, rel=0.02, abs=0
    )
    assert "The target takes one receiver" in text(app) and "m² in permeability." in text(app)


def test_the_exports_reproduce_the_page(downloads, tmp_path):
    app = visit("scenario?scenario=shuffled-columns&tab=share&k=1.5&question=flow_rate&samples=512")
    best = run_snippet(downloads, tmp_path)["best"]
    assert [float(row["position_m"]) for row in rows_of(downloads["Design (CSV)"])] == list(
        best.design
    )
    assert loads(Upload("saved", downloads["Scenario file"]())).plan.scenario == Shuffled(
        k=1.5, question="flow_rate"
    )
    assert "scenario=shuffled-columns" in app.code[0].value
    report = downloads["Report"]()
    assert "<svg" in report and "<top>" not in report and "scenario=shuffled-columns" in report


def test_the_report_borrows_no_other_scenarios_assumptions():
    lines = " ".join(Shuffled().describe().assumptions(judge(Plan(Shuffled()), ())))
    assert "the pressure <top> is 70.0 ±5.8" in lines
    assert "The gain is 2; the k is 1; the drift is 0 mV; the source is Synthetic." in lines
    assert "noise is about 1 (one" in " ".join(
        Bare().describe().assumptions(judge(Plan(Bare()), ()))
    )


def test_the_docstring_gives_the_question_and_the_explanation():
    assert (Clusters().describe().question, Clusters().describe().introduction()[1]) == (
        Clusters.__doc__,
        "",
    )
    assert Bare().describe().question == "Where should the receivers go to learn the slope?"
    assert Bare().describe().introduction()[1] == Bare.__doc__
    # It has only its module's.
    assert Shuffled().describe().introduction()[1].startswith("Scenarios of other shapes")


def test_without_a_known_name_the_page_offers_a_choice():
    for address, complaint in (
        ("scenario", ""),
        ("scenario?scenario=nothing&noise=3", "Unknown scenario 'nothing'"),
    ):
        app = visit(address)
        assert complaint in errors(app) and bool(complaint) == bool(errors(app))
        assert links(app)[
            "**Shuffled columns**"
        ] == "v=1&scenario=shuffled-columns" and "**AVO**" in links(app)


@pytest.mark.parametrize("page", ["scenario", "tradeoffs"])
@pytest.mark.parametrize(
    ("name", "cause"),
    [("clashing", "a setting called width"), ("unnamed", "“nuisance” of column 1")],
)
def test_a_class_that_pages_would_show_wrongly_is_refused(page, name, cause):
    assert cause in errors(visit(f"{page}?scenario={name}"))


@pytest.mark.parametrize(
    "address", ["scenario?", "tradeoffs?most=2&", "estimators?seeds=1&", "lessons?view=game&"]
)
def test_the_names_that_a_setting_cannot_have_are_all_known(address, monkeypatch):
    keys = controls_of(f"{address}scenario=bare", monkeypatch).keys()
    assert "receivers" in keys and keys - Bare().settings.keys() <= describing.PAGE_KEYS
