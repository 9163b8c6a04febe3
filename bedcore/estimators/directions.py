"""The direction in which an answer changes, for a question that is a function of the parameters.

Linearising can only say how well the data fix a combination of the parameters. Near any one point,
this is the combination that matters.
"""

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array
from bedcore.problems.experiment import DIFFERENCE_STEP, Experiment

OTHERS = 8
"""The nearest samples with the other answer, whose mean shows where a yes turns into a no."""


def is_function(experiment: Experiment) -> bool:
    """Whether the question is any function of the parameters, and not some of them or a threshold
    on one.
    """
    question = experiment.question
    return question.quantity is not None or (
        question.kind == "yes-no" and question.threshold is None
    )


def towards_other_answer(experiment: Experiment, points: Array) -> tuple[Array, Array]:
    """For a yes or no: the normal to its nearest boundary, (points, parameters); and the distance,
    in prior spreads.
    """
    question = experiment.question
    samples = experiment.problem.prior.density().samples[:2048]
    columns = list(question.columns)
    scales = samples[:, columns].std(axis=0)
    is_yes, sample_is_yes = (question.answer(each)[:, 0] > 0.5 for each in (points, samples))
    normals = np.zeros(points.shape)
    distances = np.full(len(points), np.inf)
    for answer in (True, False):
        which = np.flatnonzero(is_yes == answer)
        others = samples[sample_is_yes != answer][:, columns] / scales
        if len(which) and len(others):
            own = points[which][:, columns] / scales
            apart, nearest = KDTree(others).query(own, range(1, min(OTHERS, len(others)) + 1))
            normals[np.ix_(which, np.array(columns))] = (
                others[nearest].mean(axis=1) - own
            ) / scales
            distances[which] = apart[:, 0]
    return normals, distances


def gradients(experiment: Experiment, points: Array) -> Array:
    """Of the answer at the `points`, (points, parameters), up to a factor.

    They are zero where it does not change.
    """
    if experiment.question.kind == "yes-no":
        return towards_other_answer(experiment, points)[0]
    steps = DIFFERENCE_STEP * experiment.spreads(points)
    moves = steps[:, :, None] * np.eye(points.shape[1])
    ahead, behind = (
        experiment.problem.values(points[:, None] + each)[..., -1] for each in (moves, -moves)
    )
    return (ahead - behind) / steps
