"""Drawing each survey's particles about its tangents, and weighting them by prior times likelihood over proposal."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators.particles.algebra import least_squares, place
from bedcore.estimators.particles.experiment import Experiment, Frame
from bedcore.estimators.particles.tangents import Tangents, find_tangents

ROUNDS = ((1, 1), (3, 4), (8, 16))
"""Factors on the tangents and the particles. A survey goes on to the next round while too few particles count."""
ENOUGH = 1 / 8
"""Of the first round's particles."""
LOOSENESS = (1.0, 1.0, 1.5, 3.0)
"""Factors on the noise, taken by the tangents in turn. The looser ones catch what curves away from the others."""
REACH = (1.0, 1.0, 1.0, 1.0, 0.35, 0.35, 0.12, 0.35)
"""Likewise on the prior's spread. Short tangents suit tight bends and small clusters, but only in few dimensions."""


class Particles(NamedTuple):
    """Of some of the surveys. Arrays are (surveys, particles, ...). A known truth is the first particle."""

    surveys: Array
    parameters: Array
    weights: Array
    log_prior: Array
    log_likelihood: Array
    log_evidence: Array
    fits: Array
    """Whether anything was found that explains the data as well as noise allows."""
    hinted: bool = False
    """The data alone led the search past the truth, so it was told where that is."""


def _log_mean(terms: Array, axis: int) -> Array:
    peak = terms.max(axis=axis, keepdims=True)
    return peak + np.log(np.exp(np.maximum(terms - peak, -60)).mean(axis=axis, keepdims=True))


def _propose(experiment: Experiment, tangents: Tangents, each: int, truths: Array | None) -> tuple[Array, Array]:
    """`each` draws from a Student's t at every tangent, after any `truths`; and the mixture's log density at them."""
    (surveys, count, size, receivers), known, rng = tangents.slopes.shape, int(truths is not None), experiment.rng
    looseness = np.resize(LOOSENESS, count)[:, None]
    reach = np.tile(np.resize(REACH if size <= 3 else 1.0, count), surveys)
    moves, roots, _ = least_squares(
        (tangents.slopes / looseness[..., None]).reshape(len(reach), size, receivers),
        (tangents.residuals / looseness).reshape(len(reach), receivers),
        1 / reach,
        -tangents.points.reshape(-1, size) * reach[:, None] ** 2,
    )
    centres, roots = tangents.points + moves.reshape(surveys, count, size), roots.reshape(surveys, count, size, size)
    particles = known + count * each
    # The same tails cost more in more dimensions.
    freedom = 2 + size if experiment.shape.freedom else 4 + 3 * size
    stretch = np.sqrt(freedom / rng.chisquare(freedom, (surveys, particles)))
    points = rng.standard_normal((size, surveys, particles), np.float32) * stretch
    if truths is not None:
        points[..., 0] = truths.T
    distances = place(points, known, centres, roots)
    terms = np.log(np.einsum("skzz->ksz", roots)).sum(axis=2, keepdims=True)
    terms = terms - (freedom + size) / 2 * np.log(1 + distances / freedom)
    peak = math.lgamma((freedom + size) / 2) - math.lgamma(freedom / 2) - size / 2 * math.log(freedom * math.pi)
    return points.transpose(1, 2, 0), peak + _log_mean(terms, 0)[0]


def _shares(log_weights: Array) -> Array:
    offsets = log_weights - log_weights.max(axis=1, keepdims=True)
    weights = np.exp(np.maximum(offsets, -60)) * (offsets > -60)
    return weights / weights.sum(axis=1, keepdims=True)


def _unnoticed(log_found: Array) -> Array:
    """Nats of evidence lost in like surveys, whose truth lay in the share that was found, and so gave no sign.

    For each survey that does, there are found / (1 - found) of them, and each is short by -ln(found).
    """
    log_found = np.clip(log_found, -30, -1e-3)
    return -log_found / np.expm1(-log_found)


def _weighted(
    experiment: Experiment,
    frame: Frame,
    surveys: Array,
    observed: Array,
    tangents: Tangents,
    each: int,
    truths: Array | None,
) -> tuple[Particles, Array]:
    """With the log weights of the drawn particles alone."""
    points, log_proposal = _propose(experiment, tangents, each, truths)
    parameters, log_volume = frame.parameters(surveys, points)
    parameters, log_prior = experiment.possible(parameters)
    log_likelihood = experiment.log_likelihood(observed[:, None] - experiment.seen(surveys, parameters))
    log_weights = log_prior + log_likelihood + log_volume - log_proposal
    receivers = observed.shape[1]
    fits = tangents.misfit < receivers * experiment.shape.entropy + 3 * math.sqrt(receivers) + 2
    particles = Particles(
        surveys, parameters, _shares(log_weights), log_prior, log_likelihood, _log_mean(log_weights, 1)[:, 0], fits
    )
    return particles, log_weights[:, truths is not None :]


def draw(
    experiment: Experiment,
    frame: Frame,
    observed: Array,
    size: int,
    truths: Array | None = None,
    hasty: bool = False,
    rounds: int = len(ROUNDS),
) -> Iterator[Particles]:
    """Every survey once, in batches, each with `size` particles or more.

    A truth is a draw from its own posterior. So if it outweighs all the particles, they missed a mode, and the survey
    is searched again from there. If `hasty`, a survey is tried again only if nothing fitted its data.
    """
    waiting, finished = {(0, False): list(range(len(observed)))}, 0
    blind_evidence, last = np.zeros(len(observed)), rounds - 1
    while waiting:
        attempt, hinted = min(waiting)
        # A tangent costs a run of the physics for each dimension, and many receivers leave few modes to find.
        count = min(4 * max(1 if frame.size > 5 and observed.shape[1] > 3 else 2, size // 128), 32) * ROUNDS[attempt][0]
        each, queue = math.ceil(size * ROUNDS[attempt][1] / count), waiting.pop((attempt, hinted))
        batch = max(2**19 // (count * each * (frame.size + observed.shape[1] + count)), 1)
        for surveys in (np.array(queue[start : start + batch]) for start in range(0, len(queue), batch)):
            progress.report(finished / len(observed), "Drawing particles where each posterior is")
            truth = None if truths is None else frame.points(surveys, truths[surveys])
            tangents = find_tangents(experiment, frame, surveys, observed[surveys], count, truth if hinted else None)
            found, log_weights = _weighted(experiment, frame, surveys, observed[surveys], tangents, each, truth)
            drawn = _shares(log_weights)
            crowding = (drawn**2).sum(axis=1)
            poor = (~found.fits | ((crowding * ENOUGH * size > 1) & (not hasty))) & (attempt < last)
            missed = ~poor & (found.weights[:, 0] > 0.5) & (truth is not None and not hinted and not hasty)
            for again, with_hint in ((poor, hinted), (missed, True)):
                if again.any():
                    waiting.setdefault((min(attempt + 1, last), with_hint), []).extend(surveys[again])
            # Equal shares for the tangents remove some of the scatter that `assessment` corrects the evidence for.
            by_tangent = (drawn.reshape(-1, count, each).sum(axis=2) ** 2).sum(axis=1)
            found.log_evidence[:] -= ((by_tangent - crowding) / (each - 1) - 1 / drawn.shape[1]) / 2
            if hinted:
                found.log_evidence[:] += _unnoticed(blind_evidence[surveys] - found.log_evidence)
            else:
                blind_evidence[surveys] = _log_mean(log_weights, 1)[:, 0]
            if (done := ~poor & ~missed).any():
                finished += done.sum()
                yield Particles(*(values[done] for values in found[:-1]), hinted=hinted)  # type: ignore[misc]
