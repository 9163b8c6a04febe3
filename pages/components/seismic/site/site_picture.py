"""A site as it was read."""

import numpy as np
import streamlit as st

from bedcore.plan import Plan
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import POSTERIOR, PRIOR, Figure
from bedcore.seismic.site import Site
from bedcore.seismic.sites.record import Built
from pages.components import scenes
from pages.components.charts import showing
from pages.components.frame import markdown
from pages.components.page import Page


def _profile(built: Built[Site]) -> Figure:
    section = built.site.section
    box = section.vp.box
    middle = section.vp.speed.shape[1] // 2
    figure = Figure(
        "Mid-section",
        Axis("Velocity (m/s)", zero=True),
        Axis("Depth (m)", (box.top, box.bottom), down=True),
        220,
    )
    for name, colour, grid in (("Vp", INK, section.vp), ("Vs", PRIOR, section.vs)):
        if grid:
            figure.line(
                name,
                colour,
                grid.speed[:, middle],
                np.linspace(box.top, box.bottom, len(grid.speed)),
            )
    return figure


def _map(built: Built[Site]) -> Figure:
    furthest = max(float(np.abs(offsets[:, 1]).max()) for offsets in built.offsets.values())
    reach = max(1.2 * furthest, 1)  # With a margin, so that the furthest dot is drawn whole.
    figure = Figure(
        "Seen from above",
        built.site.describe().line_axis(),
        Axis("Off profile (m)", (-reach, reach)),
        150,
    )
    figure.line("profile", INK, figure.x.limits or (), [0, 0], 1, dashed=True)
    for part, offsets in built.offsets.items():
        figure.dots(
            part,
            POSTERIOR if part == "events" else PRIOR,
            offsets[:, 0],
            offsets[:, 1],
            12 if part == "events" else 45,
            0.9,
        )
    return figure


def show(page: Page, built: Built[Site]) -> None:
    left, right = st.columns([2.6, 1])
    with left:
        figure = scenes.scene(Plan(built.site), (), (), None, 220)
        figure.title = "What was read"
        figure.dots("past events", POSTERIOR, built.events[:, 0], built.events[:, 1], 10)
        showing.show(figure)
        if built.offsets:
            showing.show(_map(built))
    with right:
        showing.show(_profile(built))
    st.caption(" ".join(map(markdown.plain, built.assumptions["section"])))
    page.warn(built.site.notes)
