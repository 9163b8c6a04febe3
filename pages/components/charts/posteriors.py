"""Pictures of what one simulated survey would show."""

from dataclasses import dataclass

import numpy as np

from bedcore import posterior
from bedcore.arrays import Array
from bedcore.physics.grid import Box
from bedcore.plan import Plan
from bedcore.posterior import Posterior
from bedcore.scenarios.base import Quantity, Scenario
from bedcore.scenarios.location import Location
from pages.components.charts.figure import INK, POSTERIOR, PRIOR, Axis, Figure, png
from pages.components.frame import words
from pages.components.frame.controls import Control, Slider

TRUTH_KEYS = ("true", "true_depth")
MAP_PIXELS = (130, 90)


@dataclass(frozen=True)
class Survey:
    figure: Figure
    sentence: str
    warnings: tuple[str, ...]


def truth_controls(scenario: Scenario) -> list[Control]:
    """A slider for each quantity. It starts at a typical prior sample."""
    samples = scenario.parameters(160, 0)[:, : len(scenario.quantities)]
    typical = samples[np.argmin((((samples - samples.mean(axis=0)) / samples.std(axis=0) - 0.4) ** 2).sum(axis=1))]
    controls: list[Control] = []
    for key, quantity, value, (low, high) in zip(
        TRUTH_KEYS, scenario.quantities, typical, scenario.truth_limits(), strict=False
    ):
        step = min(10.0, 10 ** np.floor(np.log10((high - low) / 100)))
        label = f"True {quantity.name}" + (f" ({quantity.unit})" if quantity.unit else "")
        default = float(np.clip(round(round(value / step) * step, 6), low, high))
        controls.append(Slider(key, label, "The truth at which one survey is simulated.", default, low, high, step))
    return controls


def quantity_axis(quantity: Quantity, limits: tuple[float, float]) -> Axis:
    name, unit, _ = quantity
    return Axis(name[0].upper() + name[1:] + (f" ({unit})" if unit else ""), limits)


def _map_window(scenario: Location, result: Posterior) -> Box:
    """Around the prior and the truth."""
    low, high = np.quantile(result.samples, [0.004, 0.996], axis=0)
    low, high = np.minimum(low, result.truth), np.maximum(high, result.truth)
    low, high, box = low - 0.08 * (high - low), high + 0.08 * (high - low), scenario.section.vp.box
    return Box(max(low[0], box.left), min(high[0], box.right), max(low[1], box.top), min(high[1], box.bottom))


def _layer(figure: Figure, label: str, colour: str, window: Box, log_density: Array, strength: float) -> None:
    density = np.exp(np.maximum(log_density - max(log_density.max(), -1e300), -30)).reshape(MAP_PIXELS[::-1])
    pixels = np.empty((*density.shape, 4))
    pixels[..., :3], pixels[..., 3] = list(bytes.fromhex(colour[1:])), 8 * np.round(31 * strength * density**0.6)
    figure.image(png(pixels), *window)
    figure.legend[label] = f'<i style="color:{colour}">■</i>'


def _pixels(window: Box) -> Array:
    across, down = ((np.arange(count) + 0.5) / count for count in MAP_PIXELS)
    x, z = np.meshgrid(
        window.left + across * (window.right - window.left), window.top + down * (window.bottom - window.top)
    )
    return np.column_stack([x.ravel(), z.ravel()])


def _event_map(scenario: Location, design: Array, result: Posterior, height: int) -> Figure:
    window = _map_window(scenario, result)
    figure = Figure("One survey", Axis("Position (m)", window[:2]), Axis("Depth (m)", window[2:], down=True), height)
    _layer(figure, "before", PRIOR, window, scenario.events.log_density(_pixels(window)), 0.6)
    # The posterior gets pixels of its own, so that a small one is still sharp.
    reach = 6 * result.sd + 0.02 * np.array([window.right - window.left, window.bottom - window.top])
    low, high = np.minimum(result.mean, result.truth) - reach, np.maximum(result.mean, result.truth) + reach
    near = Box(
        max(low[0], window.left), min(high[0], window.right), max(low[1], window.top), min(high[1], window.bottom)
    )
    points = _pixels(near)
    likelihood = posterior.log_likelihood(scenario, design, result.observed, scenario.simulate(points, design))
    _layer(figure, "after", POSTERIOR, near, scenario.events.log_density(points) + likelihood, 1)
    figure.points("truth", INK, result.truth[0], result.truth[1], "cross", 60)
    return figure


def _histograms(scenario: Scenario, result: Posterior, height: int) -> Figure:
    values, truth = result.samples[:, 0], result.truth[0]
    low, high = np.quantile(values, [0.0005, 0.9995])
    edges = np.linspace(min(low, truth), max(high, truth), 81 if result.samples.shape[1] == 1 else 41)
    figure = Figure(
        "One survey",
        quantity_axis(scenario.quantities[0], (edges[0], edges[-1])),
        Axis("Probability (%)", zero=True),
        height,
    )
    figure.histogram("before", PRIOR, edges, 100 * np.histogram(values, edges)[0] / len(values))
    figure.histogram("after", POSTERIOR, edges, 100 * np.histogram(values, edges, weights=result.weights)[0], 0.65)
    figure.rules("truth", INK, truth)
    if scenario.threshold is not None:
        figure.rules("threshold", "#C9A66B", scenario.threshold, size=2.5)
    return figure


def simulated(plan: Plan, design: tuple[float, ...], truth: tuple[float, ...]) -> Posterior:
    return posterior.posterior(plan.scenario, [*plan.existing, *design], truth, posterior.SAMPLES, plan.method.seed)


def survey(plan: Plan, design: tuple[float, ...], truth: tuple[float, ...], height: int) -> Survey:
    scenario, result = plan.scenario, simulated(plan, design, truth)
    if isinstance(scenario, Location):
        figure = _event_map(scenario, np.array([*plan.existing, *design]), result, height)
    else:
        figure = _histograms(scenario, result, height)
    estimates = (
        f"{each.name} {result.mean[each.column]:,.{0 if each.unit else 2}f} "
        f"{words.amount(result.sd[each.column], each.unit)}"
        for each in scenario.quantities
    )
    sentence = f"This survey finds {words.listed(estimates)}."
    if scenario.threshold is not None:
        sentence += (
            f" The chance that it is above {scenario.threshold:,g} is "
            f"{words.percent(float(result.weights @ scenario.target(result.samples)[:, 0]))}."
        )
    return Survey(figure, sentence, result.warnings)
