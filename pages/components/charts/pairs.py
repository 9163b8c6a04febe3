"""Prior against posterior for two parameters at a time, which shows how they trade off."""

from itertools import combinations

import numpy as np
from scipy import ndimage

from bedcore import posterior
from bedcore.arrays import Array, Position
from bedcore.physics.grid import Box
from bedcore.plan import Plan
from bedcore.posterior import Posterior
from bedcore.scenarios.base import Quantity, Scenario
from pages.components.charts import zoom
from pages.components.charts.figure import INK, Figure
from pages.components.charts.posteriors import simulated

HEIGHT = 230


def _log_density(points: Array, weights: Array, window: Box) -> Array:
    """On `zoom.MAP_PIXELS`, up to a constant. The fewer samples count, the more it is smoothed."""
    across, down = zoom.MAP_PIXELS
    ends = [sorted(window[2:]), window[:2]]
    counts = np.histogram2d(points[:, 1], points[:, 0], (down, across), ends, weights=weights)[0]
    effective = weights.sum() ** 2 / (weights**2).sum()
    smooth = ndimage.gaussian_filter(counts, np.array([down, across]) * 0.06 * effective ** (-1 / 6))
    return np.log(smooth[::-1] + 1e-300)


def _pair(scenario: Scenario, across: Quantity, up: Quantity, result: Posterior) -> Figure:
    columns = [across.column, up.column]
    prior, truth = scenario.parameters(posterior.SAMPLES, 0)[:, columns], result.truth[columns]
    figure = zoom.before_and_after(
        "",
        (zoom.quantity_axis(across), zoom.quantity_axis(up)),
        wide=zoom.extent(prior, truth, 0.002, 0.06),
        close=zoom.extent(result.resampled(1024)[:, columns], truth, 0.002, 0.15),
        before=lambda window: _log_density(prior, np.ones(len(prior)), window),
        after=lambda window: _log_density(result.samples[:, columns], result.weights, window),
        samples=result.resampled(120)[:, columns],
    )
    figure.points("truth", INK, truth[0], truth[1], "cross", 60)
    return figure.at_height(HEIGHT)


def figures(
    plan: Plan, design: tuple[Position, ...], truth: tuple[float, ...], repeat: int, column: int | None
) -> tuple[Figure, ...]:
    """For one survey: all the pairs, or those that hold the parameter in this `column`."""
    scenario, result = plan.scenario, simulated(plan, design, truth, repeat)
    pairs = list(combinations(scenario.quantities, 2))
    if column is not None:
        pairs = [(a, b) if a.column == column else (b, a) for a, b in pairs if column in (a.column, b.column)]
    return tuple(_pair(scenario, across, up, result) for across, up in pairs)
