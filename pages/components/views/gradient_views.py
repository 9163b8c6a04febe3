"""The gradient optimiser at work. On AVO, the published designs stand beside its own."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import streamlit as st

from bedcore.estimators import REFEREE, REGISTRY
from bedcore.optimisers import Found, optimised
from bedcore.plan import Plan
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import OWN, POSTERIOR, PRIOR, Figure, png, ramp
from bedcore.results import solving
from bedcore.scenarios import Avo
from bedcore.scenarios.published import AVO_TEN, AVO_TWO
from pages.components.charts import comparison
from pages.components.compute.calls import known
from pages.components.page import Page

SURFACE_COLOURS = np.array([[247, 251, 255], [140, 190, 222], [8, 48, 107]])
TRAPPED = 0.1
"""Nats below the best start."""


def _plan(plan: Plan, receivers: int, optimiser: str) -> Plan:
    return replace(plan.with_estimator(REFEREE), receivers=receivers, optimiser=optimiser)


def _published(plan: Plan, designs: Mapping[str, Sequence[float]]) -> Mapping[str, Sequence[float]]:
    """Copies of the AVO page use these tabs for other scenarios, on whose lines its designs mean
    nothing.
    """
    return designs if plan.scenario.name == Avo.name else {}


def _ends(plan: Plan) -> tuple[float, float]:
    return plan.scenario.candidates[0], plan.scenario.candidates[-1]


def _noun(plan: Plan) -> str:
    return "offset" if isinstance(plan.scenario, Avo) else "position"


def _wanted(page: Page, plan: Plan, what: str) -> bool:
    """A result that is already there is simply shown."""
    cost = f"{what} It trains a network, which takes up to half a minute."
    return known(optimised, plan) is not None or page.asked_for(
        plan, "Run the gradient search", cost
    )


def _beside_published(page: Page, plan: Plan, designs: Mapping[str, Sequence[float]]) -> None:
    verdicts = {
        name: page.compute(solving.judge, plan, tuple(map(float, design)))
        for name, design in designs.items()
    }
    best = max(
        range(len(verdicts)), key=[verdict.score.eig for verdict in verdicts.values()].__getitem__
    )
    page.table(
        [comparison.row(plan.scenario, name, verdict) for name, verdict in verdicts.items()],
        [(best, "EIG")],
    )


def _cost(found: Found) -> None:
    st.caption(
        f"Gradient took {found.evaluations:,} forward evaluations and {found.seconds:.0f} s. "
        "All designs are scored with your settings."
    )


def two(page: Page, plan: Plan) -> None:
    if not _wanted(
        page,
        plan := _plan(plan, 2, "gradient"),
        "Watch pairs of receivers climb from several starts.",
    ):
        return
    grid, found = (
        page.compute(optimised, each, heavy=True) for each in (_plan(plan, 2, "grid"), plan)
    )
    surface = grid.trace.surface
    paths = found.trace.paths
    limits = _ends(plan)
    assert surface is not None and paths is not None
    low, high = np.nanmin(surface), np.nanmax(surface)
    shade = np.nan_to_num((surface[::-1] - low) / (high - low or 1))
    first, second = (Axis(f"{which} {_noun(plan)} (m)", limits) for which in ("First", "Second"))
    figure = Figure("Information from every pair", first, second, 400)
    figure.image(
        png(np.dstack([ramp(shade, SURFACE_COLOURS), 255 * np.isfinite(surface[::-1])])),
        *limits,
        *limits[::-1],
    )
    figure.shades(
        "less to more" if page.plain else f"{low:.2f} to {high:.2f} nats", SURFACE_COLOURS
    )
    ends = np.array(
        [page.compute(solving.judge, plan, tuple(path[-1].tolist())).score.eig for path in paths]
    )
    trapped = ends < ends.max() - TRAPPED
    for label, colour, members in (
        ("reaches the top", OWN, ~trapped),
        ("trapped", POSTERIOR, trapped),
    ):
        figure.line(label, colour, paths[members, :, 0], paths[members, :, 1])
        figure.points(
            "",
            colour,
            paths[members, -1, 0],
            paths[members, -1, 1],
            "circle",
            70,
            [label if page.plain else f"Ends at {eig:.2f} nats" for eig in ends[members]],
        )
    figure.points("start", PRIOR, paths[:, 0, 0], paths[:, 0, 1], "square", 45)
    left, right = st.columns([1, 1.45])
    with left:
        page.show(figure)
    with right:
        at_start = int(
            (trapped & (paths[:, -1].min(axis=1) < limits[0] + 0.03 * np.ptp(limits))).sum()
        )
        start = "zero offset" if isinstance(plan.scenario, Avo) else "the start of the line"
        st.text(
            f"Of {len(paths)} starts, {trapped.sum()} end on a lesser peak, "
            f"{at_start} of them with a receiver at {start}."
        )
        _beside_published(
            page, plan, {"Gradient": found.design, "Grid": grid.design, **_published(plan, AVO_TWO)}
        )
        _cost(found)


def ten(page: Page, plan: Plan) -> None:
    if not _wanted(
        page, plan := _plan(plan, 10, "gradient"), "Watch ten receivers slide to their places."
    ):
        return
    found = page.compute(optimised, plan, heavy=True)
    paths, steps = found.trace.paths, found.trace.steps
    assert paths is not None and steps is not None
    figure = Figure(
        "Ten receivers from the even start",
        Axis("Training step", (0, steps[-1])),
        Axis(f"{_noun(plan).capitalize()} (m)", _ends(plan)),
        280,
    )
    figure.line("", REGISTRY["var-posterior"].colour, steps, paths[0].T, size=1.5)
    published = _published(plan, AVO_TEN)
    figure.points(
        "the paper's best", INK, steps[-1], published.get("The paper's best", ()), size=20
    )
    page.show(figure)
    st.caption("A jump is a receiver that felt no slope, and was moved next to a useful one.")
    even_start = np.clip(paths[0, -1].round(), *_ends(plan))
    _beside_published(
        page,
        plan,
        {"Gradient, best start": found.design, "Gradient, even start": even_start, **published},
    )
    _cost(found)
