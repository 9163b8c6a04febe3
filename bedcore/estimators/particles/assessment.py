"""A design's nats and errors, averaged over simulated surveys that each have particles of their own.

Each survey's truth counts as one more particle. With it the evidence gives a lower bound on the EIG, and without it
an upper one (Foster and others 2020). Their leading errors are opposite, so the estimate lies halfway, and their gap
shows any posterior that the particles missed.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy import special

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators.draws import error_scatter, variance_of_mean
from bedcore.estimators.particles.experiment import Experiment
from bedcore.estimators.particles.sampling import Particles, draw
from bedcore.runtime.memo import Memo
from bedcore.table import Table

SURVEYS, PARTICLES = 512, 96
"""In one batch; and for one survey's first try."""
TOLERANCE = 0.015
"""The standard error at which no further batch is added: in nats, and as a share of the errors."""
PASSABLE = 0.04
"""The same for the errors alone, once the usual budget is spent."""
DOUBT_WORTH_A_WARNING, LOST = 0.15, 0.6
"""Nats, at worst. The bias itself is several times smaller."""
Columns = dict[str, Array]
_assessments = Memo(megabytes=4)
"""The referee and the errors in the user's units share each one."""


@dataclass(frozen=True, eq=False)
class Assessment:
    eig: float
    stderr: float
    errors: Array
    """The root-mean-square error of the posterior mean, for each of the simulator's quantities."""
    error_scatter: float
    """The largest of their standard errors, as a share of each."""
    chance: float | None
    warnings: tuple[str, ...]
    evaluations: int
    lost: bool
    """Most posteriors were beyond the particles, and more work would not help."""


def in_order(parts: Iterable[Columns]) -> Columns:
    """Joined, in the order of their column `survey`."""
    first, *others = parts
    joined = {name: np.concatenate([each[name] for each in (first, *others)]) for name in first}
    return {name: column[joined["survey"].argsort()] for name, column in joined.items()}


def collected(batches: Iterable[Particles], summary: Callable[[Particles], Columns]) -> Columns:
    return in_order(summary(batch) | {"survey": batch.surveys} for batch in batches)


def _others(weights: Array) -> Array:
    """The weight of all but each particle. Any of them could have been the truth, so each is left out in turn."""
    return np.maximum(1 - weights, 1e-3)


def _evidence(batch: Particles) -> Columns:
    weights = batch.weights
    gap = -(weights * np.log(_others(weights))).sum(axis=1) - np.log1p(1 / (weights.shape[1] - 1))
    # A posterior that was not found, or only with a hint, may be out by a nat or by half of one.
    return {"log evidence": batch.log_evidence - gap / 2, "doubt": gap + ~batch.fits + 0.5 * batch.hinted}


def _summary(experiment: Experiment, batch: Particles) -> Columns:
    weights, asked = batch.weights, experiment.asked
    offsets = batch.parameters - weights[:, None] @ batch.parameters
    squares = offsets**2
    variances = (weights[:, None] @ squares)[:, 0]
    columns = _evidence(batch) | {
        "log likelihood": (weights * batch.log_likelihood).sum(axis=1),
        "log prior": (weights * batch.log_prior).sum(axis=1),
        "variances": variances,
        # A hinted survey also stands for like ones that missed a mode unnoticed, which only its true miss allows for.
        "square misses": squares[:, 0] if batch.hinted else variances / _others((weights**2).sum(axis=1))[:, None],
        "true score": (squares[:, 0, asked] / np.maximum(variances[:, asked], 1e-300)).mean(axis=1),
    }
    if experiment.table.kind == "yes-no":
        answers = experiment.simulator.answer(batch.parameters.reshape(weights.size, -1)).reshape(weights.shape)
        columns["yes"] = (weights * answers).sum(axis=1).clip(0, 1)
    return columns


