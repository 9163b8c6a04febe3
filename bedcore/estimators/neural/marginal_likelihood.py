"""The variational marginal and likelihood (Foster and others 2019): E[ln q(d | t) - ln q(d)], both Gaussian mixtures.

It is for questions whose answer t has no likelihood. With one Gaussian each, it extends D_N to them. It is no bound:
it reads high where q(d) misfits more, as when the data have separate modes, and low where q(d | t) does.
"""

from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from bedcore.arrays import Array
from bedcore.estimators.base import Scores, Settings
from bedcore.estimators.neural.evidence import Density, Surveys, fit_and_score
from bedcore.estimators.neural.marginal import var_marginal
from bedcore.estimators.neural.network import log_sum_exp, one_thread, tensor
from bedcore.estimators.neural.targets import encode
from bedcore.table import Table

NAME = "marginal-likelihood"
FEWEST = 20
"""Training samples that an answer needs for a mixture of its own."""


def _yes_no(surveys: Surveys, yes: Array) -> Scores:
    """A mixture for each answer. One that is too rare gets the mixture of all the data, so it counts as unlearned."""
    groups = [np.flatnonzero(yes[: surveys.seen] == answer) for answer in (True, False)]
    if_yes, if_no = (Density(surveys, group if len(group) >= FEWEST else None) for group in groups)

    def log_likelihood(samples: Array, noise: Array) -> Tensor:
        return if_yes.log_density(samples, noise).where(torch.tensor(yes[samples]), if_no.log_density(samples, noise))

    result = fit_and_score(NAME, surveys, log_likelihood, [if_yes, if_no])
    rare = (f"{NAME}: one answer has too few samples to fit. Use more.",) * (min(map(len, groups)) < FEWEST)
    return replace(result, warnings=result.warnings + rare)


def _one_quantity(surveys: Surveys, answer: Array) -> Scores:
    """q(d | t) is q(t, d) / q(t), of one mixture for both."""
    joint = Density(surveys, answer=answer)

    def log_likelihood(samples: Array, noise: Array) -> Tensor:
        alone = joint.marginal(0)
        heights, means, sds = (tensor(each[..., None]) for each in (alone.weights / alone.sds, alone.means, alone.sds))
        parts = heights.log() - 0.5 * (((tensor(answer[samples]) - means) / sds).square() + np.log(2 * np.pi))
        return joint.log_density(samples, noise) - log_sum_exp(parts, 1)

    return fit_and_score(NAME, surveys, log_likelihood, [joint])


@one_thread()
def marginal_likelihood(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
    if table.kind == "all":  # The likelihood of all the parameters is known, and no fit could better it.
        return var_marginal(table, fixed, candidates, settings, NAME)
    surveys = Surveys(table, fixed, candidates, settings)
    target = encode(table, candidates, surveys.receivers, surveys.seen, surveys.rng)
    return _yes_no(surveys, target.values[0] > 0) if target.yes_no else _one_quantity(surveys, target.values[0])
