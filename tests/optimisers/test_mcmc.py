import itertools
from collections import Counter
from dataclasses import dataclass

import numpy as np
import pytest

import bedcore
from bedcore.optimisers.feasible import FeasibleSet
from bedcore.optimisers.mcmc import metropolis_step
from bedcore.plan import Constraints, Plan
from tests.linear import Linear


@dataclass(frozen=True)
class Uneven(Linear):
    """Most candidates crowd at one end, so a move and its reverse are far from equally likely."""

    @property
    def candidates(self):
        return np.array([0.0, 20, 40, 60, 80, 700, 1100])


def test_a_chain_visits_the_feasible_designs_in_proportion_to_a_power_of_their_eig():
    scenario, rng, steps = Uneven(), np.random.default_rng(0), 20_000
    feasible = FeasibleSet(Plan(scenario, constraints=Constraints(exclude=((50, 70),), spacing=30)))
    designs = filter(feasible.allows, itertools.combinations(range(7), 2))
    target = {design: scenario.exact(feasible.design(design)) ** 2 for design in designs}
    design, visits = next(iter(target)), Counter()
    for _ in range(steps):
        design = metropolis_step(feasible, lambda each: np.log(target[each]), design, rng)
        visits[design] += 1 / steps
    assert visits.keys() == target.keys()
    # Without the Hastings ratio, this distance is 0.13.
    assert (
        sum(abs(visits[each] - target[each] / sum(target.values())) for each in target) / 2 < 0.03
    )


@pytest.mark.slow
def test_it_finds_the_papers_avo_pair_and_follows_its_seed():
    found = bedcore.design("avo", 2, optimiser="mcmc")
    assert bedcore.eig("avo", found.design, samples=32_768, effort=2, seed=1234).eig > 1.97
    options = {"optimiser": "mcmc", "estimator": "dn", "samples": 64}
    assert bedcore.design("avo", 2, **options).design == bedcore.design("avo", 2, **options).design


def test_it_ends_even_if_nothing_can_be_learned_or_moved():
    found = bedcore.design(bedcore.from_arrays(np.ones((64, 2)), 1), 2, optimiser="mcmc")
    assert found.design == (0, 1) and found.eig == pytest.approx(0, abs=1e-3)
