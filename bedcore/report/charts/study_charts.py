"""Pictures of a study's rows."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from bedcore.arrays import Array
from bedcore.estimators import REGISTRY
from bedcore.report import amounts
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import PRIOR, Figure, Key
from bedcore.results.study import Row

HEIGHT = 290


def frame_of(rows: list[Row]) -> pd.DataFrame:
    """With each reading's `error`, in nats."""
    frame = pd.DataFrame(map(asdict, rows))
    return frame.assign(error=frame["eig"] - frame["reference_eig"])


def _colour(name: object) -> str:
    return REGISTRY[name].colour if isinstance(name, str) and name in REGISTRY else PRIOR


def _over_budgets(
    title: str, y: Axis, frame: pd.DataFrame, column: str
) -> tuple[Figure, list[float]]:
    """Each estimator's mean over seeds, with their range as a band; and the span of the budgets."""
    figure = Figure(title, Axis("Samples", log=True), y, HEIGHT)
    for name, rows in frame.groupby("estimator", sort=False):
        values = rows.groupby("samples")[column].agg(["min", "mean", "max"])
        budgets = values.index.to_numpy()
        figure.band(
            "", _colour(name), budgets, values["min"].to_numpy(), values["max"].to_numpy(), 0.13
        )
        figure.line("", _colour(name), budgets, values["mean"].to_numpy())
        figure.dots("", _colour(name), budgets, values["mean"].to_numpy(), 35, 1)
    return figure, [frame["samples"].min(), frame["samples"].max()]


def legend(frame: pd.DataFrame) -> dict[str, Key]:
    """Each estimator by its title and its name."""
    titles = {name: f"{entry.title or name} ({name})" for name, entry in REGISTRY.items()}
    return {
        titles.get(name, name): Key("━", (_colour(name),)) for name in frame["estimator"].unique()
    }


def readings(frame: pd.DataFrame) -> Figure:
    """Nested estimators read wildly high on few samples, and on an even axis would squash the
    rest.
    """
    limits = (1.2 * min(frame["error"].min(), -0.1), 1.2 * max(frame["error"].max(), 0.1))
    axis = Axis("Above the reference (nats)", limits, signed_log=True)
    figure, span = _over_budgets("What each reads", axis, frame, "error")
    figure.line(
        f"reference, {amounts.nats(frame['reference_eig'].iloc[0])}",
        INK,
        span,
        [0, 0],
        1.5,
        dashed=True,
    )
    return figure


def designs(frame: pd.DataFrame, random: Array | None) -> Figure:
    """Beside the quartiles of any `random` designs' EIGs."""
    figure, span = _over_budgets(
        "What its design is worth", Axis("True EIG (nats)"), frame, "true_eig"
    )
    if random is not None:
        low, middle, high = np.quantile(random, [0.25, 0.5, 0.75])
        figure.band("random", PRIOR, span, low, high)
        figure.line("", PRIOR, span, [middle] * 2, 1.5, dashed=True)
    return figure


def summary(frame: pd.DataFrame) -> pd.DataFrame:
    """For each estimator and budget, over seeds."""
    groups = frame.groupby(["estimator", "samples"], sort=False)
    means = groups.agg(
        error=("error", lambda error: np.sqrt(np.mean(error**2))),
        seconds=("seconds", "median"),
        true_eig=("true_eig", "mean"),
    )
    return means.reset_index().sort_values("samples", kind="stable")


def costs(frame: pd.DataFrame) -> Figure:
    """A point for each estimator and budget."""
    figure = Figure(
        "Time against error",
        Axis("Time for a design (s)", log=True),
        Axis("Error (nats)", log=True),
        HEIGHT,
    )
    for name, rows in summary(frame).groupby("estimator", sort=False):
        seconds, error = (
            np.maximum(rows[column].to_numpy(), 1e-3) for column in ("seconds", "error")
        )
        figure.line("", _colour(name), seconds, error, 1.2)
        figure.points(
            "",
            _colour(name),
            seconds,
            error,
            size=45,
            tip=[f"{name}, {samples:,} samples" for samples in rows["samples"]],
        )
    return figure
