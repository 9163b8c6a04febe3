"""A design's EIG and errors: averages over simulated surveys, which are added in batches until
those are precise.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators import yes_no
from bedcore.estimators.draws import error_scatter, weighted_mean
from bedcore.estimators.particles.outcomes import Columns, joined
from bedcore.estimators.particles.sampler import Sampler
from bedcore.estimators.particles.truths import ByData, ByDifficulty, truths_for
from bedcore.estimators.precision import allowed_miss
from bedcore.problems.compression import Compression
from bedcore.problems.experiment import Experiment
from bedcore.problems.problem import Problem
from bedcore.runtime.memo import Memo

SURVEYS, PARTICLES, BATCHES = 512, 96, 4
"""At an effort of 1: the surveys of a batch, the particles of a survey's first try, and the usual
most batches.
"""
FEWEST_SURVEYS = 32
"""Of a batch, however low the effort."""
FEW_PARAMETERS = 5
"""With more, a batch takes about twice as long."""
MANY_RECEIVERS = 128
"""Beyond these a batch has a quarter of the surveys, since each keeps a matrix of the errors that
its data share.
"""
PASSABLE = 0.04
"""Once the usual batches are spent, errors are left as they are if they scatter by less than this
share.
"""
WEAK_BATCHES = 16
"""The most, if it takes them to bring a small EIG within its `allowed_miss`."""
WIDEST_GAP = 0.015
"""Between the high and the low reading of a chance. Beyond it, the surveys get more particles."""
MORE_PARTICLES, MOST_PARTICLES = 4, 1536
"""The factor by which a first try's particles then grow, and their limit."""
DOUBTFUL, LOST = 0.1, 0.6
"""Nats of possible bias, from which the surveys get more particles, and from which they are given
up. That guess is pessimistic: the real bias is about a third of it.
"""
WHY_LOST = (
    "Not even particles of their own can follow these posteriors. The noise is too small for the "
    "precision of the physics, or they twist through too many dimensions. Raise the noise, or use "
    "fewer receivers."
)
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
    chance: yes_no.Chance | None
    """Of a right answer, for a yes/no question."""
    possible_bias: float = 0.0
    evaluations: int = 0

    @property
    def is_doubtful(self) -> bool:
        """Whether the possible bias matters, beside the EIG."""
        return self.possible_bias > max(DOUBTFUL, allowed_miss(self.eig) / 2)

    @property
    def lost(self) -> bool:
        """Whether most posteriors were beyond the particles, so that more work would not help."""
        return self.possible_bias > LOST


def _averaged(sampler: Sampler, found: Columns) -> Assessment:
    weights = found["weight"]
    problem = sampler.experiment.problem
    eig, variance = weighted_mean(
        found["gain"], weights, np.array([found["control"], found["surprise"]])
    )
    if "pool variance" in found:
        variance += eig**2 * found["pool variance"].mean() / len(weights)
    squared_errors = weights * found["squared errors"][:, problem.asked_columns].T
    chance = None
    if "tally" in found:
        chance = yes_no.right_answers(
            found["tally"], weights, problem.chance_of_yes, found["surprise"]
        )
    possible_bias = float(np.mean(weights * found["possible bias"]))
    return Assessment(
        eig=float(eig),
        stderr=math.sqrt(variance),
        squared_errors=squared_errors.mean(axis=1),
        error_scatter=error_scatter(squared_errors),
        chance=chance,
        possible_bias=possible_bias,
    )


def _with_no_data(sampler: Sampler) -> Assessment:
    problem, samples = sampler.experiment.problem, sampler.prior.samples
    yes = problem.chance_of_yes if problem.question.kind == "yes-no" else None
    variances = problem.asked_values(samples).var(axis=0)
    return Assessment(0.0, 0.0, variances, 0.0, None if yes is None else yes_no.by_guessing(yes))


def _with_silent_surveys(
    result: Assessment, sampler: Sampler, truths: ByData | ByDifficulty
) -> Assessment:
    """`result` is of the informative surveys alone.

    The others keep the prior, whose mean misses their truths.
    """
    if not len(truths.silent):
        return replace(result, stderr=math.hypot(result.stderr, truths.stderr))
    problem = sampler.experiment.problem
    silent = _with_no_data(sampler)
    prior_mean = problem.asked_values(sampler.prior.samples).mean(axis=0)
    misses = problem.asked_values(truths.silent) - prior_mean
    share = truths.informative_share
    chance = result.chance
    if chance and silent.chance:
        chance = chance._replace(value=share * chance.value + (1 - share) * silent.chance.value)
    return replace(
        result,
        eig=share * result.eig,
        stderr=math.hypot(share * result.stderr, truths.stderr),
        squared_errors=share * result.squared_errors + (1 - share) * (misses**2).mean(axis=0),
        chance=chance,
    )


def _is_precise(result: Assessment, truths: ByData | ByDifficulty, effort: float) -> bool:
    scale = math.sqrt(effort)
    return (
        result.stderr * scale < truths.tolerance
        and result.error_scatter * scale < truths.error_tolerance
    )


def _is_within_allowed_miss(result: Assessment, effort: float) -> bool:
    return 2.5 * result.stderr * math.sqrt(min(effort, 1)) < allowed_miss(result.eig)


def _needs_more_particles(result: Assessment) -> bool:
    return result.is_doubtful or (result.chance is not None and result.chance.gap > WIDEST_GAP)


