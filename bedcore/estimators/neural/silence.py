"""What the pattern s of recorded and silent data says of the parameters, as an upper bound needs
it.

The EIG is the sum of that and of what the recorded data add. The first is at most the mean of ln
p(s | m) − ln q(s).
"""

import numpy as np

from bedcore.arrays import Array
from bedcore.estimators.standardising import Receivers
from bedcore.problems.detection import log_chance
from bedcore.problems.experiment import Experiment

COUNTED = 3
"""One in this many samples is counted for q: the first ones, which are never scored."""


def _log_fitted_chance(recorded: Array, count: Array) -> Array:
    """ln q, (samples,), of `recorded` (rows, channels, samples).

    `count` is of the data recorded before them.

    Each datum's chance is its frequency, among the samples that have recorded as many, and agree on
    the channel before.
    """
    total = np.zeros(len(count))
    some = slice(len(count) // COUNTED)
    for receiver in recorded:
        previous = np.zeros(len(count), bool)
        for datum in receiver:
            context = 2 * count + previous
            cases = np.bincount(context[some], minlength=context.max() + 1)
            tallies = np.bincount(context[some], datum[some], len(cases))
            chances = ((tallies + 0.5) / (cases + 1))[context]
            total += np.log(np.where(datum, chances, 1 - chances))
            count = count + datum
            previous = datum
    return total


def _log_true_chance(experiment: Experiment, receivers: Receivers) -> Array:
    """ln p(s | m) of each receiver, (rows, samples)."""
    rows = receivers.rows
    apart = experiment.channels_apart(receivers.rows)
    chances = experiment.chances(experiment.parameters, rows)
    logs = np.empty((len(rows), experiment.samples))
    for index, recorded in enumerate(receivers.recorded):
        own = slice(index, index + 1)
        logs[index] = log_chance(
            chances[..., own], recorded.T[..., None], None if apart is None else apart[own]
        )
    return logs


def log_ratios_of_silence(experiment: Experiment, fixed: Receivers, candidates: Receivers) -> Array:
    """(candidates, samples): ln p(s | m) − ln q(s), for the `fixed` receivers together with each
    candidate.
    """
    ratios = _log_true_chance(experiment, candidates)
    if len(fixed.rows):
        ratios += _log_true_chance(experiment, fixed).sum(axis=0)
        ratios -= _log_fitted_chance(fixed.recorded, np.zeros(experiment.samples, int))
    count = fixed.recorded.sum(axis=(0, 1))
    return ratios - [_log_fitted_chance(recorded[None], count) for recorded in candidates.recorded]
