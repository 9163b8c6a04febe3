"""The EIG from a density that is fitted to the noisy data, for when the samples run out and no
particles can be drawn.

These are the methods of Strutz and Curtis (2024). About all the parameters, the EIG is the data's
entropy less the noise's, and `piecewise` bounds the first. About one answer it has a closed form if
answer and data are Gaussian, and is otherwise bounded by the variational posterior. A fit is used
only if the samples' neighbours do not contradict it.
"""

import importlib
import math
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from bedcore import progress
from bedcore.arrays import Array, generator
from bedcore.errors import InputError
from bedcore.estimators import dn, piecewise
from bedcore.estimators.base import Scores, Settings
from bedcore.estimators.precision import allowed_miss
from bedcore.problems.experiment import Experiment

MOST_FITTED = 16_384
"""Samples. They leave a standard error of about 0.005 nats for each datum."""
MOST_DOUBT = 0.2
"""Nats by which a fitted entropy may be in doubt, however large the EIG."""
MUCH = 1.5
"""Nats about an answer, from which a difference of fitted entropies is closer than a network's
bound.
"""
FIT_EXCESS, LOOSENESS = 0.01, 0.05
"""The shares by which a fit that is not Gaussian usually reads high, and a network low.

Standard errors hold them.
"""
FITTING = "Fitting densities to the data"
NEIGHBOUR_EXCESS = 0.25
"""Nats by which `_by_neighbours` may read high. For a Gaussian posterior it does by 0.21."""


def _cannot_tell(experiment: Experiment, receivers: int) -> InputError:
    if size := experiment.problem.prior.size:
        cause = (
            f"more than the table's {size:,} rows can show, and no density fits those data well "
            "enough"
        )
        remedy = (
            "Give more rows, or give the simulator itself to bedcore.problem, or raise the noise"
        )
    else:
        cause = (
            "more than the prior's samples can show, and the prior has no density from which to "
            "draw others"
        )
        remedy = (
            "Give the parameters continuous distributions, or the scenario a log_prior, or raise "
            "the noise"
        )
    subject = "This receiver learns" if receivers == 1 else f"These {receivers} receivers learn"
    return InputError(f"{subject} {cause}. {remedy}. The estimator dn gives an upper bound.")


class _NoisyData:
    """One survey for each sample.

    Every candidate gets the same noise, which keeps a curve smooth.
    """

    def __init__(self, experiment: Experiment, fixed: list[int], seed: int) -> None:
        assert experiment.table
        self._table = experiment.table
        self.samples = min(experiment.samples, MOST_FITTED)
        has_too_few = self.samples < piecewise.fewest_samples(len(fixed) + 2)
        if experiment.problem.prior.is_discrete or has_too_few:
            # A fit would fill the gaps between separate values.
            raise _cannot_tell(experiment, len(fixed) + 1)
        self.rng = generator(seed, f"data space {experiment.fresh}")
        self._noise = experiment.noise_shape.sample(
            self.rng, (len(fixed) + 1, self.samples)
        ).astype(float)
        self._known = self._table.in_noise_units(fixed)[:, : self.samples]

    def at(self, candidate: int) -> Array:
        """(samples, receivers), in noise units."""
        new = self._table.in_noise_units([candidate])[:, : self.samples]
        return (np.vstack([self._known, new]) + self._noise).T


def _checked(points: Array, allowed: float, rng: np.random.Generator) -> tuple[float, float] | None:
    """The nats by which their fitted entropy is too high, and the doubt of that.

    None if it exceeds the `allowed`.
    """
    fit = piecewise.fitted(points)
    misfit, scatter = fit.misfit(rng)
    misfit = misfit if misfit > 2 * scatter else 0
    # The more dimensions, the less of a misfit the neighbours see.
    doubt = misfit * max(points.shape[1], 2) / 4 + fit.unresolved
    return (misfit, doubt) if doubt < min(allowed + 2 * fit.stderr, MOST_DOUBT) else None


