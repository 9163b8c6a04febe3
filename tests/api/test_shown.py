"""The public results print, plot, and show themselves in a notebook."""

import json
import pickle
import re

import altair as alt
import numpy as np
import pytest
from scipy.stats import norm

import bedcore
from tests.conftest import ROOT

CAVE, VOLCANO = (ROOT / "assets" / "problems" / f"{name}.py" for name in ("cave", "volcano"))
TABLE = np.outer(norm.ppf((np.arange(400) + 0.5) / 400), [1, 2, 3])
NETWORK = {"step": 2500}
RESULTS = {
    "design": (lambda: bedcore.design("avo"), r"to ±\d\d m/s", "position_m"),
    "section": (
        lambda: bedcore.design("source-location", 1),
        "This receiver cuts the epicentre",
        "design_eig_nats",
    ),
    "map": (lambda: bedcore.design(VOLCANO, 1), "error", "y"),
    "network": (lambda: bedcore.design("network", 2, **NETWORK), "Before: .*N01", "x"),
    "arrays": (
        lambda: bedcore.design(bedcore.from_arrays(TABLE, 1), 1),
        r"gain is 1\.\d\d ± ",
        "station",
    ),
    "eig": (lambda: bedcore.eig("avo", [971], estimator="dn"), r"By dn.* \d\.\d\d ± ", "eig_nats"),
    "curve": (
        lambda: bedcore.curve("avo", [971]),
        "One more receiver gains most at 1,1\\d\\d m",
        "stderr_nats",
    ),
    "accuracy": (lambda: bedcore.accuracy("avo", [971]), "from ±300 m/s", "unit"),
    "prior": (lambda: bedcore.accuracy("avo", []), "Before any survey, expect ±300 m/s", "error"),
    "chance": (lambda: bedcore.accuracy("co2", [2200], question="above:0.5"), "from 50%", "chance"),
    "by picks": (
        lambda: bedcore.accuracy("network", [(0, 3000)]),
        "With your one station",
        "error_by_picks",
    ),
    "posterior": (
        lambda: bedcore.survey("avo", [971], 3600),
        r"velocity 3,\d+ ±\d+ m/s",
        "lower-layer velocity",
    ),
    "posteriors": (
        lambda: bedcore.survey(CAVE, [-100, 0, 10]),
        "centre .* depth .* radius",
        "weight",
    ),
    "event": (
        lambda: bedcore.survey("source-location", [7000, 12000]),
        "epicentre .* depth",
        "depth",
    ),
    "hypocentre": (
        lambda: bedcore.survey("network", [(0, 3000)], question="above:2000"),
        "east .* shallower",
        "north",
    ),
    "study": (
        lambda: bedcore.study("avo", estimators=["dn"], budgets=[64, 256], seeds=1),
        "With 256 samples",
        "seed",
    ),
    "count": (
        lambda: bedcore.tradeoff("avo", "count"),
        "Two receivers .* would cut",
        "errors_lower-layer velocity",
    ),
    "mishaps": (lambda: bedcore.tradeoff("avo", "mishaps"), "Losing the receiver at", "case"),
    "budget": (
        lambda: bedcore.tradeoff("avo", "budget", sensors=[("A", 0.1, 1)], budget=2),
        "2 × A",
        "cost",
    ),
    "questions": (
        lambda: bedcore.tradeoff("co2", "questions", other="saturation", receivers=1),
        "of both",
        "other_eig",
    ),
}


@pytest.mark.parametrize(("make", "words", "column"), RESULTS.values(), ids=RESULTS)
def test_a_result_prints_plots_and_is_a_table(make, words, column, tmp_path):
    result = make()
    assert re.search(words, str(result), re.DOTALL) and not re.search(
        r"<b>|\d\.\d{6}|\bnan\b", str(result)
    )
    assert column in result.to_frame().columns and len(result.to_frame())
    assert result.report().headline in result._repr_html_() and "<svg" in result._repr_html_()
    chart = result.plot()
    assert isinstance(chart, alt.TopLevelMixin)
    chart.properties(title="Mine").save(path := tmp_path / "chart.svg")
    assert ">Mine<" in path.read_text() and "NaN" not in path.read_text()


@pytest.mark.parametrize(("suffix", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_charts_combine_and_save(suffix, start, tmp_path):
    both = bedcore.design("avo").plot().properties(width=300) | bedcore.curve("avo").plot()
    both.save(path := tmp_path / f"chart.{suffix}")
    assert path.read_bytes().startswith(start)


def test_rows_are_still_plain_data_and_a_copy_keeps_its_figures():
    rows = bedcore.tradeoff("avo", "count")
    assert isinstance(rows, list) and json.loads(json.dumps(rows))[2]["receivers"] == 2
    line = bedcore.problem(lambda x, a: a * x, {"a": norm()}, bedcore.Line(0, 1, 3), 1)
    best = bedcore.design(line, 1, estimator="dn", samples=16)
    copy = pickle.loads(pickle.dumps(best))
    assert (
        copy == best
        and [each.finding for each in copy.warnings]
        == [each.finding for each in best.warnings]
        != []
    )
    assert pickle.loads(pickle.dumps(rows)) == rows and str(copy).startswith("Design(")
    with pytest.raises(bedcore.InputError, match="copy"):
        copy.plot()


def test_a_result_is_never_told_with_the_errors_of_a_changed_problem():
    gain = {"value": 1.0}
    line = bedcore.problem(
        lambda x, a: gain["value"] * a * x, {"a": norm()}, bedcore.Line(0, 1, 3), 1
    )
    best = bedcore.design(line, 1)
    gain["value"] = 10.0
    assert (
        f"{best.eig:.2f}" in str(best)
        and "has changed since" in str(best)
        and "error" not in str(best)
    )
