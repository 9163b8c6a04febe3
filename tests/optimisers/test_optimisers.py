import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bedcore
from bedcore.api.options import plan_of
from bedcore.optimisers import OPTIMISERS, optimised
from bedcore.scenarios.published import AVO_TEN
from tests.linear import Linear


def searched(receivers, optimiser):
    return optimised(plan_of("avo", receivers=receivers, optimiser=optimiser))


def precise(scenario, design):
    return bedcore.eig(scenario, design, samples=32_768, effort=2, seed=1234).eig


@pytest.mark.parametrize("optimiser", ["grid", "exchange", "annealing", "gradient"])
@pytest.mark.slow
def test_two_avo_receivers(optimiser):
    found = searched(2, optimiser)
    assert precise("avo", found.design) > 1.97
    assert found.evaluations > 0 and found.seconds > 0
    if optimiser == "gradient":
        assert found.trace.paths[:, -1].min() < 50, "one start is trapped at zero offset"


@pytest.mark.slow
def test_exchange_beats_the_paper_on_avo():
    found = bedcore.design("avo", 10, optimiser="exchange")
    assert precise("avo", found.design) > precise("avo", AVO_TEN["The paper's best"])


@pytest.mark.slow
def test_breeding_and_guessing_match_exchange_with_far_fewer_scores():
    usual, *others = (searched(3, name) for name in ("exchange", "genetic", "bayesian"))
    for found in others:
        assert precise("avo", found.design) > precise("avo", usual.design) - 0.03
        assert 0 < found.trace.scored < usual.trace.scored / 10


@pytest.mark.parametrize("optimiser", ["genetic", "bayesian"])
def test_a_library_search_follows_its_seed_and_leaves_the_global_one(optimiser):
    before = np.random.get_state()[1].copy()
    options = {"optimiser": optimiser, "estimator": "laplace", "samples": 64}
    first, again = (bedcore.design(Linear(count=200), 2, **options).design for _ in range(2))
    assert first == again and np.array_equal(before, np.random.get_state()[1])


@pytest.mark.slow
def test_gradient_from_the_even_start():
    paths = searched(10, "gradient").trace.paths
    assert paths[0, 0] == pytest.approx(np.linspace(100, 3500, 10), abs=6)
    assert precise("avo", paths[0, -1]) > 3.21


@pytest.mark.slow
def test_exchange_beats_the_paper_on_marmousi(marmousi):
    found = bedcore.design(marmousi, 4, optimiser="exchange")
    assert precise(marmousi, found.design) > precise(marmousi, (7250, 9000, 9700, 11450))


@pytest.mark.parametrize("question", ["all", "second"])
@pytest.mark.parametrize("optimiser", OPTIMISERS)
@pytest.mark.slow
def test_against_exhaustive_search(optimiser, question):
    scenario, count = Linear(question=question), 2 if optimiser == "grid" else 3
    best = max(map(scenario.exact, itertools.combinations(scenario.candidates, count)))
    found = bedcore.design(
        scenario, count, optimiser=optimiser, effort=0.4 if optimiser == "gradient" else 1
    )
    assert scenario.exact(found.design) > best - (
        0.05 if optimiser in ("construction", "destruction") else 0.02
    )


@pytest.mark.parametrize("optimiser", OPTIMISERS)
@given(
    existing=st.lists(st.integers(0, 1100), max_size=2),
    exclude=st.lists(st.tuples(st.integers(-100, 1200), st.integers(0, 350)), max_size=2),
    spacing=st.sampled_from([0, 100, 150, 330, 550]),
    count=st.integers(1, 4),
)
@pytest.mark.slow
def test_constraints_hold_or_are_truly_impossible(optimiser, existing, exclude, spacing, count):
    scenario, count = Linear(), 2 if optimiser == "grid" else count
    exclude = [(start, start + length) for start, length in exclude]

    def allowed(design):
        gaps = [
            abs(a - b)
            for a, b in [*itertools.combinations(design, 2), *itertools.product(design, existing)]
        ]
        return min(gaps, default=1e9) >= max(spacing, 1e-3) and not any(
            a <= x <= b for x in design for a, b in exclude
        )

    options = {
        "existing": existing,
        "exclude": exclude,
        "spacing": spacing,
        "optimiser": optimiser,
        "samples": 64,
    }
    options |= (
        {"effort": 0.05, "width": 4, "components": 1}
        if optimiser == "gradient"
        else {"estimator": "laplace"}
    )
    if any(map(allowed, itertools.combinations(scenario.candidates, count))):
        design = bedcore.design(scenario, count, **options).design
        assert len(design) == count and allowed(design)
    else:
        with pytest.raises(bedcore.InputError, match=r"no room|cover every"):
            bedcore.design(scenario, count, **options)


def test_existing_receivers_count_and_steer():
    scenario = Linear()
    found = bedcore.design(scenario, 1, existing=[1100])
    assert found.eig == pytest.approx(
        max(scenario.exact([1100, x]) for x in scenario.candidates[:-1]), abs=0.02
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"optimiser": "grid", "receivers": 3}, "exactly 2"),
        ({"optimiser": "annealing", "estimator": "flo"}, "hundreds of times"),
        ({"optimiser": "genetic", "estimator": "nwj"}, "hundreds of times"),
        ({"optimiser": "bayesian", "estimator": "ace"}, "hundreds of times"),
        ({"optimiser": "gradient", "estimator": "nmc"}, "cannot use nmc"),
        ({"receivers": 5, "spacing": 1000}, "only 4 fit at a spacing of 1,000 m"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(bedcore.InputError, match=cause):
        bedcore.design("avo", **options)
