import itertools
from dataclasses import dataclass

import numpy as np
import pytest

import bedcore
from bedcore.plan import Constraints, Plan
from bedcore.results.tradeoffs import adaptive, budget, count, failures, questions
from tests.linear import Linear

TYPES = (budget.SensorType("good", 0.3, 3), budget.SensorType("cheap", 0.6, 1))


@dataclass(frozen=True)
class Hilly(Linear):
    def cost_at(self, positions):
        return 1.0 * (positions > 800)


def test_information_and_error_against_count():
    scenario = Linear()
    verdicts = count.by_count(Plan(scenario, receivers=4))
    assert [len(each.design) for each in verdicts] == [0, 1, 2, 3, 4]
    for each in verdicts[1:]:
        assert each.score.eig == pytest.approx(scenario.exact(each.design), abs=0.02)
        assert each.accuracy.errors == pytest.approx(
            np.sqrt(scenario.covariance(each.design).diagonal()), rel=0.02
        )


@pytest.mark.parametrize("scenario", [Linear(count=6), Hilly(count=6)])
def test_the_cost_front_against_exhaustive_search(scenario):
    everything = []
    for assignment in itertools.product([None, *TYPES], repeat=6):
        if chosen := [
            (x, kind) for x, kind in zip(scenario.candidates, assignment, strict=True) if kind
        ]:
            design = np.array([x for x, _ in chosen])
            cost = (
                sum(kind.price for _, kind in chosen) + scenario.make_space().cost_at(design).sum()
            )
            everything.append((cost, scenario.exact(design, [kind.noise for _, kind in chosen])))
    front = budget.cost_front(Plan(scenario), TYPES, 8)
    for mix in front:
        design = np.array(mix.result.design)
        assert (
            mix.cost
            == sum(kind.price for kind in mix.types) + scenario.make_space().cost_at(design).sum()
            <= 8
        )
        assert mix.result.score.eig == pytest.approx(
            scenario.exact(design, [kind.noise for kind in mix.types]), abs=0.02
        )
    for money in range(1, 9):
        ours = max(mix.result.score.eig for mix in front if mix.cost <= money)
        assert ours > max(eig for cost, eig in everything if cost <= money) - 0.03


def test_the_cost_front_keeps_the_constraints_and_refuses_nonsense():
    plan = Plan(Linear(), constraints=Constraints((0.0,), ((900, 1100),), 250))
    for mix in budget.cost_front(plan, TYPES, 6):
        assert np.diff([0, *mix.result.design]).min() >= 250 and max(mix.result.design) < 900
    with pytest.raises(bedcore.InputError, match="buys nothing"):
        budget.cost_front(plan, TYPES, 0.5)
    with pytest.raises(bedcore.InputError, match="price of free"):
        budget.SensorType("free", 1, 0)


def test_the_front_between_questions_reaches_both_ends():
    scenarios = Linear(question="first"), Linear(question="second")
    front = questions.question_front(Plan(scenarios[0]), "second")
    for side, (scenario, end) in enumerate(zip(scenarios, (front[0], front[-1]), strict=True)):
        best = max(map(scenario.exact, itertools.combinations(scenario.candidates, 2)))
        assert end[side].score.eig == pytest.approx(best, abs=0.03)
    assert np.all(np.diff([pair[1].score.eig for pair in front]) > 0)


def test_failure_cases():
    scenario = Linear()
    found = failures.failure_cases(Plan(scenario, receivers=3))
    design = found.planned.design
    left = {x: scenario.exact([other for other in design if other != x]) for x in design}
    assert {x: each.score.eig for x, each in found.without.items()} == pytest.approx(left, abs=0.02)
    assert found.noisier.score.eig == pytest.approx(scenario.exact(design, noise=1.0), abs=0.02)


@pytest.mark.slow
def test_adapting_gains_nothing_on_a_linear_problem_and_much_on_avo():
    linear, avo = (
        adaptive.compare(Plan(scenario)) for scenario in (Linear(), bedcore.scenario("avo"))
    )
    assert abs(linear.gain) < 0.02 + 3 * linear.stderr
    assert avo.gain > 5 * avo.stderr and avo.adaptive.errors[0] < avo.fixed.accuracy.errors[0]


def test_the_next_curve_is_the_closed_form_gain():
    scenario = Linear()
    curve = adaptive.next_curve(Plan(scenario), [100], bedcore.survey(scenario, [100], (0.5, 0.2)))
    assert curve == pytest.approx(
        [scenario.exact([100, x]) - scenario.exact([100]) for x in scenario.candidates], abs=0.01
    )


@pytest.mark.parametrize(
    ("view", "own"),
    [
        ("count", {"receivers": 3}),
        ("mishaps", {"receivers": 3}),
        ("adaptive", {"receivers": 3}),
        ("questions", {"receivers": 3, "other": "second"}),
        ("budget", {"sensors": [("A", 0.01, 1)], "budget": 3}),
    ],
)
@pytest.mark.slow
def test_every_view_is_right_when_sharp_whatever_the_samples(view, own):
    scenario = Linear(noise=0.01)
    best = max(map(scenario.exact, itertools.combinations(scenario.candidates, 3)))
    rows = bedcore.tradeoff(scenario, view, samples=16, **own)
    assert max(row["eig"] for row in rows) == pytest.approx(best, abs=0.1)
    for row in rows:
        if row["design"]:
            loud = scenario.but(noise=0.02) if "Twice" in row.get("case", "") else scenario
            assert (
                row["eig"] == pytest.approx(loud.exact(row["design"]), abs=0.06)
                and not row["warnings"]
            )
            assert list(row["errors"].values()) == pytest.approx(
                np.sqrt(loud.covariance(row["design"]).diagonal()), rel=0.05
            )
