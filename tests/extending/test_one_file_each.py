"""A kind of question, a kind of prior and an outlet each take one new file, and no change to
bedcore.
"""

import math
import re

import pytest
from scipy.stats import norm

import bedcore
from bedcore.report.outlets import html
from tests.extending.decision import Decision
from tests.extending.markdown import markdown
from tests.extending.updated import Updated

NOISE = 0.5


def line(x, slope):
    return slope * x


def slope(parameters):
    return parameters[:, 0]


@pytest.fixture(scope="module")
def base():
    words = {"titles": {"receiver": "reading"}, "units": {"x": "m"}}
    return bedcore.problem(line, {"slope": norm(0, 1)}, bedcore.Line(0, 1, 5), NOISE, **words)


def test_a_decision_is_searched_for_assessed_and_told_in_its_own_terms(base):
    decision = Decision(base=base, payoff=slope)
    best = bedcore.design(decision, 1)
    # The posterior mean is Gaussian, with the variance that the reading removes. Acting gains its
    # positive part.
    exact = math.sqrt(1 / (1 + NOISE**2) / (2 * math.pi))
    [_, row] = bedcore.tradeoff(decision, "count", receivers=1)
    assert best.design == (1,) and row["value"] == pytest.approx(exact, rel=0.03)
    headline = f"The survey is worth {row['value']:.2f} M€."
    assert str(best).startswith(headline) and headline in markdown(best.report())
    assert (
        f"{row['value']:.2f} M€" in html.document(best.report()) and best.plot().to_dict()["layer"]
    )
    assert bedcore.accuracy(decision, [1]).chance == pytest.approx(
        1 - math.atan(NOISE) / math.pi, abs=0.01
    )


@pytest.mark.parametrize("estimator", ["quadrature", "importance", "dn", "laplace"])
def test_an_updated_prior_serves_every_estimator(base, estimator):
    variance = 1 / (1 + 1 / NOISE**2)
    found = bedcore.eig(Updated(base=base, readings=((1.0, 0.8),)), [1], estimator=estimator)
    assert found.eig == pytest.approx(0.5 * math.log1p(variance / NOISE**2), abs=0.02)


def test_an_updated_prior_is_designed_for_and_told_in_the_users_words(base):
    after = Updated(base=base, readings=((1.0, 0.8),))
    text = markdown(bedcore.design(after, 1).report())
    assert "This reading cuts the slope error from ±0.45 to ±0.33" in text
    mean, sd = map(float, re.search(r"the slope is (\S+) ±(\d\.\d+)", text).groups())
    assert (mean, sd) == pytest.approx((0.8 / (1 + NOISE**2), math.sqrt(0.2)), abs=0.02)
    assert bedcore.accuracy(after, [], noise=1).errors[0] == pytest.approx(math.sqrt(0.5), rel=0.03)
