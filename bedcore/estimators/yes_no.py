"""What weighted samples of posteriors say about a yes or no, without mistaking their own scatter
for knowledge.

The share of the weight that says yes is a noisy estimate of its chance. Its entropy therefore reads
low, and the larger of yes and no reads high, even if the data say nothing. Splitting each survey's
samples into two halves shows how much.

A tally is (surveys, halves, answers): the share of a survey's weight in each half, for a no and for
a yes.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from bedcore.arrays import Array
from bedcore.estimators.draws import weighted_mean


class Chance(NamedTuple):
    """Of a right answer, for one who gives the likelier answer after each survey."""

    value: float
    stderr: float
    gap: float = 0.0
    """Between the readings that are too high and too low.

    Only more samples for each survey narrow it.
    """


def tally(weights: Array, is_yes: Array) -> Array:
    """From `weights` (surveys, samples) and answers that broadcast to them.

    Alternate samples make the halves.
    """
    totals = np.empty((len(weights), 2, 2))
    for half in range(2):
        own = weights[:, half::2]
        totals[:, half, 1] = np.einsum("...i,...i->...", own, is_yes[..., half::2])
        totals[:, half, 0] = np.maximum(own.sum(axis=1) - totals[:, half, 1], 0)
    return totals / totals.sum(axis=(1, 2), keepdims=True)


def chance_of_yes(tallies: Array) -> Array:
    """After each survey."""
    return tallies[..., 1].sum(axis=1).clip(0, 1)


def entropies(tallies: Array) -> Array:
    """Nats left after each survey, by the jackknife: a half reads twice as far below the truth as
    the whole does.
    """
    whole = special.entr(tallies.sum(axis=1)).sum(axis=1)
    joint_entropy = special.entr(tallies).sum(axis=(1, 2))
    within_halves = joint_entropy - special.entr(tallies.sum(axis=2)).sum(axis=1)
    return 2 * whole - within_halves


def by_guessing(prior_yes: float) -> Chance:
    """With no data."""
    return Chance(max(prior_yes, 1 - prior_yes), 0.0)


def right_answers(tallies: Array, weights: Array, prior_yes: float, control: Array) -> Chance:
    """Over stratified surveys with these `weights`, and a `control` variate.

    It is never below that `by_guessing`.

    Choosing and scoring on the same samples reads high. Choosing on one half and scoring on the
    other reads low, and twice as far, so the truth lies two thirds of the way up. But if the second
    reading is no better than guessing, all that the first one gains is luck. So the step up shrinks
    with the share of the gain that the second confirms.
    """
    yes = chance_of_yes(tallies)
    guess = by_guessing(prior_yes).value
    # A half with no weight takes the whole's answer.
    of_halves = (tallies[..., 1] + 1e-12 * yes[:, None]) / (tallies.sum(axis=2) + 1e-12)
    crossed = np.where(of_halves[:, ::-1] > 0.5, of_halves, 1 - of_halves).mean(axis=1)
    high = weighted_mean(np.maximum(yes, 1 - yes), weights, control[None])[0]
    low, variance = weighted_mean(crossed, weights, control[None])
    gap = max(float(high - low), 0)
    confirmed = np.clip((low - guess) / max(float(high - guess), 1e-12), 0, 1)
    value = np.clip(low + 2 / 3 * gap * confirmed, guess, 1)
    return Chance(float(value), math.sqrt(variance + (gap / 4) ** 2), float(gap))
