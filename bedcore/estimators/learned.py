"""The estimators that train. Their code is in `neural`, which loads torch only when first used."""

import importlib
from functools import partial
from typing import Literal

from bedcore.arrays import Array
from bedcore.estimators.base import EVERY_QUESTION, Estimator, Scores, Settings
from bedcore.table import Table


def _learned(
    name: str, module: str, kind: Literal["upper bound", "lower bound"], colour: str, summary: str
) -> Estimator:
    load = partial(importlib.import_module, f"bedcore.estimators.neural.{module}")

    def curve(table: Table, fixed: list[int], candidates: Array, settings: Settings) -> Scores:
        return getattr(load(), name.replace("-", "_"))(table, fixed, candidates, settings)

    answers = EVERY_QUESTION if kind == "lower bound" else EVERY_QUESTION[:1]
    return Estimator(name, kind, summary, colour, curve, 20_000, answers, trains=True, load=load)


ESTIMATORS = [
    _learned(
        "var-marginal",
        "marginal",
        "upper bound",
        "#CC79A7",
        "Fits a Gaussian mixture to the data. Quick, and suits few receivers.",
    ),
    _learned(
        "var-posterior",
        "posterior",
        "lower bound",
        "#8877DD",
        "Trains a network to give the posterior. Suits many receivers and any question.",
    ),
    _learned(
        "infonce",
        "contrastive",
        "lower bound",
        "#44AA99",
        "Trains a critic to pick the true answer out of K. It cannot exceed ln K.",
    ),
    _learned(
        "flo",
        "contrastive",
        "lower bound",
        "#AA4499",
        "A contrastive bound with no ceiling, at the price of more variance.",
    ),
]
