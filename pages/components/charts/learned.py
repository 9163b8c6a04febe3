"""What a learned estimator has learned, beside the truth."""

from dataclasses import replace

import numpy as np
import streamlit as st
from scipy import special

from bedcore.arrays import Position, generator
from bedcore.estimators import REGISTRY
from bedcore.noise import GAUSSIAN, NOISE_SHAPES
from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import POSTERIOR, PRIOR, Figure
from bedcore.report.charts.zoom import quantity_axis
from bedcore.results import posterior, solving
from pages.components.charts import showing
from pages.components.charts.live_curves import loss_figure
from pages.components.page import Page
from pages.components.settings import is_heavy


def _index(plan: Plan, position: Position) -> int:
    """Of the candidate at this position."""
    space = plan.scenario.make_space()
    return int(
        np.linalg.norm(space.flat(space.candidates) - space.flat([position]), axis=1).argmin()
    )


def _evidence(plan: Plan, placed: tuple[float, ...], position: float) -> Figure:
    scenario, method = plan.scenario, plan.method
    fitted = solving.curve(plan, placed).evidence
    index = _index(plan, position)
    assert fitted
    table = scenario.table([[position]], method.samples_for(scenario), method.seed)
    [data], [sd] = table.data, table.noise
    noisy = data + sd * NOISE_SHAPES[scenario.noise_shape].sample(
        generator(method.seed, "picture"), len(data)
    )
    low, high = np.quantile(noisy, [0.0005, 0.9995])
    edges = np.linspace(low, high, 61)
    name = words.datum_label(scenario)
    figure = Figure(
        f"The data at {scenario.make_space().label(position)}",
        Axis(name, (edges[0], edges[-1])),
        Axis("Probability (%)", zero=True),
    )
    figure.histogram("samples", PRIOR, edges, 100 * np.histogram(noisy, edges)[0] / len(noisy))
    x = np.linspace(edges[0], edges[-1], 240)
    scaled = ((x[:, None] - data.mean()) / sd - fitted.means[index]) / fitted.sds[index]
    density = (
        np.exp(GAUSSIAN.log_density(scaled)) @ (fitted.weights[index] / fitted.sds[index]) / sd
    )
    figure.line(
        "fitted mixture",
        REGISTRY[method.estimator].colour,
        x,
        100 * density * (edges[1] - edges[0]),
    )
    return figure


def _posteriors(
    plan: Plan, placed: tuple[float, ...], position: float, truth: tuple[float, ...]
) -> list[Figure]:
    scenario = plan.scenario
    method = plan.method
    design = [*plan.existing, *placed, position]
    trained = solving.curve(plan, placed).posterior
    samples = method.samples_for(scenario)
    assert trained
    exact = posterior.posterior(scenario, design, truth, samples, method.seed)
    table = scenario.table([design], samples, method.seed)
    observed = (exact.observed - table.data.mean(axis=1)) / table.noise
    problem = scenario.problem
    parameters = problem.values(scenario.parameters(samples, method.seed))
    exact = replace(exact, samples=problem.values(exact.samples))
    learned = special.softmax(trained.log_ratios(_index(plan, position), observed).astype(float))
    figures = []
    for quantity in scenario.asked:
        column = quantity.column
        values = parameters[:, column]
        colour = REGISTRY[method.estimator].colour
        reach = 5 * max(
            exact.sd[column],
            np.sqrt(learned @ (values - exact.mean[column]) ** 2),
            1e-3 * values.std(),
        )
        edges = np.linspace(
            max(values.min(), exact.mean[column] - reach),
            min(values.max(), exact.mean[column] + reach),
            41,
        )
        if scenario.threshold is not None:  # The network knows only which side of the threshold.
            edges = np.unique(
                [
                    values.min(),
                    np.clip(scenario.threshold, values.min(), values.max()),
                    values.max(),
                ]
            )
        axis = quantity_axis(quantity, (edges[0], edges[-1]))
        figures.append(
            figure := Figure("Posterior of one survey", axis, Axis("Probability (%)", zero=True))
        )
        figure.histogram(
            "exact",
            POSTERIOR,
            edges,
            100 * np.histogram(exact.samples[:, column], edges, weights=exact.weights)[0],
        )
        figure.line(
            "network",
            colour,
            edges.repeat(2)[1:-1],
            100 * np.histogram(values, edges, weights=learned)[0].repeat(2),
        )
    return figures


def _figures(
    plan: Plan, placed: tuple[float, ...], position: float, truth: tuple[float, ...]
) -> list[Figure]:
    scores = solving.curve(plan, placed)
    own = (
        [_evidence(plan, placed, position)]
        if scores.evidence
        else _posteriors(plan, placed, position, truth)
    )
    return [*own, loss_figure(plan.method.estimator, scores, 220)]


def show(
    page: Page, plan: Plan, placed: tuple[float, ...], position: float, truth: tuple[float, ...]
) -> None:
    plan = plan.with_estimator(plan.method.estimator)
    scores = page.compute(solving.curve, plan, placed, heavy=is_heavy(plan))
    if not plan.scenario.make_sensor().is_plain:
        showing.show(loss_figure(plan.method.estimator, scores, 220))
        st.caption(
            "What was fitted is drawn only for receivers that each record one independent datum. "
            "These do not."
        )
        return
    figures = page.compute(_figures, plan, placed, position, truth)
    for column, figure in zip(st.columns(len(figures)), figures, strict=True):
        with column:
            showing.show(figure)
    st.caption(
        "The closer the fit follows the shaded truth, the better the estimate. The loss averages "
        "all positions, so it is not the curve's peak. The answer at the top is scored afresh by "
        "quadrature, so it can differ too."
    )