def survey_columns(experiment: Experiment, truths: Array, observed: Array, size: int) -> Columns:
    """Each survey's `gain` in nats, a `control` that averages zero over surveys, and what else it says."""
    prior, asked, count = experiment.prior, experiment.simulator.asked, len(truths)
    with progress.span(0, 0.5 if experiment.has_nuisances else 1):
        found = collected(
            draw(experiment, experiment.frame(count), observed, size, truths), partial(_summary, experiment)
        )
    if experiment.table.kind == "yes-no":
        before = experiment.simulator.answer(prior.samples).mean()
        doubt = [special.entr(yes) + special.entr(1 - yes) for yes in (before, found["yes"])]
        return found | {"gain": doubt[0] - doubt[1], "control": np.zeros(count)}
    if experiment.table.kind == "continuous" and not np.ptp(prior.samples[:, asked]):
        return found | {"gain": np.zeros(count), "control": np.zeros(count)}
    if not experiment.has_nuisances:
        return found | {
            "gain": found["log likelihood"] - found["log evidence"],
            "control": found["log prior"] + prior.entropy,
        }
    # The answer's posterior density at its true value is p(answer, data) / p(data), so it is never cut into classes.
    with progress.span(0.5, 1):
        held = collected(draw(experiment, experiment.frame(count, truths), observed, size, truths), _evidence)
    gain = held["log evidence"] - found["log evidence"] + experiment.answer_entropy
    return found | {
        "gain": gain,
        "control": found["true score"] - 1,
        "doubt": np.maximum(found["doubt"], held["doubt"]),
    }


def summed_up(experiment: Experiment, found: Columns) -> Assessment:
    """Of surveys that come in pairs of like ones. Whatever scatter the control explains is taken off the gains."""
    weights = found["weight"]
    gains, control = weights * found["gain"], weights * found["control"]
    steps = control[::2] - control[1::2]
    gains -= control * ((gains[::2] - gains[1::2]) @ steps) / max(steps @ steps, 1e-9 * len(steps))
    misses = weights * found["square misses"][:, experiment.simulator.quantities].T
    squares, doubt = misses.mean(axis=1), np.mean(weights * found["doubt"])
    scatter = error_scatter(misses)
    chance = float(np.mean(weights * np.maximum(found["yes"], 1 - found["yes"]))) if "yes" in found else None
    warnings = []
    if doubt > DOUBT_WORTH_A_WARNING:
        warnings.append(
            "importance: even particles of their own cannot follow these posteriors, so the EIG and the errors are "
            "unreliable. The noise is too small for the precision of the physics, or the posteriors are very twisted."
        )
    if experiment.prior.poorly_fitted:
        warnings.append(
            "importance: no density could be fitted well to this prior, so the EIG and the errors are unreliable. "
            "Give the scenario a log_prior."
        )
    stderr = math.sqrt(variance_of_mean(gains))
    return Assessment(
        max(float(gains.mean()), 0),
        stderr,
        np.sqrt(squares),
        scatter,
        chance,
        tuple(warnings),
        experiment.evaluations,
        bool(doubt > LOST),
    )


def assess(table: Table, rows: list[int], seed: int, care: float = 1, once: bool = False) -> Assessment:
    """Batches of surveys are added until the averages are precise, unless `once` will do.

    `care` scales the work, and so does a sample count below auto's or above the referee's.
    """
    care *= max(table.samples / 8192, min(table.samples / 4096, 1)) ** 0.5
    experiment, size = Experiment(table, rows, seed), round(PARTICLES * max(table.samples / 8192, 1) ** 0.5)
    count = int(2 ** np.clip(round(math.log2(SURVEYS * care)), 5, math.log2(SURVEYS)))
    tolerance, most = TOLERANCE / math.sqrt(care), 1 if once or care <= 0.5 else round(min(4 * care, 32))
    # Where surveys cost more, the nats settle for fewer. The errors do so only once they are passable.
    cost = (1 + experiment.has_nuisances) * (1 if experiment.prior.samples.shape[1] <= 5 else 2)

    def compute() -> Assessment:
        parts = []
        for _ in progress.each(range(most if most == 1 or cost > 1 else 3 * most)):
            truths, observed, weights = experiment.surveys_with_tails(count)
            parts.append(survey_columns(experiment, truths, observed, size) | {"weight": weights})
            result = summed_up(experiment, {name: np.concatenate([each[name] for each in parts]) for name in parts[0]})
            # A yes or no holds under a nat, so it is wanted more finely.
            scatter = max(result.stderr * (4 if table.kind == "yes-no" else 1), result.error_scatter)
            if result.lost or scatter < tolerance or (len(parts) * cost >= most and result.error_scatter < PASSABLE):
                break
        return result

    simulator = experiment.simulator
    design = (simulator.positions[rows].tobytes(), table.noise[rows].tobytes(), table.noise_shape)
    result = _assessments.get((simulator.key, simulator.fresh, design, seed, care, size, most), compute)
    simulator.runs.append(result.evaluations)
    return result
