"""An argument is used or refused."""

import pytest
from scipy.stats import norm

import bedcore
from bedcore.plan import Constraints, Method, Plan
from bedcore.stored.document import Saved
from bedcore.stored.scenario_file import dumps
from tests.conftest import ROOT

EVENTS = ROOT / "assets" / "picks" / "events.csv"
SENSORS = {"sensors": [("A", 0.05, 1)], "budget": 2}


@pytest.mark.parametrize(
    ("function", "arguments", "options", "cause"),
    [
        ("tradeoff", ["avo", "count"], {"budget": 5}, "no use for budget"),
        ("tradeoff", ["avo", "count"], {"other": "x"}, "no use for other"),
        ("tradeoff", ["avo", "mishaps"], {"policy": True}, "no use for policy"),
        ("tradeoff", ["avo", "mishaps"], {"budget": 5}, "Unknown avo setting 'budget'"),
        ("tradeoff", ["avo", "adaptive"], SENSORS, "no use for sensors"),
        ("tradeoff", ["avo", "adaptive"], {"policy": "no"}, "True or False"),
        ("tradeoff", ["avo", "adaptive"], {"estimator": "dn"}, "estimator has no use"),
        ("tradeoff", ["avo", "count"], {"optimiser": "genetic"}, "optimiser has no use"),
        ("tradeoff", ["avo", "budget"], SENSORS | {"receivers": 2}, "receivers has no use"),
        ("tradeoff", ["co2", "questions"], {}, "needs other"),
        ("tradeoff", ["network", "adaptive"], {"cable_length": 2000}, "places only stations"),
        ("tradeoff", ["network", "count"], {"within": 500}, "within has no use"),
        (
            "study",
            ["avo"],
            {"estimator": "dn", "estimators": ["nmc"]},
            "not among the study's estimators",
        ),
        ("study", ["avo"], {"samples": 64, "budgets": [256]}, "not among the study's budgets"),
        ("study", ["avo"], {"width": 8}, "none in quadrature or"),
        ("study", ["avo"], {"workers": 2, "scheduler": "tcp://127.0.0.1:9"}, "its own workers"),
        ("eig", ["avo", [1000]], {"components": 2}, "none in quadrature"),
        (
            "eig",
            ["avo", [1000]],
            {"estimator": "var-marginal", "width": 8},
            "size of a neural network",
        ),
        ("design", ["avo"], {"estimator": "infonce", "components": 2}, "size of a learned mixture"),
        ("eig", ["avo", [1000]], {"optimiser": "luck"}, "Unknown optimiser"),
        ("eig", ["avo", [1000]], {"receivers": 3}, "the design has 1"),
        ("curve", ["avo", [1000]], {"receivers": 3}, "the design has 2"),
        ("curve", ["avo"], {"exclude": [(0, 9000)]}, "leave no candidate"),
        ("eig", ["avo", [1000]], {"exclude": [(900, 1100)]}, "excluded stretch"),
        ("accuracy", ["avo", [1000, 1040]], {"spacing": 50}, "closer than"),
        ("survey", ["avo", [1000]], {"spacing": 50, "existing": [1040]}, "closer than"),
        (
            "accuracy",
            ["co2", [1000]],
            {"question": "saturation", "estimator": "dn"},
            "dn cannot answer",
        ),
        (
            "design",
            ["network"],
            {"within": 500, "share": 0.9, "optimiser": "genetic"},
            "optimiser has no use",
        ),
        ("design", ["network"], {"cable_length": 2000, "estimator": "dn"}, "estimator has no use"),
        ("design", ["network"], {"cable_start": "WEST"}, "cable_start has no use"),
        ("eig", ["network", []], {"one_down": "yes"}, "one_down has no use"),
        ("network", [], {"example": "storage", "events": EVENTS}, "Leave the example out"),
        ("network", [], {"candidates": "sites.csv", "area": (0, 1, 0, 1)}, "one or the other"),
        (
            "network",
            [],
            {"events": EVENTS, "gaussians": [(0, 0, 1000, 100, 100)]},
            "one or the other",
        ),
    ],
)
def test_what_would_have_no_effect_is_refused(function, arguments, options, cause):
    with pytest.raises(bedcore.InputError, match=cause):
        getattr(bedcore, function)(*arguments, **options)


