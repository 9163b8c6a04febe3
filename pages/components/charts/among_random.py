"""Where a design stands among random ones.

One referee scores them all, and its scatter decides nothing.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import streamlit as st

from bedcore.errors import InputError
from bedcore.estimate import Estimate, referee_method
from bedcore.optimisers.baselines import GROUPS, RandomDesigns, random_designs
from bedcore.plan import Plan
from bedcore.report import amounts
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import PRIOR, Figure
from bedcore.results import comparing
from pages.components.frame import markdown
from pages.components.page import Page


def at_random(page: Page, plan: Plan, groups: int = GROUPS) -> RandomDesigns | None:
    """None if the referee refuses one of them. That is said, and the rest of the page stands."""
    # Plans that differ only in their search have the same referee, and share the result.
    shared = replace(
        plan,
        method=referee_method(plan.scenario, plan.method),
        optimiser="construction",
        own_design=(),
    )
    is_slow = plan.receivers > 4 or not plan.scenario.make_sensor().is_plain
    try:
        return page.attempt(random_designs, shared, groups, heavy=is_slow)
    except InputError as error:
        st.info(markdown.plain(f"Random designs cannot be scored here. {error}"))
        return None


def shares(random: RandomDesigns, score: Estimate) -> tuple[str, str]:
    """Of the random designs: those that it clearly beats, and those that clearly beat it."""
    leads = comparing.lead(score, random)
    return amounts.percent(np.mean(leads > 0)), amounts.percent(np.mean(leads < 0))


def columns(random: RandomDesigns, score: Estimate) -> dict[str, str]:
    """For a table."""
    worse, better = shares(random, score)
    return {"Random designs that are worse": worse, "That are better": better}


def show(page: Page, random: RandomDesigns, marked: Mapping[str, tuple[str, Estimate]]) -> None:
    """Their histogram. `marked` gives each other design's colour and score."""
    colour, top = max(marked.values(), key=lambda each: each[1].eig)
    reach = float(np.median(comparing.least_lead(top, random)))
    level = (max(top.eig - reach, 0), top.eig + reach)
    everything = np.concatenate([random.eig, level, [score.eig for _, score in marked.values()]])
    margin = 0.03 * np.ptp(everything) + 1e-3
    edges = np.linspace(everything.min() - margin, everything.max() + margin, 45)
    title = f"Among {len(random.eig):,} random designs"
    figure = Figure(
        title, Axis("True EIG (nats)", (edges[0], edges[-1])), Axis("Designs", zero=True), 200
    )
    figure.add(
        "stretch",
        "too close to the best to tell",
        x=level[0],
        x2=level[1],
        colour=colour,
        opacity=0.15,
    )
    figure.histogram("random", PRIOR, edges, np.histogram(random.eig, edges)[0])
    for name, (colour, score) in marked.items():
        figure.rules(name, colour, score.eig, size=3)
    page.show(figure)
    st.caption(
        "All are scored in the same way. A design that is too close to tell counts as neither "
        "worse nor better."
    )
