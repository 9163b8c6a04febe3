"""A user's problem against reference values and closed forms, and the claims that the examples
make.
"""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import special
from scipy.stats import bernoulli, norm, uniform

import bedcore
from bedcore.estimators.refining import REFINING
from bedcore.plan import Method
from benchmarks.own_problems import caves_in_a_row
from tests.own.problems import SDS, closed_form, cubic, drug, example, parabola

DESIGN = [-2, -0.5, 1.3, 2]
ROWS, COVARIANCE = np.vander(DESIGN, 3, increasing=True), np.diag(np.square(list(SDS.values())))
REFERENCES = [
    ("cubic", [0.2], 3.245, [0.00953]),
    ("cubic", [1], 3.38, [0.0116]),
    ("cubic", [0.2, 1], 3.74, [0.00653]),
    ("volcano", [(0, 0)], 4.707, [730, 726, 1100, 0.205]),
    ("volcano", [(0, 0), (4000, 0), (-2000, 3500), (-2000, -3500)], 6.669, [550, 555, 729, 0.108]),
    ("sounding", [1, 10, 30, 100, 1000], 6.699, [0.0183, 0.0185, 0.127]),
    ("cave", [-100, -15, 0, 15], 4.076, [3.51, 2.82, 0.663]),
    ("drug", [0.5, 1, 4, 12, 24], 3.083, [0.139, 0.0909, 0.085]),
]


@pytest.fixture(scope="module")
def problems():
    return {"cubic": cubic(), "drug": drug()} | {
        name: example(name) for name in ("volcano", "sounding", "cave")
    }


def assert_agrees(problem, design, expected, nats=0.06, share=0.05, **options):
    eig, errors = expected
    assert bedcore.eig(problem, design, **options).eig == pytest.approx(eig, abs=nats)
    assert bedcore.accuracy(problem, design, **options).errors == pytest.approx(errors, rel=share)


@pytest.mark.parametrize(("name", "design", "eig", "errors"), REFERENCES)
def test_the_reference_values(problems, name, design, eig, errors):
    assert_agrees(problems[name], design, (eig, errors), nats=0.12, share=0.08)


@pytest.mark.parametrize(
    ("question", "asked"),
    [("all", np.eye(3)), ("b", [[0, 1, 0]]), ("c,a", [[1, 0, 0], [0, 0, 1]]), ("sum", [[1, 3, 0]])],
)
def test_a_linear_problem_has_its_closed_form(question, asked):
    problem = parabola(questions={"sum": lambda a, b: a + 3 * b})
    assert_agrees(
        problem, DESIGN, closed_form(ROWS, [0.3] * 4, COVARIANCE, asked), question=question
    )


def test_an_offset_hides_the_constant_and_one_reading_says_nothing():
    problem = parabola(offset=True)
    assert_agrees(problem, DESIGN, closed_form(ROWS, [0.3] * 4, COVARIANCE, offset=np.ones(4)))
    assert bedcore.eig(problem, [1]).eig == pytest.approx(0, abs=1e-6)


def test_channels_with_their_own_noise_and_an_offset_on_one():
    problem = bedcore.problem(
        lambda x, y, a, b: {"first": a * x + b, "second": b * y},
        {"a": norm(0, 2), "b": norm(0, 1)},
        bedcore.Sites({"hut": (1, 2), "ridge": (3, -1), "lake": (0, 0)}),
        noise={"first": lambda x: 0.1 * x + 0.1, "second": 0.5},
        offset=["first"],
    )
    rows, noise = [[1, 1], [3, 1], [0, 2], [0, -1]], np.array([0.2, 0.4, 0.5, 0.5])
    expected = closed_form(rows, 2 * noise, np.diag([4, 1]), offset=[1, 1, 0, 0])
    assert_agrees(problem, "hut, ridge", expected, noise=2)


def test_a_table_keeps_its_correlations():
    mixing = np.array([[2, 0, 0], [0.9, 0.4, 0], [0, 0.3, 0.4]])
    table = pd.DataFrame(
        np.random.default_rng(0).normal(size=(4000, 3)) @ mixing.T, columns=list(SDS)
    )
    assert_agrees(
        parabola(table),
        DESIGN,
        closed_form(ROWS, [0.3] * 4, table.cov().to_numpy()),
        nats=0.12,
        share=0.08,
    )


