"""The idea: one noisy datum, mapped back through three experiments."""

from dataclasses import dataclass

import numpy as np
import streamlit as st

import bedcore
from bedcore.arrays import Array
from bedcore.report import amounts
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import OWN, POSTERIOR, Figure
from bedcore.report.outlets import html
from bedcore.results.posterior import normalised
from pages.components.frame.controls import Slider
from pages.components.page import Page

CONTROLS = (
    Slider(
        "datum",
        "The measured value",
        "What the sensor reads. Slide it, and watch which models fit.",
        0.6,
        0,
        1,
        0.01,
    ),
    Slider("sd", "Its noise", "The standard deviation of the measurement.", 0.05, 0.01, 0.3, 0.01),
)
EXPERIMENTS = {
    "Linear": lambda m: m,
    "Mildly non-linear": lambda m: 1 - (1 - m) ** 2.5,
    "Strongly non-linear": lambda m: 0.5 + 0.32 * np.sin(15 * m) * (1 - 0.4 * m) + 0.3 * (m - 0.5),
}
MODELS = np.linspace(0, 1, 401)


@dataclass(frozen=True)
class Panel:
    figure: Figure
    ruled_out: float
    """The share of the values that lie outside those which hold 95% of the posterior."""
    eig: float


def _panel(name: str, datum: float, noise: float) -> Panel:
    forward = EXPERIMENTS[name]
    weights: Array = normalised(-0.5 * ((datum - forward(MODELS)) / noise) ** 2)
    figure = Figure(
        name, Axis("The unknown (no unit)", (0, 1)), Axis("The datum (no unit)", (-0.3, 1.05)), 270
    )
    figure.band("measured", OWN, [0, 1], datum - noise, datum + noise, 0.4)
    figure.band("what fits", POSTERIOR, MODELS, -0.3, -0.3 + 0.28 * weights / weights.max(), 0.7)
    fitting = MODELS[weights > 0.6 * weights.max()]
    figure.line(
        "",
        POSTERIOR,
        fitting[:, None] * [1, 1],
        np.column_stack([forward(fitting), np.full(len(fitting), -0.3)]),
        opacity=0.1,
        size=1,
    )
    figure.line("physics", INK, MODELS, forward(MODELS))
    ruled_out = np.mean(np.cumsum(np.sort(weights)) < 0.05)
    prior = (np.arange(4096) + 0.5) / 4096
    return Panel(
        figure, float(ruled_out), bedcore.eig(bedcore.from_arrays(forward(prior), noise), [0]).eig
    )


def _panels(datum: float, noise: float) -> dict[str, Panel]:
    return {name: _panel(name, datum, noise) for name in EXPERIMENTS}


def show(page: Page) -> None:
    panels = page.compute(_panels, page["datum"], page["sd"])
    best = max(panels, key=lambda name: panels[name].eig)
    st.html(
        '<h2 class="question">How it chooses</h2>'
        + html.answer(
            "It puts sensors where their data will rule out the most. Of these three experiments, "
            f"the <b>{best.lower()}</b> one does that best on average.",
            "A measurement, mapped back through the physics, leaves the values that fit. "
            "We choose before we measure, so we average over "
            "all that we might read: that is the expected information gain"
            + ("." if page.plain else " (EIG)."),
        )
    )
    for column, control in zip(st.columns(2, gap="large"), CONTROLS, strict=True):
        with column:
            page.draw(control.key)
    for column, panel in zip(st.columns(3), panels.values(), strict=True):
        with column:
            page.show(panel.figure)
            st.caption(
                f"This reading rules out {amounts.percent(panel.ruled_out)} of the values. On "
                f"average, a reading narrows them **{np.exp(panel.eig):.1f} times**"
                + (
                    "."
                    if page.plain
                    else f": an EIG of ln {np.exp(panel.eig):.1f} = {amounts.nats(panel.eig)}."
                )
            )
