"""The variational marginal and likelihood (Foster and others 2019): E[ln q(d | t) - ln q(d)], both
Gaussian mixtures.

It is for questions whose answer t has no likelihood. With one Gaussian each, it extends D_N to
them. It is no bound: it reads high where q(d) misfits more, as when the data have separate modes,
and low where q(d | t) does.
"""

from dataclasses import replace

import numpy as np
import torch
from torch import Tensor

from bedcore.arrays import Array
from bedcore.caveats import of_method
from bedcore.estimators.base import Scores, Settings
from bedcore.estimators.neural.evidence import FittedDensity, FittingSet, fit_and_score
from bedcore.estimators.neural.marginal import var_marginal
from bedcore.estimators.neural.network import one_thread
from bedcore.estimators.neural.targets import encode
from bedcore.problems.experiment import Experiment

NAME = "marginal-likelihood"
FEWEST = 20
"""Training samples that an answer needs for a mixture of its own."""


def _yes_no(examples: FittingSet, yes: Array) -> Scores:
    """A mixture for each answer.

    One that is too rare gets the mixture of all the data, so it counts as unlearned.
    """
    groups = [np.flatnonzero(yes[: examples.seen] == answer) for answer in (True, False)]
    if_yes, if_no = (
        FittedDensity(examples, group if len(group) >= FEWEST else None) for group in groups
    )

    def log_likelihood(samples: Array, noise: Array) -> Tensor:
        return if_yes.log_density(samples, noise).where(
            torch.tensor(yes[samples]), if_no.log_density(samples, noise)
        )

    result = fit_and_score(NAME, examples, log_likelihood, [if_yes, if_no])
    if min(map(len, groups)) >= FEWEST:
        return result
    too_few = of_method(NAME, "one answer has too few samples to fit.", "Use more.")
    return replace(result, warnings=(*result.warnings, too_few))


def _continuous(examples: FittingSet, answers: Array) -> Scores:
    """q(d | t) is q(t, d) / q(t), of one mixture for both."""
    joint = FittedDensity(examples, answers=answers)

    def log_likelihood(samples: Array, noise: Array) -> Tensor:
        return joint.log_density(samples, noise) - joint.log_density_of_answers(samples)

    return fit_and_score(NAME, examples, log_likelihood, [joint])


@one_thread()
def marginal_likelihood(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    """Asked about all the parameters, it is `var_marginal`: their likelihood is known, and no fit
    could better it.
    """
    if experiment.question.kind == "all":
        return var_marginal(experiment, fixed, candidates, settings, NAME)
    examples = FittingSet(experiment, fixed, candidates, settings)
    target = encode(examples.data, examples.seen, examples.rng)
    return (
        _yes_no(examples, target.values[0] > 0)
        if target.yes_no
        else _continuous(examples, target.values)
    )
