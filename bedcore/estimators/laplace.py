"""The linearised EIG averaged over the prior (Long and others 2013), and the classical criteria.

At each prior sample, `linearised` gives the factor by which the data shrink the determinant of the
answer's covariance. Half its log is the information. Neither a bound nor consistent: it takes the
prior as Gaussian and the physics as locally linear, so it cannot see a mirror image.
"""

import math
from collections.abc import Iterator

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.caveats import of_method
from bedcore.errors import InputError
from bedcore.estimators import directions
from bedcore.estimators.base import Estimator, Scores, Screening, Settings
from bedcore.estimators.linearised import LinearPosteriors
from bedcore.estimators.needs import CONTINUOUS_PRIOR, DERIVATIVES, GAUSSIAN_NOISE, LIKELIHOOD
from bedcore.problems.experiment import Experiment
from bedcore.problems.question import binary_entropy
from bedcore.table import BLOCKS

NONLINEAR_SPREAD = 0.15
"""Nats by which the linear EIG varies across the prior before it is worth a warning."""
MOST_DIFFERENCED = 2048
"""Samples at which the Jacobian is taken by differences.

Each costs two runs of the physics for every parameter.
"""
SCREENING_SAMPLES = 128
"""For ranking candidates, at an effort of 1.

All share them, so their differences are finer than their level.
"""
MOSTLY_RECORDED = 0.8
"""The share of surveys in which enough receivers must record, for linearising to describe a
design.
"""
ENTROPY_WIDTH = 1.806
"""The integral over u of the entropy, in nats, of a yes or no whose chance is Φ(u)."""


def _asked(experiment: Experiment) -> list[int]:
    return list(experiment.question.columns) or list(range(experiment.parameters.shape[1]))


def _prior_covariance(experiment: Experiment) -> Array:
    return experiment.problem.prior.gaussian_covariance(experiment.parameters, _asked(experiment))


def posteriors(
    experiment: Experiment, fixed: list[int], points: Array, covariance: Array | None = None
) -> Iterator[LinearPosteriors]:
    """About the `points`, in runs whose error covariances fit in about 16 MB.

    `covariance` replaces the prior's.
    """
    covariance = _prior_covariance(experiment) if covariance is None else covariance
    for run in progress.each(
        np.array_split(points, math.ceil(len(points) * (len(fixed) + 4) ** 2 / 2**20))
    ):
        yield LinearPosteriors(experiment, fixed, run, covariance, _asked(experiment))


def nats(experiment: Experiment, narrowing: Array) -> Array:
    """The information about the answer, from the factor by which its covariance's determinant
    shrinks.

    For a yes or no that is only a guide. A small error σ in the parameter leaves an entropy of
    `ENTROPY_WIDTH` × σ × the prior's density at the threshold. An exponential joins that to the
    prior's own entropy at the prior's own σ. With no threshold, the entropy is simply taken to
    shrink as σ does.
    """
    question = experiment.question
    if question.kind != "yes-no":
        return 0.5 * np.log(narrowing)
    entropy = binary_entropy(experiment.problem.chance_of_yes)
    if question.threshold is None:
        return entropy * (1 - narrowing**-0.5)
    [column] = question.columns
    samples = experiment.problem.prior.density().samples
    sd = math.sqrt(_prior_covariance(experiment)[column, column])
    density_times_sd = np.mean(np.abs(samples[:, column] - question.threshold) < 0.1 * sd) / 0.2
    rate = np.clip(ENTROPY_WIDTH * density_times_sd / max(entropy, 1e-12), 1e-3, 1e3)
    return entropy * (1 - np.expm1(-rate / np.sqrt(narrowing)) / np.expm1(-rate))


