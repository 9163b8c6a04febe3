"""A design's EIG and errors: averages over simulated surveys, which are added in batches until those are precise."""

import math
from dataclasses import dataclass, replace

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators.draws import error_scatter, variance_of_mean
from bedcore.estimators.particles.outcomes import Columns, joined
from bedcore.estimators.particles.sampler import Sampler
from bedcore.estimators.particles.truths import ByData, ByDifficulty
from bedcore.problems.experiment import Experiment
from bedcore.runtime.memo import Memo

SURVEYS, PARTICLES, BATCHES = 512, 96, 4
"""At an effort of 1: the surveys of a batch, the particles of a survey's first try, and the usual most batches."""
MANY_RECEIVERS = 128
"""Beyond these a batch has a quarter of the surveys, since each keeps a matrix of the errors that its data share."""
PASSABLE = 0.04
"""Once the usual batches are spent, errors are left as they are if they scatter by less than this share."""
BIAS_WORTH_A_WARNING, LOST = 0.15, 0.6
"""Nats of possible bias. That guess is pessimistic, and the real bias is several times smaller."""
_assessments = Memo(megabytes=8)
"""A design's final score and its `accuracy` ask for the same ones."""


@dataclass(frozen=True, eq=False)
class Assessment:
    """Averages over the surveys that the prior expects. Information is in nats."""

    eig: float
    stderr: float
    squared_errors: Array
    """The mean squared error of the posterior mean, for each of the problem's `asked_columns`."""
    error_scatter: float
    """The largest standard error of their roots, as a share of each."""
    chance: float | None
    """Of a right answer, for a yes/no question."""
    warnings: tuple[str, ...] = ()
    lost: bool = False
    """Most posteriors were beyond the particles, and more work would not help."""
    evaluations: int = 0


def _less_control(gains: Array, control: Array) -> Array:
    """The method of control variates. The slope comes from differences within pairs, as only those make the error."""
    gain_steps, control_steps = gains[::2] - gains[1::2], control[::2] - control[1::2]
    slope = (gain_steps @ control_steps) / max(control_steps @ control_steps, 1e-9 * len(control_steps))
    return gains - slope * control


def _warnings(sampler: Sampler, possible_bias: float) -> tuple[str, ...]:
    warnings = []
    if possible_bias > BIAS_WORTH_A_WARNING:
        warnings.append(
            "importance: even particles of their own cannot follow these posteriors, so the EIG and the errors are "
            "unreliable. The noise is too small for the precision of the physics, or the posteriors are very twisted."
        )
    if sampler.prior.poorly_fitted:
        warnings.append(
            "importance: no density could be fitted well to this prior, so the EIG and the errors are unreliable. "
            "Give the scenario a log_prior."
        )
    return tuple(warnings)


def _averaged(sampler: Sampler, found: Columns) -> Assessment:
    weights = found["weight"]
    gains = _less_control(weights * found["gain"], weights * found["control"])
    squared_errors = weights * found["squared errors"][:, sampler.experiment.problem.asked_columns].T
    possible_bias = float(np.mean(weights * found["possible bias"]))
    return Assessment(
        eig=max(float(gains.mean()), 0),
        stderr=math.sqrt(variance_of_mean(gains)),
        squared_errors=squared_errors.mean(axis=1),
        error_scatter=error_scatter(squared_errors),
        chance=float(np.mean(weights * np.maximum(found["yes"], 1 - found["yes"]))) if "yes" in found else None,
        warnings=_warnings(sampler, possible_bias),
        lost=possible_bias > LOST,
    )


def _with_no_data(sampler: Sampler) -> Assessment:
    problem, samples = sampler.experiment.problem, sampler.prior.samples
    yes = problem.chance_of_yes if problem.question.kind == "yes-no" else None
    variances = problem.asked_values(samples).var(axis=0)
    return Assessment(0.0, 0.0, variances, 0.0, None if yes is None else max(yes, 1 - yes))


def _with_silent_surveys(result: Assessment, sampler: Sampler, truths: ByData | ByDifficulty) -> Assessment:
    """`result` is of the informative surveys alone. The others keep the prior, whose mean misses their truths."""
    if not len(truths.silent):
        return replace(result, stderr=math.hypot(result.stderr, truths.stderr))
    problem, silent = sampler.experiment.problem, _with_no_data(sampler)
    misses = problem.asked_values(truths.silent) - problem.asked_values(sampler.prior.samples).mean(axis=0)
    share = truths.informative_share
    chance = None if result.chance is None else share * result.chance + (1 - share) * (silent.chance or 0)
    return replace(
        result,
        eig=share * result.eig,
        stderr=math.hypot(share * result.stderr, truths.stderr),
        squared_errors=share * result.squared_errors + (1 - share) * (misses**2).mean(axis=0),
        chance=chance,
    )


def _is_precise(result: Assessment, truths: ByData | ByDifficulty, effort: float) -> bool:
    stderr = result.stderr if result.chance is None else 4 * result.stderr  # A yes or no holds under a nat.
    scale = math.sqrt(effort)
    return stderr * scale < truths.tolerance and result.error_scatter * scale < truths.error_tolerance


def _assessed(sampler: Sampler, effort: float, particles: int, batches: int) -> Assessment:
    count = int(2 ** np.clip(round(math.log2(SURVEYS * effort)), 5, math.log2(SURVEYS)))
    if len(sampler.rows) > MANY_RECEIVERS:
        count, batches = max(count // 4, 32), 2 * batches
    truths = ByData(sampler, count) if sampler.experiment.sensor.is_plain else ByDifficulty(sampler, count, effort)
    if not truths.informative_share:
        return _with_no_data(sampler)
    # A batch takes twice as long if its question needs more particles, and again if there are many parameters.
    needs_more = sampler.has_nuisances or sampler.experiment.question.quantity
    cost = (2 if needs_more else 1) * (2 if sampler.prior.samples.shape[1] > 5 else 1)
    # We usually stop after the time of `batches` cheap ones, and go on to the limit only while the errors scatter.
    usual = batches / cost
    limit = truths.overtime * batches if batches > 1 and cost == 1 else batches
    parts = []
    for _ in progress.each(range(limit)):
        parts.append(truths.batch(particles))
        result = _averaged(sampler, joined(parts))
        is_spent = len(parts) >= usual and result.error_scatter < PASSABLE
        if result.lost or is_spent or _is_precise(result, truths, effort):
            break
    return _with_silent_surveys(result, sampler, truths)


def assess(experiment: Experiment, rows: list[int], seed: int, effort: float = 1, once: bool = False) -> Assessment:
    """Of the design of these `rows`, cached. With `once`, a single batch will do.

    `effort` scales the number of surveys. So does the experiment's sample count, where it lies below the default of
    4,096 or above the referee's 8,192. Above, it adds particles too.
    """
    samples, problem = experiment.samples, experiment.problem
    effort *= math.sqrt(max(samples / 8192, min(samples / 4096, 1)))
    particles = round(PARTICLES * math.sqrt(max(samples / 8192, 1)))
    batches = 1 if once or effort <= 0.5 else round(min(BATCHES * effort, 32))

    def compute() -> Assessment:
        counted = replace(experiment, tally=[])
        with progress.timed():
            result = _assessed(Sampler(counted, rows, seed), effort, particles, batches)
        return replace(result, evaluations=counted.extra_evaluations)

    places = experiment.places[rows]
    design = (problem.prior, problem.sensor, problem.question, places.key, places.noise.tobytes())
    result = _assessments.get((design, experiment.fresh, samples, experiment.seed, seed, effort, batches), compute)
    experiment.tally.append(result.evaluations)
    return result