def _batch_cost(sampler: Sampler) -> int:
    """A batch's time, in cheap batches.

    It doubles if the question needs more particles, and with many parameters.
    """
    cost = 1
    if sampler.has_nuisances or sampler.experiment.question.quantity:
        cost *= 2
    if sampler.prior.samples.shape[1] > FEW_PARAMETERS:
        cost *= 2
    return cost


def _in_batches(
    sampler: Sampler, truths: ByData | ByDifficulty, effort: float, particles: int, batches: int
) -> Assessment:
    """Adds batches until the averages are precise, or the time of `batches` cheap ones is spent.

    It goes on beyond that, up to a limit, only while the errors scatter.
    """
    is_glance = effort < 1
    cost = _batch_cost(sampler)
    usual = batches / cost
    may_work_overtime = batches > 1 and cost == 1
    limit = truths.overtime * batches if may_work_overtime else batches
    parts: list[Columns] = []
    while True:
        with progress.part(min(len(parts), limit - 1), limit):
            parts.append(truths.batch(particles))
        result = _averaged(sampler, joined(parts))
        if result.lost:
            return result
        if not is_glance and _needs_more_particles(result) and particles < MOST_PARTICLES:
            particles *= MORE_PARTICLES
            if result.is_doubtful:  # Such surveys are dear already, so fewer of them must do.
                limit = max(limit // MORE_PARTICLES, 1)
            parts.clear()
            continue
        is_passable = len(parts) >= usual and result.error_scatter < PASSABLE
        is_spent = is_passable or len(parts) >= limit
        is_settled = (
            is_glance or len(parts) >= WEAK_BATCHES or _is_within_allowed_miss(result, effort)
        )
        if is_settled and (is_spent or _is_precise(result, truths, effort)):
            return result


def _as_reported(result: Assessment, problem: Problem) -> Assessment:
    """With an EIG that is possible, and a standard error that allows for a possible bias."""
    # An answer's gain is a difference of two noisy sums. A trace that their scatter explains is
    # none.
    largest_trace = min(2.5 * result.stderr, 1.25 * allowed_miss(0))
    is_trace = problem.question.kind != "all" and result.eig < largest_trace
    eig = 0.0 if is_trace else float(np.clip(result.eig, 0, problem.most_to_gain))
    likely_bias = max(result.possible_bias - DOUBTFUL, 0) / 2
    return replace(result, eig=eig, stderr=math.hypot(result.stderr, likely_bias))


def _assessed(sampler: Sampler, effort: float, particles: int, batches: int) -> Assessment:
    nearest_power_of_two = 2 ** round(math.log2(SURVEYS * effort))
    surveys = int(np.clip(nearest_power_of_two, FEWEST_SURVEYS, SURVEYS))
    if len(sampler.rows) > MANY_RECEIVERS:
        surveys = max(surveys // 4, FEWEST_SURVEYS)
        batches *= 2
    truths = truths_for(sampler, surveys, effort)
    if not truths.informative_share:
        return _with_no_data(sampler)
    informative = _in_batches(sampler, truths, effort, particles, batches)
    return _as_reported(
        _with_silent_surveys(informative, sampler, truths), sampler.experiment.problem
    )


def _best_sampler(experiment: Experiment, rows: list[int], seed: int, effort: float) -> Sampler:
    """Compressing a long tail bends a posterior that was straight.

    A few surveys show which of the two matters more.
    """
    usual = Sampler(experiment, rows, seed)
    if effort < 1 or not isinstance(usual.prior.straightening, Compression):
        return usual

    def cost(is_straightened: bool) -> float:
        """Evaluations times possible bias, which more particles would trade against each other."""
        spent = experiment.extra_evaluations
        sampler = Sampler(experiment, rows, seed, " trial", is_straightened)
        trial = _assessed(sampler, effort=1 / 16, particles=PARTICLES, batches=1)
        # Of two biases that hardly matter, the smaller earns nothing.
        bias = trial.possible_bias + DOUBTFUL / 10
        return (experiment.extra_evaluations - spent) * bias

    # Compression stays unless it doubles the cost: so few surveys scatter, and a long tail is the
    # greater danger.
    if 2 * cost(is_straightened=False) < cost(is_straightened=True):
        return Sampler(experiment, rows, seed, is_straightened=False)
    return usual


def assess(
    experiment: Experiment, rows: list[int], seed: int, effort: float = 1, once: bool = False
) -> Assessment:
    """Of the design of these `rows`, cached. With `once`, a single batch will do.

    `effort` scales the number of surveys. So does the experiment's sample count, where it lies
    below the default of 4,096 or above the referee's 8,192. Above, it adds particles too.
    """
    samples, problem = experiment.samples, experiment.problem
    effort *= math.sqrt(max(samples / 8192, min(samples / 4096, 1)))
    particles = round(PARTICLES * math.sqrt(max(samples / 8192, 1)))
    batches = 1 if once or effort <= 0.5 else round(min(BATCHES * effort, 32))

    def compute() -> Assessment:
        counted = replace(experiment, tally=[])
        with progress.timed():
            result = _assessed(
                _best_sampler(counted, rows, seed, effort), effort, particles, batches
            )
        return replace(result, evaluations=counted.extra_evaluations)

    places = experiment.places[rows]
    design = (problem.prior, problem.sensor, problem.question, places.key, places.noise.tobytes())
    result = _assessments.get(
        (design, experiment.fresh, samples, experiment.seed, seed, effort, batches), compute
    )
    experiment.tally.append(result.evaluations)
    return result
