"""A posterior drawn at its own scale, with the prior as an inset that shows where the view lies."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from bedcore.arrays import Array
from bedcore.problems.prior import Quantity
from bedcore.report import words
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import POSTERIOR, PRIOR, Figure, png
from bedcore.results import posterior
from bedcore.results.posterior import Posterior

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

MAP_PIXELS = (130, 90)
WORTH_A_ZOOM = 0.4
"""The share of the prior's extent below which a posterior gets a view of its own."""
ROOM = 0.55
"""Of the posterior's width, added on its right for the inset."""
THRESHOLD, INSET = "#C9A66B", "before (inset)"


class Window(NamedTuple):
    """The edges of a part of a figure, on its axes."""

    left: float
    right: float
    top: float
    bottom: float


def quantity_axis(quantity: Quantity, limits: tuple[float, float] | None = None) -> Axis:
    return Axis(words.with_unit(words.capitalised(quantity.name), quantity.unit), limits)


def extent(samples: Array, truth: Array, tail: float, margin: float) -> Array:
    """The low and the high ends, (2, parameters), of nearly all the samples and the truth."""
    low, high = np.quantile(samples, [tail, 1 - tail], axis=0)
    low, high = np.minimum(low, truth), np.maximum(high, truth)
    # A view needs some width even if all the samples are equal. That is relative, since a quantity
    # may be tiny.
    least = 1e-9 * np.where(high == 0, low == 0, np.abs(high))
    margins = np.maximum(margin * (high - low), least)
    return np.array([low - margins, high + margins])


def _inset(figure: Figure, height: float) -> Window:
    """The top right corner, on the figure's axes.

    Each new kind of mark costs the browser time, so insets add none.
    """
    assert figure.x.limits and figure.y.limits
    x = figure.x.limits
    y = figure.y.limits[:: 1 if figure.y.down else -1]
    return Window(*np.interp([0.66, 0.99], [0, 1], x), *np.interp([0.02, height], [0, 1], y))


def pixels_of(window: Window) -> Array:
    """(pixels, 2): their middles, row by row from the top."""
    across, down = ((np.arange(count) + 0.5) / count for count in MAP_PIXELS)
    x, z = np.meshgrid(np.interp(across, [0, 1], window[:2]), np.interp(down, [0, 1], window[2:]))
    return np.column_stack([x.ravel(), z.ravel()])


def _shaded(log_density: Array, colour: str, strength: float) -> Array:
    peak = max(log_density.max(), -1e300)
    density = np.exp(np.maximum(log_density - peak, -30)).reshape(MAP_PIXELS[::-1])
    pixels = np.empty((*density.shape, 4))
    pixels[..., :3] = list(bytes.fromhex(colour[1:]))
    pixels[..., 3] = 8 * np.round(31 * strength * density**0.6)
    return pixels


def _outline(pixels: Array, window: Window, box: Window, colour: str) -> None:
    """Draws `box` on a picture of `window`. The smallest is a dot."""
    ends, within = np.reshape(box, (2, 2)), np.reshape(window, (2, 2))
    shares = ((ends - within[:, :1]) / np.diff(within)).clip(0, 1)
    (left, right), (top, bottom) = (
        (4 + shares * (np.array(MAP_PIXELS)[:, None] - 8)).round().astype(int)
    )
    inside = pixels[top - 1 : bottom + 1, left - 1 : right + 1].copy()
    pixels[top - 4 : bottom + 4, left - 4 : right + 4] = [*bytes.fromhex(colour[1:]), 255]
    pixels[top - 1 : bottom + 1, left - 1 : right + 1] = inside


