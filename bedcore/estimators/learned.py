"""The estimators that train. Their code is in `neural`, which loads torch only when first used."""

import importlib
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from bedcore.arrays import Array
from bedcore.estimators.base import EVERY_QUESTION, Estimator, Kind, Scores, Settings
from bedcore.estimators.needs import CONTINUOUS_PRIOR, LIKELIHOOD
from bedcore.problems.experiment import Experiment


def _entropy_of_answer(experiment: Experiment) -> float:
    """In nats, from the samples' frequencies. It is infinite unless most answers repeat."""
    answers = experiment.question.answer(experiment.parameters)
    if not answers.size or len(np.unique(answers[:, 0])) > len(answers) / 2:
        return np.inf
    counts = np.unique(answers, axis=0, return_counts=True)[1]
    return (
        float(special.entr(counts / len(answers)).sum())
        if len(counts) <= len(answers) / 2
        else np.inf
    )


def _within_reason(scores: Scores, most: float) -> Scores:
    """No gain is above `most` or below zero.

    A negative score leaves a trace, so that a search can still rank it.
    """
    trace = 1e-12 * special.expit(scores.eig)
    return replace(scores, eig=np.minimum(np.maximum(scores.eig, trace), most))


def _learned(
    name: str, title: str, module: str, kind: Kind, colour: str, summary: str, **more: Any
) -> Estimator:
    load = partial(importlib.import_module, f"bedcore.estimators.neural.{module}")

    def curve(
        experiment: Experiment, fixed: list[int], candidates: Array, settings: Settings
    ) -> Scores:
        scores = getattr(load(), name.replace("-", "_"))(experiment, fixed, candidates, settings)
        return _within_reason(
            scores, np.inf if kind == "upper bound" else _entropy_of_answer(experiment)
        )

    # A lower bound needs only simulations, unless its line says otherwise.
    needs = (LIKELIHOOD,) if kind != "lower bound" else ()
    usual: dict[str, Any] = {"default_samples": 20_000, "answers": EVERY_QUESTION, "needs": needs}
    return Estimator(
        name, kind, summary, colour, curve, trains=True, load=load, title=title, **usual | more
    )


ESTIMATORS = [
    _learned(
        "var-marginal",
        "Variational marginal",
        "marginal",
        "upper bound",
        "#CC79A7",
        "Fits a Gaussian mixture to the data. Quick, and suits few receivers.",
        answers=("all",),
    ),
    _learned(
        "var-posterior",
        "Variational posterior",
        "posterior",
        "lower bound",
        "#8877DD",
        "Trains a network to give the posterior. Suits many receivers and any question.",
    ),
    _learned(
        "infonce",
        "InfoNCE",
        "contrastive",
        "lower bound",
        "#8C564B",
        "Trains a critic to pick the true answer out of K. It cannot exceed ln K.",
    ),
    _learned(
        "flo",
        "FLO",
        "contrastive",
        "lower bound",
        "#AA4499",
        "A contrastive bound with no ceiling, at the price of more variance.",
    ),
    _learned(
        "flow",
        "Normalising flow",
        "flow",
        "lower bound",
        "#00B8C4",
        "The variational posterior with splines in place of Gaussians. Slower.",
        default_samples=50_000,
    ),
    _learned(
        "vnmc",
        "Variational nested MC",
        "proposal",
        "upper bound",
        "#EE3377",
        "Nested Monte Carlo with inner samples from the learned posterior. It closes in from "
        "above.",
        answers=("all",),
        needs=(LIKELIHOOD, CONTINUOUS_PRIOR),
    ),
    _learned(
        "ace",
        "Adaptive contrastive",
        "proposal",
        "lower bound",
        "#5544CC",
        "As variational nested MC, with the truth among the inner samples. It closes in from "
        "below.",
        answers=("all",),
        needs=(LIKELIHOOD, CONTINUOUS_PRIOR),
    ),
    _learned(
        "nwj",
        "NWJ critic",
        "ratio",
        "lower bound",
        "#BB5566",
        "Trains a critic to be the log ratio of posterior to prior. Unsteady above a few nats.",
    ),
    _learned(
        "jsd",
        "Jensen-Shannon critic",
        "ratio",
        "lower bound",
        "#FF8877",
        "Trains that critic to tell true pairs from shuffled ones. Steadier, and a little looser.",
    ),
    _learned(
        "marginal-likelihood",
        "Marginal and likelihood",
        "marginal_likelihood",
        "approximation",
        "#667788",
        "Fits mixtures to the data, with and without the answer. With one Gaussian, it is D_N for "
        "any question.",
    ),
]
