"""What each survey's particles say: its information gain, and the error that it leaves.

A survey's gain is the divergence of the answer's posterior from its prior. It takes one of four
forms.

- About all the parameters, it is E[ln p(d | m)] − ln p(d), with the mean taken over the posterior.
- About a yes or no, it is the prior's entropy less the posterior's. `yes_no` corrects the second.
- About some parameters t, it is ln p(t | d) − ln p(t) at their true value. A second set of
  particles, with t held there, gives p(t, d), and p(t | d) is that over p(d).
- About a number that follows from the parameters, nothing can be held. `divergence` measures it
  among the particles.
"""

from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
from scipy import special

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators import yes_no
from bedcore.estimators.particles.corrections import weight_of_others
from bedcore.estimators.particles.divergence import MORE_PARTICLES, divergences
from bedcore.estimators.particles.drawing import Particles, draw
from bedcore.estimators.particles.sampler import Sampler
from bedcore.estimators.particles.surveys import Surveys
from bedcore.problems.question import binary_entropy

MOSTLY_WEAK = 0.97
"""The share of the surveys with weak data, above which `_gains_of_weak_data` serves.

The rest keep the usual form.
"""
FAINT_VARIANCE = 0.1
"""Of the surveys' gains, in squared nats.

It is twice the EIG. Above it, ratios of evidences have a long tail.
"""
NOT_FOUND, HINTED = 1.0, 0.5
"""Nats of possible bias that are charged if nothing fits a survey's data, or if it needed a hint.

They are rules of thumb that only decide on warnings: one comes once about one survey in seven was
not found.
"""
Columns = dict[str, Array]
"""A table of named arrays, with one row for each survey."""


def joined(parts: Iterable[Columns]) -> Columns:
    """One after the other."""
    tables = list(parts)
    return {name: np.concatenate([table[name] for table in tables]) for name in tables[0]}


def in_order(parts: Iterable[Columns]) -> Columns:
    """Joined, and sorted by their column `survey`."""
    table = joined(parts)
    order = table["survey"].argsort()
    return {name: column[order] for name, column in table.items()}


def collected(batches: Iterable[Particles], summary: Callable[[Particles], Columns]) -> Columns:
    """Each batch is summed up as it comes, so that its particles need not be kept."""
    return in_order(summary(batch) | {"survey": batch.surveys} for batch in batches)


def _evidence(batch: Particles) -> Columns:
    possible_bias = batch.gap + np.where(batch.fits, 0, NOT_FOUND) + (HINTED if batch.hinted else 0)
    return {
        "log evidence": batch.log_evidence,
        "log mean likelihood": batch.log_mean_likelihood,
        "log mean variance": batch.log_mean_variance,
        "possible bias": possible_bias,
    }


def _weights_of_truth(surveys: Surveys, batch: Particles) -> Array:
    """Where the truth lies, to one who knows the model.

    It differs from a posterior that leaves silence unused.
    """
    sensor = surveys.experiment.sensor
    if sensor.silence_is_evidence or not sensor.detection:
        return batch.weights
    log_weights = np.log(batch.weights + 1e-100) + surveys.log_chance_of_record(
        batch.surveys, batch.parameters
    )
    return special.softmax(log_weights, axis=1)


def _summary(sampler: Sampler, surveys: Surveys, batch: Particles) -> Columns:
    weights, question = batch.weights, sampler.experiment.question
    values = sampler.experiment.problem.values(batch.parameters)
    squares = (values - weights[:, None] @ values) ** 2
    variances = (weights[:, None] @ squares)[:, 0]
    true_squares = squares[:, 0]
    columns = _evidence(batch) | {
        "log likelihood": (weights * batch.log_likelihood).sum(axis=1),
        "log prior": (weights * batch.log_prior).sum(axis=1),
        "variances": variances,
    }
    if batch.hinted:
        # Like surveys missed the same mode unnoticed, and report no error from it. So this one
        # reports the truth's own distance from the mean, and not the variance. That makes up for
        # them if the mode is rare, as most missed ones are. If it holds half of the posterior, it
        # makes up for half.
        columns["squared errors"] = true_squares
        # Likewise, or the control variate would not average zero.
        columns["log prior"] = batch.log_prior[:, 0]
    else:
        # Bessel's correction for weighted samples: their variance is short by the factor 1 − ΣW².
        misses = (_weights_of_truth(surveys, batch)[:, None] @ squares)[:, 0]
        columns["squared errors"] = misses / weight_of_others((weights**2).sum(axis=1))[:, None]
    if question.quantity:
        columns["gain"], columns["surprise"] = divergences(sampler, values[..., -1], weights)
    elif question.kind == "continuous":
        asked = list(question.columns)
        columns["squared score"] = (
            true_squares[:, asked] / np.maximum(variances[:, asked], 1e-300)
        ).mean(axis=1)
    if question.kind == "yes-no":
        answers = question.answer(batch.parameters.reshape(weights.size, -1)).reshape(weights.shape)
        columns["tally"] = yes_no.tally(weights, answers)
        columns["yes"] = yes_no.chance_of_yes(columns["tally"])
    return columns