def before_and_after(
    title: str,
    axes: tuple[Axis, Axis],
    wide: Array,
    close: Array,
    before: Callable[[Window], Array],
    after: Callable[[Window], Array],
    samples: Array,
) -> Figure:
    """Two densities in a plane: the prior, whose `extent` is `wide`, and the posterior, whose
    `extent` is `close`.

    `before` and `after` give their logarithms on a window's `MAP_PIXELS`. The `samples` are the
    posterior's.
    """
    x, y = axes
    whole, near = (Window(*ends[:, 0], *ends[:: 1 if y.down else -1, 1]) for ends in (wide, close))
    zoomed = bool((np.ptp(close, axis=0) < WORTH_A_ZOOM * np.ptp(wide, axis=0)).any())
    window = near._replace(right=near.right + ROOM * (near.right - near.left)) if zoomed else whole
    figure = Figure(
        title, replace(x, limits=window[:2]), replace(y, limits=(min(window[2:]), max(window[2:])))
    )
    grey = _shaded(before(whole), PRIOR, 0.9 if zoomed else 0.6)
    pink = _shaded(after(near), POSTERIOR, 1)
    if zoomed:
        _outline(grey, whole, whole, PRIOR)
        _outline(grey, whole, near, POSTERIOR)
    figure.image(png(grey), *(_inset(figure, 0.36) if zoomed else whole))
    figure.image(png(pink), *near)
    for label, colour in ((INSET if zoomed else "before", PRIOR), ("after", POSTERIOR)):
        figure.key(label, "■", colour)
    if np.count_nonzero(pink[..., 3] > 128) < 40:
        # Mirror images far apart, or a thin ring, can fall between the pixels.
        figure.dots("", POSTERIOR, samples[:, 0], samples[:, 1], size=30)
    return figure


def histograms(scenario: Scenario, quantity: Quantity, result: Posterior, height: int) -> Figure:
    """Prior against posterior for one quantity, with the yes/no question's threshold if it is about
    this one.
    """
    column = quantity.column
    samples = scenario.parameters(posterior.SAMPLES, 0)
    threshold = scenario.threshold if quantity in scenario.asked else None
    prior = (samples if column < samples.shape[1] else scenario.problem.values(samples))[:, column]
    truth = result.truth[column]
    whole = extent(prior, truth, 0.0005, 0)
    near = extent(result.resampled(1024)[:, column], truth, 0.002, 0.12)
    zoomed = bool(np.ptp(near) < WORTH_A_ZOOM * np.ptp(whole))
    low, high = near if zoomed else whole
    edges = np.linspace(low, high, 25 if zoomed else 81 if result.samples.shape[1] == 1 else 41)
    after = 100 * np.histogram(result.samples[:, column], edges, weights=result.weights)[0]
    x = quantity_axis(quantity, (edges[0], edges[-1] + zoomed * ROOM * np.ptp(edges)))
    figure = Figure(
        "One survey",
        x,
        Axis("Probability (%)", (0, 1.05 * after.max()) if zoomed else None, zero=True),
        height,
    )
    if zoomed:
        place = _inset(figure, 0.5)
        counts = np.histogram(prior, 30, tuple(whole))[0]
        tops = np.interp(counts, [0, 1.15 * counts.max()], [place.bottom, place.top])
        steps = np.linspace(place.left, place.right, 31).repeat(2)[1:-1]
        figure.band("", PRIOR, place[:2], place.bottom, place.top, 0.15)
        label = INSET if threshold is None else "before"  # The legend must stay on one line.
        figure.band(label, PRIOR, steps, place.bottom, tops.repeat(2), 0.45)
        # The view itself, and never too thin to see.
        margin = 0.01 * (place.right - place.left)
        view = np.interp(near, whole, place[:2]) + margin * np.array([-1, 1])
        figure.band("", POSTERIOR, view, place.bottom, place.top, 0.55)
    else:
        figure.histogram("before", PRIOR, edges, 100 * np.histogram(prior, edges)[0] / len(prior))
    figure.histogram("after", POSTERIOR, edges, after, 0.65)
    figure.rules("truth", INK, truth)
    if threshold is not None:
        if zoomed:
            figure.line(
                "threshold", THRESHOLD, np.interp(threshold, whole, place[:2]), place[2:], size=2
            )
        if not zoomed or edges[0] <= threshold <= edges[-1]:
            figure.rules("threshold", THRESHOLD, threshold, size=2.5)
    return figure
