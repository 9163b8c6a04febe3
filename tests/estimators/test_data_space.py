"""Tables of simulations whose designs gain more than the logarithm of their length."""

import numpy as np
import pytest
from scipy import special, stats

import bedcore

RNG, ROWS = np.random.default_rng(0), 4000
NORMAL, FLAT = RNG.normal(size=(ROWS, 5)), RNG.random((ROWS, 2))
OF_NOISE = stats.norm(scale=0.001).entropy()
ANGLES = 2 * np.pi * FLAT[:, 0]
TABLES = {
    "gaussian": (NORMAL, 5 * np.log(1000)),
    "flat": (FLAT, -2 * OF_NOISE),
    "skewed": (np.exp(NORMAL[:, :3]), 3 * (stats.lognorm(1).entropy() - OF_NOISE)),
    "clusters": (
        NORMAL[:, :3] + 20 * (FLAT[:, :1] < 0.3),
        3 * np.log(1000) + special.entr([0.3, 0.7]).sum(),
    ),
    "circle": (np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]), np.log(2 * np.pi) - OF_NOISE),
    "saddle": (
        np.column_stack([NORMAL[:, :2], NORMAL[:, 0] * NORMAL[:, 1]]),
        2 * np.log(1000) + stats.chi2(2).expect(np.log1p) / 2,
    ),
}


def eig_of(data, noise, **more):
    return bedcore.eig(bedcore.from_arrays(data, noise, **more), range(data.shape[1]))


@pytest.mark.parametrize("name", TABLES)
def test_a_table_has_no_ceiling(name):
    data, truth = TABLES[name]
    found = eig_of(data, 0.001)
    assert found.eig == pytest.approx(truth, abs=0.12) and not found.warnings


def test_a_tomography_gets_the_design_of_its_closed_form():
    rng = np.random.default_rng(1)
    rays = rng.normal(size=(12, 30)) * np.linspace(0.2, 1, 12)[:, None]

    def exact(design):
        return (
            0.5 * np.linalg.slogdet(np.eye(len(design)) + rays[design] @ rays[design].T / 0.01)[1]
        )

    found = bedcore.design(bedcore.from_arrays(rng.normal(size=(ROWS, 30)) @ rays.T, 0.1), 5)
    assert found.eig == pytest.approx(exact(list(map(int, found.design))), abs=0.1)
    assert exact(list(map(int, found.design))) > exact([7, 8, 9, 10, 11]) - 0.05


def test_a_target_is_scored_beyond_the_samples_too():
    assert eig_of(NORMAL, 0.05, target=NORMAL[:, 0]).eig == pytest.approx(
        0.5 * np.log1p(400), abs=0.05
    )
    assert eig_of(FLAT[:, :1], 0.001, target=ANGLES).eig == pytest.approx(-OF_NOISE, abs=0.08)
    assert eig_of(NORMAL[:, :1], 0.01, target=NORMAL[:, 1]).eig < 0.002


@pytest.mark.slow
def test_a_yes_or_no_that_is_unrelated_to_a_sharp_table_gains_nothing():
    assert eig_of(NORMAL[:, :2], 0.01, target=FLAT[:, 0] > 0.5).eig < 0.002


def test_data_that_no_density_fits_are_refused():
    """The second datum winds ten times about the first, and the noise is far too small for any
    pieces to follow it.
    """
    winding = np.column_stack([FLAT[:, 0], np.sin(20 * np.pi * FLAT[:, 0])])
    with pytest.raises(bedcore.InputError, match=r"4,000 rows.*bedcore.problem"):
        eig_of(winding, 1e-7)