def _surprise(sampler: Sampler, truths: Array) -> Array:
    """−ln p(t) of their asked parameters, less its mean.

    Failing that density, a Gaussian's stands in.
    """
    prior = sampler.experiment.problem.prior
    columns = list(sampler.experiment.question.columns)
    if prior.log_marginal:
        return -prior.log_marginal(columns, truths) - prior.marginal_entropy(columns)
    samples = sampler.prior.samples[:, columns]
    scores = (truths[:, columns] - samples.mean(axis=0)) / np.maximum(samples.std(axis=0), 1e-300)
    return (scores**2 - 1).sum(axis=1) / 2


def _gains_of_weak_data(found: Columns, held: Columns) -> Array:
    """ln p(d | t) − ln p(d), which scatters far less than the posterior's density.

    NaN where the data are not weak.
    """
    gains = held["log mean likelihood"] - found["log mean likelihood"]
    known = gains[np.isfinite(gains)]
    if not len(known) or known.var() > FAINT_VARIANCE:
        return gains
    # p(d) / p(d | t) averages 1, and cancels the part of each gain that is linear in the noise.
    luck = held["log mean variance"] + found["log mean variance"]
    return gains + np.expm1(-gains - luck / 2)


def outcomes(
    sampler: Sampler, surveys: Surveys, size: int, answer_entropy: float | None = None
) -> Columns:
    """From about `size` particles a survey.

    `answer_entropy` replaces the prior's, for surveys of only a part of it.

    The columns that others read are:

    - `gain`, in nats;
    - `control` and `surprise`, which go with the gain but average zero, so that they can serve as
      control variates. The second is how much less the prior expected this survey's answer than it
      does the usual one;
    - `variances` and `squared errors`, (surveys, values): the posterior's, and the expected miss of
      its mean;
    - `yes` and `tally`, for a yes/no question: the chance of a yes, and what `yes_no` works it out
      from;
    - `possible bias`, in nats: a pessimistic guess at how far out the gain is.
    """
    experiment = sampler.experiment
    prior = sampler.prior
    zeros = np.zeros(len(surveys))
    question = experiment.question
    particles = MORE_PARTICLES * size if question.quantity else size
    with progress.span(0, 0.5 if sampler.has_nuisances else 1):
        found = collected(draw(sampler, surveys, particles), partial(_summary, sampler, surveys))
    found = {"gain": zeros, "control": zeros, "surprise": zeros} | found
    if question.quantity:
        return found
    if question.kind == "yes-no":
        prior_yes = experiment.problem.chance_of_yes
        gain = binary_entropy(prior_yes) - yes_no.entropies(found["tally"])
        return found | {"gain": gain, "surprise": found["yes"] - prior_yes}
    if (
        question.kind == "continuous"
        and not np.ptp(prior.samples[:, question.columns], axis=0).any()
    ):
        return found
    if not sampler.has_nuisances:
        gain = found["log likelihood"] - found["log evidence"]
        return found | {"gain": gain, "surprise": -found["log prior"] - prior.entropy}
    with progress.span(0.5, 1):
        held = collected(draw(sampler, surveys, size, answer_known=True), _evidence)
    # A truth far out in its posterior gains less. But a value that is exactly known has no such
    # score.
    control = zeros if experiment.problem.prior.is_discrete else found["squared score"] - 1
    weak = _gains_of_weak_data(found, held)
    is_weak = np.isfinite(weak)
    log_posterior = held["log evidence"] - found["log evidence"]
    if is_weak.mean() > MOSTLY_WEAK:
        others = log_posterior + _surprise(sampler, surveys.truths)
        others += experiment.problem.prior.marginal_entropy(question.columns)
        return found | {"gain": np.where(is_weak, weak, others), "control": control}
    if answer_entropy is None:
        # The mean of −ln p(t) will do, since only the mean of the gains is wanted.
        answer_entropy = experiment.problem.prior.marginal_entropy(question.columns)
    return found | {
        "gain": log_posterior + answer_entropy,
        "control": control,
        "surprise": _surprise(sampler, surveys.truths),
        "possible bias": np.maximum(found["possible bias"], held["possible bias"]),
    }