def _about_everything(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    data = _NoisyData(experiment, fixed, settings.seed)
    receivers = len(fixed) + 1
    readings = []
    for candidate in progress.each(candidates.tolist(), FITTING):
        fit = piecewise.fitted(data.at(candidate))
        nats = max(fit.entropy - receivers * experiment.noise_shape.entropy, 0)
        readings.append((nats, math.hypot(fit.stderr, 0 if fit.is_gaussian else FIT_EXCESS * nats)))
    eig, stderr = np.transpose(readings)
    best = int(np.argmax(eig))
    if not (check := _checked(data.at(candidates[best]), allowed_miss(eig[best]), data.rng)):
        raise _cannot_tell(experiment, receivers)
    misfit, doubt = check
    return Scores(eig * (1 - misfit / max(eig[best], misfit, 1e-9)), np.hypot(stderr, doubt))


def _by_entropies(data: _NoisyData, answers: Array, candidates: Array) -> Scores | None:
    """H(answer) + H(data) − H(both), if the answer varies smoothly, much is learned, and the fits
    hold at the peak.
    """
    if len(np.unique(answers)) < len(answers) / 2:
        return None
    column = (answers[:, None] - answers.mean()) / answers.std()
    alone = piecewise.fitted(column)
    readings = []
    for candidate in progress.each(candidates.tolist(), FITTING):
        points = data.at(candidate)
        of_data = piecewise.fitted(points)
        of_both = piecewise.fitted(np.hstack([points, column]))
        readings.append(
            (
                alone.entropy + of_data.entropy - of_both.entropy,
                math.hypot(of_data.stderr, of_both.stderr),
            )
        )
    eig, stderr = np.transpose(readings)
    points = data.at(candidates[np.argmax(eig)])
    allowed = allowed_miss(eig.max())
    if eig.max() < MUCH or not (of_data_check := _checked(points, allowed, data.rng)):
        return None
    if not (of_both_check := _checked(np.hstack([points, column]), allowed, data.rng)):
        return None
    eig *= 1 + (of_both_check[0] - of_data_check[0]) / eig.max()
    return Scores(np.maximum(eig, 0), np.hypot(stderr, of_data_check[1] + of_both_check[1]))


def _by_neighbours(data: Array, answers: Array, rng: np.random.Generator) -> float:
    """Nats, roughly, from how close in rank the answers of neighbouring data are.

    Unrelated ones give zero.
    """
    ranks = np.lexsort((rng.random(len(answers)), answers)).argsort() / len(answers)
    whitened = piecewise.gaussian(data).whitened
    nearest = KDTree(whitened).query(whitened[: piecewise.MOST_COMPARED], [2])[1][:, 0]
    terms = -np.log(np.abs(ranks[nearest] - ranks[: len(nearest)]) + 0.5 / len(ranks)) - 1.5
    return float(terms.mean() - 3 * terms.std() / math.sqrt(len(terms)))


def _if_gaussian(data: _NoisyData, answers: Array, candidates: Array) -> Scores | None:
    """The closed form, if the answer and the best candidate's data are Gaussian together."""
    standardised = (answers - answers.mean()) / max(answers.std(), 1e-300)
    count = len(answers)
    readings = []
    for candidate in candidates:
        whitened = piecewise.gaussian(data.at(candidate)).whitened
        residuals = standardised - whitened @ (standardised @ whitened) / (count - 1)
        readings.append(
            -0.5 * math.log(residuals @ residuals / (count - 1 - whitened.shape[1]) + 1e-300)
        )
    eig = np.maximum(readings, 0)
    joint = piecewise.fitted(np.column_stack([data.at(candidates[np.argmax(eig)]), standardised]))
    misfit, scatter = joint.misfit(data.rng)
    if not joint.is_gaussian or misfit > 3 * scatter:
        return None
    return Scores(eig, np.sqrt((1 / count - np.expm1(-2 * eig)) / count))


def _about_one_answer(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    assert experiment.table
    data = _NoisyData(experiment, fixed, settings.seed)
    answers = experiment.table.target[: data.samples, 0]
    if scores := _if_gaussian(data, answers, candidates) or _by_entropies(
        data, answers, candidates
    ):
        return scores
    learned = importlib.import_module("bedcore.estimators.neural.posterior")  # It loads torch.
    bound = learned.var_posterior(experiment, fixed, candidates, replace(settings, effort=1.0))  # type: ignore[type-var]
    best = int(np.argmax(bound.eig))
    at_least = _by_neighbours(data.at(candidates[best]), answers, data.rng) - NEIGHBOUR_EXCESS
    if at_least > bound.eig[best] + allowed_miss(bound.eig[best]):
        raise _cannot_tell(experiment, len(fixed) + 1)
    return Scores(np.maximum(bound.eig, 0), np.hypot(bound.stderr, LOOSENESS * bound.eig))


def curve(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    """Raises InputError if the fit at the curve's peak cannot be trusted."""
    if experiment.question.kind == "all":
        return _about_everything(experiment, fixed, candidates, settings)
    if experiment.question.is_about_several:
        raise _cannot_tell(experiment, len(fixed) + 1)
    return _about_one_answer(experiment, fixed, candidates, settings)


def ranking(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Array:
    """The curve, but only where D_N's upper bound leaves a candidate the chance to win.

    The rest rank by that bound.
    """
    if experiment.question.kind != "all":
        return curve(experiment, fixed, candidates, settings).eig
    data = _NoisyData(experiment, fixed, settings.seed)
    bounds = dn.curve(experiment, fixed, candidates, settings).eig
    of_noise = (len(fixed) + 1) * experiment.noise_shape.entropy
    best = -math.inf
    for index in progress.each(np.argsort(-bounds).tolist(), FITTING):
        if bounds[index] <= best:
            break
        fit = piecewise.fitted(data.at(candidates[index]))
        if not fit.is_gaussian:
            bounds[index] = min(bounds[index], fit.entropy - of_noise)
        best = max(best, bounds[index])
    return bounds
