"""The biases of a log evidence that is estimated by importance sampling, and how each is removed.

Let Z be the evidence, Ẑ the mean of N weights, and V = var(Ẑ) / Z². A logarithm is concave, so to
second order

    E[ln Ẑ] = ln Z − V/2.

The truth is itself a draw from the posterior, so its weight is Z (1 + N V₀) on average, where V₀ is
what V would be for independent draws. Adding it as one more particle therefore raises ln Ẑ by V₀:

    E[ln Ẑ with the truth] = ln Z + V₀ − V/2.

These are the two sides of Foster and others (2020): without the truth the EIG reads high, and with
it low. To get ln Z from the second, take off V₀/2, which is half of `truth_gap`, and (V₀ − V)/2,
which is `stratification_bias`.

Two things make the truth not quite a posterior draw. The size of a sensor's errors may depend on
the parameters, and is not used as evidence, so the EIG is that of an analysis which ignores it. And
a search that missed the truth is repeated with a hint, which `unnoticed_misses` allows for.
"""

import numpy as np

from bedcore.arrays import Array


def weight_of_others(weights: Array) -> Array:
    """One less each normalised weight.

    The floor limits what one overwhelming particle can do to a mean.
    """
    return np.maximum(1 - weights, 1e-3)


def truth_gap(weights: Array) -> Array:
    """ln Ẑ with the truth, less ln Ẑ without it, from normalised `weights` (surveys, 1 + N) that
    include the truth's.

    Leaving out a particle of weight W multiplies Ẑ by (1 − W)(N + 1)/N. Each particle could have
    been the truth, with a chance equal to its weight, so this averages over them all. For many
    particles it tends to V₀.
    """
    drawn = weights.shape[1] - 1
    return -(weights * np.log(weight_of_others(weights))).sum(axis=1) - np.log1p(1 / drawn)


def stratification_bias(weights: Array, components: int) -> Array:
    """(V₀ − V)/2, from the normalised `weights` (surveys, N) of particles from equal `components`,
    in order.

    Each component of the proposal gets exactly n = N / components particles. Such stratified draws
    scatter less. With Tₖ the weight from component k, the sample variances give V₀ = ΣW² − 1/N and
    V = (n ΣW² − ΣTₖ²) / (n − 1).
    """
    surveys, drawn = weights.shape
    each = drawn // components
    squares = (weights**2).sum(axis=1)
    squared_totals = (weights.reshape(surveys, components, each).sum(axis=2) ** 2).sum(axis=1)
    independent = squares - 1 / drawn
    stratified = (each * squares - squared_totals) / (each - 1)
    return (independent - stratified) / 2


def unnoticed_misses(log_found: Array) -> Array:
    """Nats to add to the log evidence of a survey whose first search found only a share f =
    exp(`log_found`) of it.

    A missed mode is noticed only if the truth lies in it, which has the chance 1 − f. So for each
    survey like this one that is noticed and searched again, f / (1 − f) are not, and each of those
    is short by −ln f. It pays for them.
    """
    log_found = np.clip(log_found, -30, -1e-3)
    return -log_found / np.expm1(-log_found)
