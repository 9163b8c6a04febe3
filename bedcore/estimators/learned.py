"""The estimators that train. Their code is in `neural`, which loads torch only when first used."""

import importlib
from collections.abc import Callable

from bedcore import progress
from bedcore.arrays import Array
from bedcore.estimators.base import EVERY_QUESTION, Estimator, Scores, Settings
from bedcore.table import Table

SAMPLES = 20_000


def _lazily(module: str, function: str) -> Callable[[Table, list[int], Array, Settings], Scores]:
    def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
        progress.report(0, "Preparing to train")
        result: Scores = getattr(importlib.import_module(f"bedcore.estimators.neural.{module}"), function)(
            table, fixed, candidates, settings
        )
        return result

    return curve


ESTIMATORS = [
    Estimator(
        "var-marginal",
        "upper bound",
        "Fits a Gaussian mixture to the data. Quick, and suits few receivers.",
        "#CC79A7",
        _lazily("marginal", "var_marginal"),
        SAMPLES,
        trains=True,
    ),
    Estimator(
        "var-posterior",
        "lower bound",
        "Trains a network to give the posterior. Suits many receivers and any question.",
        "#8877DD",
        _lazily("posterior", "var_posterior"),
        SAMPLES,
        answers=EVERY_QUESTION,
        trains=True,
    ),
    Estimator(
        "infonce",
        "lower bound",
        "Trains a critic to pick the true answer out of K. It cannot exceed ln K.",
        "#44AA99",
        _lazily("contrastive", "infonce"),
        SAMPLES,
        answers=EVERY_QUESTION,
        trains=True,
    ),
    Estimator(
        "flo",
        "lower bound",
        "A contrastive bound with no ceiling, at the price of more variance.",
        "#AA4499",
        _lazily("contrastive", "flo"),
        SAMPLES,
        answers=EVERY_QUESTION,
        trains=True,
    ),
]