def test_a_study_runs_the_estimator_and_the_samples_that_it_is_given():
    rows = bedcore.study("avo", estimator="dn", samples=64, seeds=1, receivers=1)
    assert [(row["estimator"], row["samples"]) for row in rows] == [("dn", 64)]


def test_one_dict_of_options_serves_a_design_and_its_scores():
    options = {
        "estimator": "dn",
        "samples": 256,
        "optimiser": "exchange",
        "effort": 0.5,
        "receivers": 3,
        "width": 64,
    }
    options |= {"exclude": [(900, 1100)], "spacing": 150, "existing": [1200]}
    best = bedcore.design("avo", **options).design
    assert (
        bedcore.eig("avo", best, **options).eig
        == bedcore.eig("avo", [*best, 1200], estimator="dn", samples=256).eig
    )
    assert (
        bedcore.accuracy("avo", best, **options).errors[0]
        < 300
        > bedcore.survey("avo", best, **options).sd[0]
    )
    places = bedcore.curve("avo", best[:2], **options).positions
    assert best[2] in places and not any(900 <= x <= 1100 or abs(x - 1200) < 150 for x in places)


def test_nothing_in_a_saved_file_is_refused(tmp_path, cli):
    plan = Plan(
        bedcore.scenario("avo"),
        Method("dn", width=8),
        3,
        "genetic",
        Constraints((), ((900, 1100),), 500),
    )
    (path := tmp_path / "saved.toml").write_bytes(dumps(Saved(plan))[0])
    assert (
        cli("eig", path, "--design", "1000,1010")["eig"]
        == bedcore.eig("avo", [1000, 1010], estimator="dn").eig
    )
    assert len(bedcore.curve(path).eig) == len(plan.scenario.candidates)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ({"units": {"x": "km", "y": "Hz"}}, "one unit for x and y"),
        ({"units": {"y": "Hz"}}, "one unit for x and y"),
        ({"units": {"data": "m", "up": "mm"}}, "that of data has no use"),
        ({"units": {"both": "m"}}, "have their own units"),
        ({"units": {"high": "m"}}, "a yes or a no"),
        ({"titles": {"data": "Tilt", "up": "Uplift"}}, "Give one title"),
        ({"titles": {"data": "Uplift"}, "units": {"x": "km", "y": "km", "sum": "m"}}, None),
    ],
)
def test_a_unit_or_a_title_is_shown_or_refused(words, cause):
    questions = {"both": "a,b", "high": lambda a: a > 0, "sum": lambda a, b: a + b}
    parts = (
        lambda x, y, a, b: {"up": a * x + b * y},
        {"a": norm(), "b": norm()},
        bedcore.Map(0, 1, 0, 1, 1),
        1,
    )
    if cause:
        with pytest.raises(bedcore.InputError, match=cause):
            bedcore.problem(*parts, questions=questions, **words)
    else:
        assert bedcore.problem(*parts, questions=questions, **words).label_of("up") == "Uplift"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("eig network --stations a.csv --stations b.csv", "--stations takes one value"),
        ("eig avo --design 1 --design 2", "--design takes one value"),
        ("eig avo --design 1 --set depth=500 --set depth=600", "depth is set twice"),
        ("eig network --within 300 --set within=400", "both by its own option and by --set"),
        ("eig network --within 300 --zone 0,0,900 --zone 500,0,900", "one circle"),
        ("eig network --zone zone.geojson", "--zone has no use"),
        ("export avo --width 8", "size of a neural network"),
        ("study avo --estimator dn --estimators nmc", "not among"),
    ],
)
def test_a_flag_is_used_or_refused(cli, arguments, cause, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in cli(*arguments.split(), refused=True)
    assert not list(tmp_path.iterdir())