def test_sliders_reach_the_function_and_the_prior():
    problem = bedcore.problem(
        lambda x, a, gain: gain * a * x,
        lambda spread: {"a": norm(0, spread)},
        bedcore.Line(0, 1),
        noise=0.5,
        sliders={"gain": bedcore.Slider(1, 0, 5), "spread": bedcore.Slider(1, 0.1, 4)},
    )
    for gain, spread in ((1, 1), (3, 1), (3, 2)):
        assert_agrees(
            problem, [1], closed_form([[gain]], [0.5], [[spread**2]]), gain=gain, spread=spread
        )


def test_a_yes_or_no_is_answered_as_often_as_theory_says():
    """The sum and its estimate are jointly Gaussian, so they agree in sign with a chance of 1/2 +
    asin(ρ)/π.
    """
    eig, _ = closed_form(ROWS[:1], [0.3], COVARIANCE, [[1, 1, 0]])
    chance = bedcore.accuracy(parabola(), DESIGN[:1], question=lambda a, b: a + b > 2).chance
    assert chance == pytest.approx(0.5 + np.arcsin(np.sqrt(1 - np.exp(-2 * eig))) / np.pi, abs=0.02)


def test_a_mirror_image_costs_one_bit():
    """So does not knowing which of two parameters is which."""
    line, prior = bedcore.Line(0, 1, 5), {"a": norm(0, 1), "b": norm(0, 1)}
    told_apart, _ = closed_form(np.eye(2), [0.01] * 2, np.eye(2))
    for forward in (
        lambda x, a, b: {"p": x * np.abs(a), "q": x * b},
        lambda x, a, b: {"p": x * np.minimum(a, b), "q": x * np.maximum(a, b)},
    ):
        found = bedcore.eig(bedcore.problem(forward, prior, line, 0.01), [1]).eig
        assert found == pytest.approx(told_apart - np.log(2), abs=0.06)


def test_a_discrete_prior_gives_its_entropy_at_most_and_a_bounded_one_keeps_its_bounds():
    coin = bedcore.problem(lambda x, on: x * on, {"on": bernoulli(0.3)}, bedcore.Line(0, 1), 0.01)
    assert bedcore.eig(coin, [1]).eig == pytest.approx(special.entr([0.3, 0.7]).sum(), abs=0.02)
    root = bedcore.problem(
        lambda x, a: x * np.sqrt(a * (1 - a)), {"a": uniform(0, 1)}, bedcore.Line(0, 1), 1e-4
    )
    assert bedcore.eig(root, [1]).eig > 6  # It took particles, and none met NaN.


def test_the_best_design_of_a_straight_line_is_its_ends_unless_they_are_barred():
    line = bedcore.problem(
        lambda x, a, b: a + b * x, {"a": norm(), "b": norm()}, bedcore.Line(-1e-3, 1e-3, 11), 1e-4
    )
    assert sorted(bedcore.design(line, optimiser="grid", estimator="dn").design) == [-1e-3, 1e-3]
    barred = bedcore.design(line, optimiser="exchange", estimator="laplace", exclude=[(5e-4, 1)])
    assert sorted(barred.design) == [-1e-3, 4e-4]


def test_the_gains_are_sound_where_the_posteriors_bend_through_twelve_dimensions():
    """Four caves, each with one reading above it.

    A fifth reading adds most on a flank, and nothing far away.
    """
    caves = caves_in_a_row(12)
    experiment = caves.experiment([[-60, 12, 72, 240], [0, 60, 120, 180]], 4096, 0)
    far, flank, other_flank, also_far = REFINING.gains(
        experiment, [4, 5, 6, 7], np.arange(4), Method()
    )
    assert min(flank, other_flank) > 1 and 0 <= min(far, also_far) <= max(far, also_far) < 0.1


def test_adapting_gains_nothing_on_a_linear_problem():
    fixed, adapted = bedcore.tradeoff(parabola(offset=True), "adaptive", receivers=2)
    assert adapted["eig"] == pytest.approx(fixed["eig"], abs=0.03 + 3 * adapted["stderr"])


