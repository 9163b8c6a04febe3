"""Prior against posterior for two parameters at a time, which shows how they trade off."""

from itertools import combinations

import numpy as np
from scipy import ndimage

from bedcore.arrays import Array, Position
from bedcore.plan import Plan
from bedcore.report.charts import zoom
from bedcore.report.charts.axis import INK
from bedcore.report.charts.figure import Figure
from bedcore.report.charts.zoom import Window
from bedcore.results import posterior
from bedcore.results.posterior import Posterior
from bedcore.scenarios.base import Quantity, Scenario
from pages.components.charts.posteriors import simulated

HEIGHT = 230
REACH = 16
"""Pixels, beyond which the smoothing ends."""


def _log_density(points: Array, weights: Array, window: Window) -> Array:
    """On `zoom.MAP_PIXELS`, up to a constant.

    The kernel leans as the points do, so that a thin streak stays thin.
    """
    sides = np.array(zoom.MAP_PIXELS)
    ends = np.sort(np.reshape(window, (2, 2)))
    pixels = (points - ends[:, 0]) / np.ptp(ends, axis=1) * sides
    counts = np.histogramdd(
        pixels, zoom.MAP_PIXELS, [(0, side) for side in sides], weights=weights
    )[0]
    effective = weights.sum() ** 2 / (weights**2).sum()
    # The kernel's covariance is by Scott's rule in two dimensions, and never much less than a
    # pixel.
    spread = np.cov(pixels.T, aweights=weights, ddof=0)
    covariance = effective ** (-1 / 3) * spread + 0.4 * np.eye(2)
    offsets = np.moveaxis(np.mgrid[-REACH : REACH + 1, -REACH : REACH + 1], 0, -1)
    squared_distances = (offsets @ np.linalg.inv(covariance) * offsets).sum(axis=-1)
    density = ndimage.convolve(counts, np.exp(-0.5 * squared_distances))
    return np.log(density.clip(1e-300)).T[::-1]  # A picture's rows run from the top.


def _pair(scenario: Scenario, across: Quantity, up: Quantity, result: Posterior) -> Figure:
    columns = [across.column, up.column]
    prior = scenario.parameters(posterior.SAMPLES, 0)[:, columns]
    truth = result.truth[columns]
    after = result.resampled(1024)[:, columns]
    # The margins stop at the last samples, so that a positive parameter is never shaded below zero.
    reach = zoom.extent(np.vstack([prior, after]), truth, 0, 0)
    figure = zoom.before_and_after(
        "",
        (zoom.quantity_axis(across), zoom.quantity_axis(up)),
        wide=zoom.extent(prior, truth, 0.002, 0.06).clip(*reach),
        close=zoom.extent(after, truth, 0.002, 0.15).clip(*reach),
        before=lambda window: _log_density(prior, np.ones(len(prior)), window),
        after=lambda window: _log_density(result.samples[:, columns], result.weights, window),
        samples=result.resampled(120)[:, columns],
    )
    figure.points("truth", INK, truth[0], truth[1], "cross", 60)
    return figure.at_height(HEIGHT)


def figures(
    plan: Plan,
    design: tuple[Position, ...],
    truth: tuple[float, ...],
    repeat: int,
    column: int | None,
) -> tuple[Figure, ...]:
    """For one survey: all the pairs, or those that hold the parameter in this `column`."""
    scenario = plan.scenario
    result = simulated(plan, design, truth, repeat)
    pairs = list(combinations(scenario.quantities, 2))
    if column is not None:
        pairs = [
            (a, b) if a.column == column else (b, a)
            for a, b in pairs
            if column in (a.column, b.column)
        ]
    return tuple(_pair(scenario, across, up, result) for across, up in pairs)
