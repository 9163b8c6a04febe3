"""Each exercise of docs/teaching.md can be done with the pages' controls, and has the answer that
is given.
"""

import math
import re

import numpy as np
import pytest

import bedcore
from tests.conftest import ROOT
from tests.pages.test_pages import controls_of, errors, run, text, visit

pytestmark = pytest.mark.slow


def test_these_are_all_the_exercises():
    section = (
        (ROOT / "docs" / "teaching.md")
        .read_text(encoding="utf-8")
        .split("## Exercises")[1]
        .split("##")[0]
    )
    assert re.findall(r"^(\d+)\. ", section, re.MULTILINE) == re.findall(
        r"test_(\d)_", " ".join(globals())
    )


def test_1_halving_the_noise(monkeypatch):
    levels = (0.1, 0.05, 0.025, 0.0125)
    assert set(levels) <= set(controls_of("avo", monkeypatch)["noise"].levels)
    gains = np.diff([bedcore.design("avo", receivers=1, noise=noise).eig for noise in levels])
    assert gains[0] < gains[1] < gains[2] < math.log(2) < gains[2] + 0.1


def test_2_excluding_the_ground_above():
    free, barred = (
        np.array(re.findall(r"to ±(\d+) m", text(visit(f"source_location?{query}"))), float)
        for query in ("", "exclude=9000:11000")
    )
    assert (barred / free)[0] < 1.03 and (barred / free)[1] > 1.15


@pytest.mark.parametrize(
    ("scenario", "good", "ratios"), [("source-location", 0.01, (1.5, 2.5)), ("avo", 0.025, (3, 4))]
)
def test_3_cheap_sensors(scenario, good, ratios):
    for ratio, mix in zip(ratios, ("8 × Cheap", "2 × Good"), strict=True):
        sensors = f'[["Good",{good},4],["Cheap",{ratio * good},1]]'
        assert f"best spent on {mix}," in text(
            visit(f"tradeoffs?view=budget&scenario={scenario}&budget=8&sensors={sensors}")
        )


def test_4_where_the_verdict_changes():
    app = visit("dn_failure")
    for separation, verdict in ((0.25, "Here, yes"), (0.35, "Not here")):
        app.slider(key="dn_failure-separation").set_value(separation)
        assert verdict in text(run(app))


def test_5_the_variational_bounds():
    rows = bedcore.study(
        "avo", estimators=["var-marginal", "var-posterior"], budgets=[64, 256], seeds=1
    )
    for row in rows:
        assert (abs(row["eig"] - row["reference_eig"]) < 0.2) == (row["samples"] == 256)


def test_6_where_linearising_fails():
    assert not errors(visit("avo?receivers=1&overlay=laplace"))
    linear, true = bedcore.curve("avo", estimator="laplace"), bedcore.curve("avo")
    start, _, end = bedcore.scenario("avo").describe().critical_range()
    assert start < true.positions[np.argmax(abs(linear.eig - true.eig))] < end


def test_7_the_ceiling_of_weighting():
    best = bedcore.design("source-location", noise=0.002)
    few, many, auto = (
        bedcore.curve("source-location", best.design[:1], noise=0.002, samples=count).eig.max()
        for count in (256, 4096, None)
    )
    assert few < math.log(256) < many < best.eig - 0.1 and auto == pytest.approx(best.eig, abs=0.04)