def test_the_volcanos_volume_is_best_measured_far_from_the_summit(problems):
    volcano = problems["volcano"]
    [far], [near] = (
        bedcore.design(volcano, 1, question=each).design for each in ("log_volume", "depth")
    )
    assert np.hypot(*far) > 6000 and np.hypot(*near) < 2000
    there, summit = (
        bedcore.accuracy(volcano, [at], question="log_volume").errors[0] for at in (far, (0, 0))
    )
    assert there < 0.85 * summit
    places = volcano.make_space().places([far, (0, 0)])
    movement = np.linalg.norm(
        volcano.make_sensor().forward(volcano.parameters(512, 0), places), axis=1
    )
    assert np.median(movement[:, 1] / movement[:, 0]) > 3


def test_a_soundings_ends_say_nothing_of_the_thickness_and_yet_halve_its_error(problems):
    sounding = problems["sounding"].but(question="metres")
    one, three = (bedcore.design(sounding, count).design for count in (1, 3))
    assert {1, 1000} < set(three)
    before, short, long, alone, together = (
        bedcore.accuracy(sounding, design).errors[0] for design in ([], [1], [1000], one, three)
    )
    assert min(short, long) > 0.98 * before and alone > 0.9 * before
    assert together == pytest.approx(alone / 2, rel=0.1)


def test_the_cave_needs_a_base_station_only_because_of_the_offset(problems, tmp_path):
    cave = problems["cave"]
    assert max(map(abs, bedcore.design(cave).design)) == 100
    assert bedcore.curve(cave).eig.max() < 1e-6
    (copy := tmp_path / "zeroed.py").write_text(
        Path(cave.definition.words.path).read_text().replace("offset=True,", "")
    )
    assert max(map(abs, bedcore.design(copy).design)) < 30


def test_a_table_gives_the_functions_the_columns_that_they_take(tmp_path):
    samples = np.random.default_rng(0).normal(size=2000)
    pd.DataFrame({"Size": samples, "remarks": "fine"}).to_csv(
        prior := tmp_path / "prior.csv", sep=";", decimal=","
    )
    sites = bedcore.Sites(
        {"X": [0, 1, 2], "Gain (V)": [1, 3, 2], "noise": [1, 0.5, 1], "age": [1, None, 2]}
    )
    problem = bedcore.problem(lambda size, gain=0: size * gain, prior, sites, lambda noise: noise)
    found = bedcore.eig(problem, [1])
    assert found.eig == pytest.approx(closed_form([[3]], [0.5], [[samples.var()]])[0], abs=0.02)
    assert "'age'" in found.warnings[0] and "'remarks'" in found.warnings[1]


def test_a_function_needs_no_answer_where_the_table_has_no_row():
    """A refraction line, against nested Monte Carlo; and a rule that no convex outline can
    follow.
    """
    upper, lower = np.sort(np.random.default_rng(0).uniform(500, 3000, (2000, 2)), axis=1).T

    def first_break(x, upper, lower):
        assert (lower > upper).all()
        return np.minimum(
            x / upper, x / lower + 20 * np.sqrt(lower**2 - upper**2) / (upper * lower)
        )

    line = bedcore.problem(
        first_break, {"upper": upper, "lower": lower}, bedcore.Line(10, 200, 20), 0.002
    )
    assert_agrees(line, [20, 200], (3.67, [161, 80]))
    rows = np.random.default_rng(0).uniform(0, 2, (1000, 2))
    a, b = rows[rows.prod(axis=1) < 1].T
    bent = bedcore.problem(
        lambda x, a, b: x * np.sqrt(1 - a * b), {"a": a, "b": b}, bedcore.Line(0, 1), 1
    )
    assert bedcore.eig(bent, [1]).eig == pytest.approx(
        np.log1p(np.sqrt(1 - a * b).var()) / 2, abs=0.003
    )


def test_sharp_data_resolve_a_tables_spike_and_its_classes():
    """Half of the leaks are exactly zero.

    Each normal parameter gains ln(1 / noise), and each coin ln 2.
    """
    rng = np.random.default_rng(0)
    leak, rock = rng.normal(size=2000) * (np.arange(2000) % 2), rng.integers(2, size=2000)
    prior = {"leak": leak, "rock": rock}
    problem = bedcore.problem(
        lambda x, leak, rock: {"p": x * leak, "q": x * rock}, prior, bedcore.Line(0, 1), 1e-4
    )
    of_leak = np.log(2) + np.log(1e4) / 2
    for question, expected in (
        ("all", of_leak + np.log(2)),
        ("leak", of_leak),
        ("rock", np.log(2)),
    ):
        assert bedcore.eig(problem, [1], question=question).eig == pytest.approx(expected, abs=0.1)
