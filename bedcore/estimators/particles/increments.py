"""What each candidate adds to the fixed receivers: quadrature's sum over bins, on each survey's own particles."""

from functools import partial
from itertools import pairwise

import numpy as np

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators.kernels import LANES
from bedcore.estimators.particles.assessment import Columns, collected
from bedcore.estimators.particles.experiment import Experiment
from bedcore.estimators.particles.sampling import Particles, draw
from bedcore.estimators.quadrature import Gains
from bedcore.table import Table

SIZES = (64, 512, 4096)
"""Particles a survey. A datum that adds n nats needs about e^n times as many as one that adds little."""
TOO_FEW, HOPELESS = 0.15, 0.66
"""Nats by which half the particles read lower than all. It is ln 2 when each of them stands alone."""


def _added(experiment: Experiment, candidates: Array, size: int, batch: Particles) -> Columns:
    """A sum over few particles reads low, and over half of them twice as low. So the difference is added back."""
    # Light particles are thinned at random, and those that stay carry the weight of the rest.
    weights = np.maximum(batch.weights, 1 / size) * (experiment.rng.random(batch.weights.shape) < batch.weights * size)
    together, yes_no = max(min(LANES // 3, 2048 // size), 1), experiment.table.kind == "yes-no"
    readings = []
    for start in range(0, len(weights), together):
        own = weights[start : start + together]
        survey, particle = np.nonzero(own)
        parameters = batch.parameters[start + survey, particle]
        data = experiment.data(parameters, candidates).T
        if not np.isfinite(data.sum()):
            data = np.nan_to_num(data, posinf=0, neginf=0)
        # Surveys share the bins, each about its own mean.
        centred, edges = np.empty(data.shape, np.float32), np.searchsorted(survey, np.arange(len(own) + 1))
        for first, last in pairwise(edges):
            centred[:, first:last] = data[:, first:last] - data[:, first:last].mean(axis=1, keepdims=True)
        # Three lanes a survey: all its particles, and each half of them. No lane may be quite empty.
        lanes, places = np.full((len(survey), LANES), 1e-20, np.float32), np.arange(len(survey))
        lanes[places, 3 * survey] = lanes[places, 3 * survey + 1 + places % 2] = own[survey, particle]
        answers = experiment.simulator.answer(parameters)[:, 0] if yes_no else np.empty(0)
        classes = [np.flatnonzero(answers == answer) for answer in np.unique(answers)]
        gains = Gains(centred, classes, experiment.shape)
        read = np.array(gains(lanes))[..., : 3 * len(own)].reshape(2, len(candidates), -1, 3)
        read[0, ..., 1:] -= gains.clipped  # Too wide for the bins: no number of particles will do.
        readings.append(read)
    (about_all, about_class), halves = np.concatenate(readings, axis=2).transpose(0, 3, 2, 1), slice(1, 3)
    return {
        "gain": 2 * about_class[0] - about_class[halves].mean(axis=0),
        "shortfall": about_all[0] - about_all[halves].mean(axis=0),
    }


def increments(
    table: Table, fixed: list[int], candidates: Array, surveys: int, seed: int, hasty: bool = False
) -> Array | None:
    """Nats, (candidates, surveys). None if one datum says more than any of the `SIZES` can show.

    `hasty` gains are good enough to rank candidates by.
    """
    experiment = Experiment(table, fixed, seed)
    for attempt, size in enumerate(progress.each(SIZES)):
        truths, observed = experiment.surveys(count := max(surveys // 4**attempt, 16))
        added = partial(_added, experiment, candidates, size)
        found = collected(draw(experiment, experiment.frame(count), observed, size, truths, hasty), added)
        gains, shortfall = found["gain"], found["shortfall"].mean(axis=0).max()
        if shortfall > HOPELESS:
            break
        if shortfall < TOO_FEW * (1 + hasty):
            if experiment.has_nuisances:  # Less what the datum would still say if the answer were known.
                gains -= collected(
                    draw(experiment, experiment.frame(count, truths), observed, size, truths, hasty), added
                )["gain"]
            experiment.simulator.runs.append(experiment.evaluations)
            return gains.T.astype(float)
    return None
