import itertools

import numpy as np
import pytest

import bedcore
from bedcore.plan import Constraints, Method, Plan
from bedcore.results.tradeoffs import policy
from tests.linear import Linear

pytestmark = pytest.mark.slow


def designs_of(plan, surveys=64):
    trained, scenario = policy.train(plan), plan.scenario
    clean = scenario.table([scenario.candidates, plan.existing], surveys, 5, True).data
    errors = np.random.default_rng(0).normal(size=(len(plan.existing) + plan.receivers, surveys))
    return scenario.candidates[trained.surveys(clean, errors)[0][len(plan.existing) :].T]


def test_it_beats_the_best_fixed_design_where_greedy_does():
    fixed, greedy, trained = bedcore.tradeoff("avo", "adaptive", policy=True)
    assert trained["eig"] - fixed["eig"] > 5 * trained["stderr"]
    assert trained["eig"] == pytest.approx(greedy["eig"], abs=0.1)
    assert (
        min(row["decision_seconds"] for row in (greedy, trained)) > 0 == fixed["decision_seconds"]
    )


def test_it_looks_ahead_where_greedy_is_trapped():
    scenario = Linear(question="first", noise=0.2)
    first = max(scenario.candidates, key=lambda x: scenario.exact([x]))
    greedy = max(scenario.exact([first, x]) for x in scenario.candidates if x != first)
    best = max(map(scenario.exact, itertools.combinations(scenario.candidates, 2)))
    worth = np.mean(
        [scenario.exact(design) for design in designs_of(Plan(scenario, Method(effort=0.4)))]
    )
    assert worth > (greedy + best) / 2 > greedy + 0.02


def test_it_keeps_to_the_constraints_and_to_its_seed():
    plan = Plan(
        Linear(), Method(effort=0.05), 3, constraints=Constraints((500.0,), ((850.0, 950.0),), 250)
    )
    designs = designs_of(plan)
    gaps = np.diff(np.sort(np.column_stack([designs, np.full(len(designs), 500)])))
    assert gaps.min() >= 250 and not np.isclose(designs, 900).any()
    assert np.array_equal(designs, designs_of(plan))


def test_when_sharp_its_gain_is_the_closed_form_of_its_own_designs():
    scenario = Linear(noise=0.01)
    trained = bedcore.tradeoff(scenario, "adaptive", policy=True, effort=0.05)[-1]
    exact = np.mean(
        [scenario.exact(design) for design in designs_of(Plan(scenario, Method(effort=0.05)), 512)]
    )
    assert trained["eig"] == pytest.approx(exact, abs=0.02 + 3 * trained["stderr"])
