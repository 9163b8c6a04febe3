"""The importance sampler's bias corrections, on an integral that is known to be 1."""

import numpy as np
import pytest
from scipy import stats

from bedcore.estimators.particles.corrections import (
    stratification_bias,
    truth_gap,
    unnoticed_misses,
)

CENTRES, EACH, SURVEYS = np.array([-4.0, -1.0, 0.5, 5.0]), 12, 60_000


def weights_at(points):
    """For a standard normal, from an equal mixture of wide Gaussians of which some miss it."""
    return stats.norm.pdf(points) / stats.norm.pdf(points[..., None], CENTRES, 1.5).mean(axis=-1)


def normalised(weights):
    return weights / weights.sum(axis=1, keepdims=True)


def test_the_corrected_log_evidence_has_no_bias_where_either_plain_one_has():
    rng = np.random.default_rng(0)
    drawn = weights_at(rng.normal(CENTRES.repeat(EACH), 1.5, (SURVEYS, len(CENTRES) * EACH)))
    with_truth = np.column_stack([weights_at(rng.normal(size=SURVEYS)), drawn])
    low, high = np.log(drawn.mean(axis=1)), np.log(with_truth.mean(axis=1))
    gap, stratification = (
        truth_gap(normalised(with_truth)),
        stratification_bias(normalised(drawn), len(CENTRES)),
    )
    stderr = high.std() / np.sqrt(SURVEYS)
    assert low.mean() < -10 * stderr and high.mean() > 10 * stderr
    assert gap.mean() == pytest.approx((high - low).mean(), rel=0.03)
    assert (high - gap / 2).mean() > 5 * stderr, "the gap alone does not do it"
    assert abs((high - gap / 2 - stratification).mean()) < 3 * stderr


@pytest.mark.parametrize("found", [0.1, 0.5, 0.9])
def test_a_noticed_miss_pays_for_the_unnoticed_ones(found):
    """The searches find the mode that holds this share.

    They are repeated only if the truth is in the other.
    """
    unnoticed, noticed = np.log(found), 0 + unnoticed_misses(np.log(np.array([found])))[0]
    assert found * unnoticed + (1 - found) * noticed == pytest.approx(0, abs=1e-12)
