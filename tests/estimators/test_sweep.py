"""The default estimators against closed forms, from no signal to a sharp one; and what must hold of
any result.
"""

import itertools

import numpy as np
import pytest
from scipy import stats

import bedcore
from benchmarks.closed_forms import QUESTIONS, RATIOS, RECEIVERS, SIGNALS, Case, allowed_miss

NORMAL, LINE = stats.norm(), bedcore.Line(0, 1)


def in_turn(pairs, offset):
    """A case for each pair of prior and question. The ratios and the receivers take their turns."""
    turns = zip(
        pairs, itertools.cycle(RATIOS), itertools.cycle(RECEIVERS[1:] if offset else RECEIVERS)
    )
    cases = [
        Case(prior, ratio, receivers, question, offset)
        for (prior, question), ratio, receivers in turns
    ]
    return [case for case in cases if case.is_possible]


CASES = [
    *(
        Case(prior, ratio, receivers)
        for prior, ratio, receivers in itertools.product(SIGNALS, RATIOS, (1, 100))
    ),
    *in_turn(itertools.product(SIGNALS, QUESTIONS[1:5]), offset=False),
    *in_turn(zip(itertools.cycle(SIGNALS), QUESTIONS[5:] * 2), offset=False),
    *in_turn(zip(itertools.cycle(SIGNALS), QUESTIONS * 3), offset=True),
    # It takes so many samples that rounding in their sum would show.
    Case("rare", 30, 2, "yes-no"),
    Case("rare", 1, 100, "function"),  # The signal begins within one class of the answer.
    # Several values share each answer, and there is no trend among them.
    Case("discrete", 10_000, 100, "classes"),
    # A thin, straight posterior, which compressing the tail would bend.
    Case("skewed", 10_000, 5, "function"),
]


@pytest.mark.parametrize("case", CASES, ids=str)
def test_the_eig_and_the_chance_have_their_closed_forms(case):
    scenario, truth = case.scenario(), case.truth()
    found = bedcore.eig(scenario, case.design)
    assert found.eig == pytest.approx(truth.eig, abs=allowed_miss(truth.eig)) and not found.warnings
    assert 0 <= found.eig <= truth.entropy + 0.002
    if truth.chance:
        before, after = bedcore.accuracy(scenario, []), bedcore.accuracy(scenario, case.design)
        assert (
            before.chance
            <= after.chance
            == pytest.approx(truth.chance, abs=0.002 + 3 * after.chance_stderr)
        )
        assert after.chance_stderr < 0.008


@pytest.mark.parametrize("offset", [False, True])
@pytest.mark.parametrize("receivers", [3, 100])
@pytest.mark.parametrize("noise", [100, 3, 1e-4])
def test_several_parameters_of_a_parabola(noise, receivers, offset):
    prior, design = dict.fromkeys("abc", NORMAL), np.linspace(-1, 1, receivers)
    problem = bedcore.problem(
        lambda x, a, b, c: a + b * x + c * x**2, prior, bedcore.Line(-1, 1), noise, offset
    )
    rows = np.vander(design, 3, increasing=True) / noise
    rows -= rows.mean(axis=0) if offset else 0
    after = np.linalg.inv(np.eye(3) + rows.T @ rows)
    for question, asked in (("all", after), ("b,c", after[1:, 1:])):
        truth = -0.5 * np.linalg.slogdet(asked)[1]
        assert bedcore.eig(problem, design, question=question).eig == pytest.approx(
            truth, abs=allowed_miss(truth)
        )


def test_a_hundred_receivers_with_outliers_add_their_fisher_information():
    """A faint signal's evidence is Gaussian.

    Student's t with four degrees holds 10/7 of a Gaussian's information.
    """
    problem = bedcore.problem(lambda x, m: m + 0 * x, {"m": NORMAL}, LINE, 60)
    found = bedcore.eig(problem, np.linspace(0, 1, 100), noise_shape="heavy-tailed", effort=0.1)
    truth = 0.5 * np.log1p(100 * 10 / 7 / 60**2)
    assert found.eig == pytest.approx(truth, abs=allowed_miss(truth))


@pytest.mark.parametrize(
    "case",
    [Case("skewed", 0.3, 5), Case("spiked", 30, 2, "yes-no"), Case("flat", 2, 2, offset=True)],
    ids=str,
)
def test_the_unit_of_the_data_changes_nothing(case):
    usual, *others = (bedcore.eig(case.scenario(unit), case.design) for unit in (1, 1e-9, 1e9))
    assert [each.eig for each in others] == pytest.approx(
        [usual.eig] * 2, abs=1e-4 + 3 * usual.stderr
    )


@pytest.mark.parametrize(
    ("name", "question"), [("avo", "all"), ("co2", "above:0.1"), ("dn-failure", "all")]
)
def test_more_data_and_less_noise_never_lose(name, question):
    scenario = bedcore.scenario(name, question=question)
    design = scenario.candidates[[105, 60, 120, 55, 70, 180]]
    by_count = [bedcore.eig(scenario, design[:count]) for count in range(1, 7)]
    by_noise = [
        bedcore.eig(scenario.noisier(factor), design[:2]) for factor in np.geomspace(100, 0.03, 8)
    ]
    for less, more in (*itertools.pairwise(by_count), *itertools.pairwise(by_noise)):
        assert more.eig >= less.eig - 3 * np.hypot(less.stderr, more.stderr)


def test_a_weak_signal_gets_the_best_design():
    """So little signal is worth half its variance in noise units, which ranks the candidates."""
    scenario = bedcore.scenario("avo", lower_vp=2000, lower_vp_sd=20)
    grid = stats.norm.ppf((np.arange(20_000) + 0.5) / 20_000, 2000, 20)
    variances = scenario.forward(grid[:, None], scenario.candidates).var(axis=1) / scenario.noise**2
    found = bedcore.design(scenario, 2)
    assert sorted(found.design) == sorted(scenario.candidates[np.argsort(-variances)[:2]])
    assert found.eig == pytest.approx(0.5 * np.log1p(np.sort(variances)[-2:].sum()), rel=0.03)


@pytest.mark.parametrize("prior", ["spiked", "rare"])
def test_a_lopsided_signal_gets_its_curve_and_the_best_design(prior):
    case = Case(prior, 300)
    curve = bedcore.curve(case.scenario())
    for position, eig in zip(curve.positions[::10], curve.eig[::10], strict=True):
        truth = Case(prior, case.ratio * (1 + position) / 2).truth().eig
        assert eig == pytest.approx(truth, abs=allowed_miss(truth))
    slopes = 1 + np.array(bedcore.design(case.scenario(), 3).design)
    found, best = (
        Case(prior, 150 * np.linalg.norm(each)).truth().eig for each in (slopes, [2, 1.95, 1.9])
    )
    assert found > best - allowed_miss(best) / 2