def by_block(
    experiment: Experiment, fixed: list[int], candidates: Array, points: Array, added: bool = False
) -> Array:
    """(BLOCKS, candidates): the EIG with each candidate, or only what it has `added`, over each
    block of `points`.
    """
    blocks = np.arange(len(points)) % BLOCKS
    averaging = (blocks == np.arange(BLOCKS)[:, None]) / np.bincount(blocks)[:, None]
    totals = np.zeros((BLOCKS, len(candidates)))
    done = 0
    for known in posteriors(experiment, fixed, points):
        count = len(known.narrowing)
        before = nats(experiment, known.narrowing)[:, None] if added else 0
        # Candidates at a time, so that their Jacobians stay in the cache.
        size = min(max(2**15 // count, 128), 400)
        for start in range(0, len(candidates), size):
            with progress.span(
                start / len(candidates),
                min((start + size) / len(candidates), 1),
                "Scoring each place",
            ):
                after = nats(experiment, known.narrowing_with(candidates[start : start + size]))
            totals[:, start : start + size] += averaging[:, done : done + count] @ (after - before)
        done += count
    return totals


def at_each(experiment: Experiment, rows: list[int], points: Array) -> Array:
    """(points,): a whole design's information, linearised about each point."""
    return nats(
        experiment,
        np.concatenate([each.narrowing for each in posteriors(experiment, rows, points)]),
    )


def screening_points(experiment: Experiment, effort: float) -> Array:
    """The prior samples to rank by. Only those near where it turns can leave a yes or no open."""
    count = BLOCKS * max(round(SCREENING_SAMPLES * effort / BLOCKS), 2)
    question = experiment.question
    if question.kind != "yes-no":
        return experiment.parameters[:count]
    pool = experiment.parameters[: 4 * count]
    if question.threshold is None:
        distances = directions.towards_other_answer(experiment, pool)[1]
    else:
        distances = np.abs(pool[:, question.columns[0]] - question.threshold)
    return pool[np.sort(np.argsort(distances)[:count])]


def gains(experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings) -> Array:
    """What each candidate adds, on few samples. A map of thousands takes milliseconds."""
    points = screening_points(experiment, settings.effort)
    return by_block(experiment, fixed, candidates, points, added=True).mean(axis=0)


def fewest_receivers(experiment: Experiment) -> int:
    """How many it takes to pin down all the parameters."""
    return experiment.sensor.fewest_receivers(experiment.parameters.shape[1])


def share_resolved(experiment: Experiment, rows: list[int]) -> float:
    """The share of surveys in which enough of these receivers record to pin down all the
    parameters.
    """
    recording = experiment.recorded(experiment.parameters[:2048], rows).any(axis=1)
    return float(np.mean(recording.sum(axis=1) >= fewest_receivers(experiment)))


def is_unambiguous(experiment: Experiment, rows: list[int]) -> bool:
    """Whether these receivers are known to leave no mirror image."""
    return bool(experiment.sensor.is_unambiguous(experiment.places[rows]))


def holds(experiment: Experiment, rows: list[int]) -> bool:
    """Whether most surveys are known to have a single, compact posterior."""
    return is_unambiguous(experiment, rows) and share_resolved(experiment, rows) > MOSTLY_RECORDED


def _warnings(experiment: Experiment, rows: list[int], points: Array) -> tuple[str, ...]:
    """If the sensor cannot say whether linearising holds, the only sign is a result that
    changes.
    """
    if experiment.sensor.is_unambiguous(experiment.places[rows]) is None:
        if at_each(experiment, rows, points).std() > NONLINEAR_SPREAD:
            return (
                of_method(
                    "laplace",
                    "the linearised information changes greatly across the prior, so linearising "
                    "is unreliable here.",
                ),
            )
    elif not holds(experiment, rows):
        return (
            of_method(
                "laplace",
                "too few $receivers record, or they leave a mirror image, so linearising is "
                "unreliable.",
            ),
        )
    return ()


def curve(
    experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
) -> Scores:
    """The standard error is the spread over the independent blocks of samples."""
    points = (
        experiment.parameters
        if experiment.sensor.linearise
        else experiment.parameters[:MOST_DIFFERENCED]
    )
    blocks = by_block(experiment, fixed, candidates, points)
    eig = blocks.mean(axis=0)
    stderr = blocks.std(axis=0, ddof=1) / math.sqrt(BLOCKS)
    return Scores(eig, stderr, _warnings(experiment, [*fixed, candidates[np.argmax(eig)]], points))


def linear_criteria(
    experiment: Experiment, fixed: list[int], candidates: Array
) -> dict[str, Array]:
    """The D, A and E criteria of each candidate, linearised at the prior's mean.

    Each is half the log of the factor by which the determinant, the trace or the largest eigenvalue
    of the asked parameters' covariance shrinks, so each is in nats.
    """
    if directions.is_function(experiment):
        raise InputError("The linear criteria need a question about the parameters themselves.")
    samples = experiment.parameters
    asked = _asked(experiment)
    mean = samples.mean(axis=0, keepdims=True)
    covariance = _prior_covariance(experiment)
    varying = [column for column in asked if covariance[column, column] > 0]
    scales = experiment.problem.prior.scales(samples)[varying]

    def eigenvalues(matrix: Array) -> Array:
        return np.linalg.eigvalsh(matrix[np.ix_(varying, varying)] / np.outer(scales, scales))

    before = eigenvalues(LinearPosteriors(experiment, [], mean, covariance, asked).covariances[0])
    designs = (
        LinearPosteriors(experiment, [*fixed, row], mean, covariance, asked) for row in candidates
    )
    after = np.maximum([eigenvalues(each.covariances[0]) for each in designs], 1e-14 * before[0])
    return {
        "D": 0.5 * np.log(before / after).sum(axis=1),
        "A": 0.5 * np.log(before.sum() / after.sum(axis=1)),
        "E": 0.5 * np.log(before[-1] / after[:, -1]),
    }


SCREENING = Screening(
    gains,
    lambda experiment, rows, effort: at_each(
        experiment, rows, screening_points(experiment, 2 * effort)
    ).mean(),
)
ESTIMATORS = [
    Estimator(
        "laplace",
        "approximation",
        "Linearises the physics about prior samples. Exact for linear problems only.",
        "#999933",
        curve,
        title="Linearised (Laplace)",
        default_samples=512,
        answers=("all", "continuous"),
        needs=(LIKELIHOOD, GAUSSIAN_NOISE, DERIVATIVES, CONTINUOUS_PRIOR),
        quick=True,
        screening=SCREENING,
    )
]
