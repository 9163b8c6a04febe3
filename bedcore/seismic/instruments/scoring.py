"""Quick scores of whole designs that hold fibre, for a search to compare.

The referee has the last word.
"""

from collections.abc import Sequence

import numpy as np

from bedcore import estimate, progress
from bedcore.arrays import Array, Position
from bedcore.estimators import laplace
from bedcore.plan import Method, Plan
from bedcore.problems.detection import log_chances
from bedcore.problems.experiment import Experiment
from bedcore.seismic.instruments import plans
from bedcore.seismic.network.instruments import Kind
from bedcore.seismic.network.scenario import Network, network_of

STEP = 0.002
"""For derivatives, as a share of the events' spread."""
FINALISTS_EFFORT = 2
"""For `laplace.screening_points`.

All finalists share those events, so they are told apart finely.
"""


def _information_in_silence(experiment: Experiment, events: Array, merged: float) -> Array:
    """(events, 3, 3): the Fisher information of who picks and who does not, as the scores' squares
    summed.

    Each channel of a fibre counts as so many `merged` ones.
    """
    rows = experiment.rows
    steps = STEP * experiment.parameters[:256].std(axis=0)
    nearby = events[:, None] + np.vstack([np.zeros(3), np.diag(steps)])
    chances = experiment.chances(nearby.reshape(-1, 3), rows).reshape(len(events), 4, -1, len(rows))
    terms = log_chances(
        chances, experiment.recorded(events, rows)[:, None], experiment.channels_apart(rows)
    )
    scores = (terms[:, 1:] - terms[:, :1]) * np.where(
        experiment.places.kinds == Kind.FIBRE, merged**0.5, 1
    )
    scores = scores.reshape(len(events), 3, -1) / steps[:, None]
    return scores @ scores.mT


def linearised_eig(experiment: Experiment, events: Array, merged: float = 1) -> float:
    """Nats from all its rows, averaged over these `events`.

    Unlike `laplace`, it counts what silence says. For a fibre that is much: its deaf stretch points
    at the event.
    """
    parts = [
        (each.narrowing, each.covariances)
        for each in laplace.posteriors(experiment, experiment.rows, events)
    ]
    narrowing, before = map(np.concatenate, zip(*parts, strict=True))
    if experiment.sensor.silence_is_evidence:
        after = np.linalg.solve(
            np.eye(3) + before @ _information_in_silence(experiment, events, merged), before
        )
        asked = np.array(experiment.question.columns or range(3))
        narrowing *= np.linalg.det(before[:, asked[:, None], asked]) / np.linalg.det(
            after[:, asked[:, None], asked]
        )
    return float(laplace.nats(experiment, narrowing).mean())


def quick_eig(plan: Plan, design: Sequence[Position]) -> float:
    """Nats, with the existing instruments, on samples that the referee does not use.

    The sampler scores the design with few channels. What all the others add is linearised.
    """
    scenario = network_of(plan)
    whole = [*plan.existing, *design]
    seed = plan.method.seed
    coarse = network_of(plans.coarsened(plans.beside(plan, design)))

    def linearised(each: Network) -> float:
        experiment = each.experiment([whole], 4096, seed)
        return linearised_eig(experiment, laplace.screening_points(experiment, FINALISTS_EFFORT))

    with progress.span(0, 0.3):
        added = linearised(scenario) - linearised(coarse) if coarse != scenario else 0.0
    with progress.span(0.3, 1):
        return (
            added + estimate.score(coarse, Method(coarse.referee, seed=seed, effort=0.5), whole).eig
        )
