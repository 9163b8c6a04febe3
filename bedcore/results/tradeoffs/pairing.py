"""A strategy's accuracy, from its change against a fixed design on the same simulated surveys.

Few surveys measure a change far better than a level. So the level is the referee's, and the fixed
design has the same figures here as anywhere else.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.results.accuracy import Accuracy


class Doubts(NamedTuple):
    """What each survey leaves unknown."""

    variances: Array
    """(asked quantities, surveys): the posterior's."""
    wrong: Array
    """(surveys,): the chance that the likelier of yes and no is wrong.

    Zero for any other question.
    """


def ratio_of_means(after: Array, before: Array) -> tuple[float, float]:
    """Of paired values, and its standard error by the delta method.

    It is 1 if there was nothing before.
    """
    if before.mean() < 1e-12 * max(after.mean(), 1e-300):
        return 1.0, 0.0
    ratio = after.mean() / before.mean()
    stderr = (after - ratio * before).std(ddof=1) / math.sqrt(len(before)) / before.mean()
    return float(ratio), float(stderr)


def changed(fixed: Accuracy, prior: Accuracy, planned: Doubts, adapted: Doubts) -> Accuracy:
    """The `fixed` design's accuracy, times the change from `planned` to `adapted`.

    Never worse than the `prior`.
    """
    ratios = [
        ratio_of_means(*pair)[0] for pair in zip(adapted.variances, planned.variances, strict=True)
    ]
    errors = np.minimum(fixed.errors * np.sqrt(ratios), np.maximum(prior.errors, fixed.errors))
    accuracy = replace(fixed, errors=tuple(errors.tolist()))
    if fixed.typical_errors:
        before, after = (np.median(each.variances, axis=1) for each in (planned, adapted))
        of_medians = np.divide(after, before, out=np.ones_like(before), where=before > 0)
        accuracy = replace(
            accuracy, typical_errors=tuple((fixed.typical_errors * np.sqrt(of_medians)).tolist())
        )
    if fixed.chance is None or prior.chance is None:
        return accuracy
    wrong = 1 - fixed.chance
    ratio, ratio_stderr = ratio_of_means(adapted.wrong, planned.wrong)
    stderr = math.hypot(ratio * (fixed.chance_stderr or 0), wrong * ratio_stderr)
    return replace(accuracy, chance=max(1 - ratio * wrong, prior.chance), chance_stderr=stderr)
