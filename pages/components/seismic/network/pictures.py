"""The map and the section, and what a click on them does."""

from functools import partial
from html import escape
from typing import Any

import numpy as np
import streamlit as st

from bedcore.arrays import Array, Position
from bedcore.plan import Plan
from bedcore.report.charts.figure import EXISTING, OWN, POSTERIOR, Figure
from bedcore.scenarios.settings import NONE
from bedcore.seismic.network.instruments import ARRAY, CABLE, Kind, word_of
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.report import locating, maps
from pages.components.charts import showing
from pages.components.frame import markdown
from pages.components.frame.buttons import button
from pages.components.frame.session import session
from pages.components.page import Page
from pages.components.seismic.network import editing, fibre_view
from pages.components.seismic.network.colouring import colouring

CELLS = 36
BEYOND = CELLS // 5
"""Further columns of cells on each side, as the picture is wider than its box."""
SECTION_CELLS = (24, 14)
MOST_ZOOM = 64
HEIGHT = 440
WIDTHS = (1.3, 1)


def _choose_event(page: Page, plan: Plan, event: Array) -> None:
    scenario = network_of(plan)
    [position] = maps.own_positions(scenario, event[None, :2])
    [ground] = scenario.region.relief.depth(scenario.make_space().coordinates([position]))
    depth = np.clip(event[2], np.ceil(ground), scenario.region.column.event_depths[-1])
    page.set(event=(*position, float(round(depth))))


def _earlier(page: Page) -> tuple[str, str]:
    """The key of the address that was set aside when the visitor's own stations were dropped."""
    return "stations", page["place"]


def _set_aside(page: Page) -> None:
    session().aside[_earlier(page)] = dict(page.texts)


def _bring_back(page: Page) -> None:
    if (texts := session().aside.pop(_earlier(page), None)) is not None:
        page.keep_only()
        page.texts.update({key: texts[key] for key in texts.keys() - {"present"}})


def search_again(page: Page, **changes: Any) -> None:
    """With these `changes`. Stations that were placed by hand can be brought back."""
    if page.latest("own"):
        _set_aside(page)
    page.set(own=None, by_hand=None, names=None, corner=None, **changes)


def _clear(page: Page) -> None:
    if page.latest("own"):
        _set_aside(page)
    page.set(own=None, names=None, corner=None, by_hand=True)


def buttons(page: Page, plan: Plan, by_hand: bool) -> None:
    is_searched = not (by_hand or network_of(plan).lost)
    button("Optimise again", partial(search_again, page, without=None), disabled=is_searched)
    button("Clear", partial(_clear, page), help="Remove the new stations.")
    meaning = (
        "Even with precise picks and exact velocities, they cannot tell an event from its mirror "
        "image."
    )
    button("Three in a line", partial(_three_in_a_line, page, plan), help=meaning)
    if _earlier(page) in session().aside:
        button("Back to my settings", partial(_bring_back, page), type="primary")


def _three_in_a_line(page: Page, plan: Plan) -> None:
    """West to east through the events, with the chosen one off to the north."""
    scenario = network_of(plan)
    events = scenario.region.clouds.typical
    likely = np.median(events, axis=0)
    line = likely[:2] + np.outer([-0.38, 0.06, 0.34], [np.ptp(maps.frame(scenario)[:2]), 0])
    if page.latest("without") != "all":  # Or they are in a line already.
        _set_aside(page)
    page.set(
        own=maps.own_positions(scenario, line),
        by_hand=True,
        without="all",
        existing=None,
        phases=None,
        when=None,
    )
    page.set(noise=float(f"{scenario.region.column.near / 3e5:.1g}"), model_error=0, magnitude=NONE)
    page.set(share=None, names=None, zoom=None, amplitudes=None)
    # An event whose mirror image the prior expects about as much, or the prior alone would tell
    # them apart.
    north = events[events[:, 1] >= np.quantile(events[:, 1], 0.88)]
    own, mirrored = map(scenario.log_prior(), (north, north * (1, -1, 1) + likely * (0, 2, 0)))
    _choose_event(page, plan, north[np.argmax(np.minimum(own, mirrored) - np.abs(own - mirrored))])


def _mark_move(
    figure: Figure, scenario: Network, design: tuple[Position, ...], held: Position | None
) -> None:
    if held is None:
        figure.hint = (
            "Click the new station to move" if design else "There is no new station to move"
        )
        return
    maps.mark_stations(figure, scenario, "", POSTERIOR, [held])
    figure.hint = f"Click where {escape(editing.names_of(scenario, design)[held])} should go"


def _mark_drawing(
    page: Page, figure: Figure, scenario: Network, design: tuple[Position, ...]
) -> None:
    x, y = scenario.make_space().coordinates(page["corner"]).T / maps.KM
    figure.points("", OWN, x, y, size=80, tip="The cable's start")
    if CABLE in map(word_of, design):
        figure.hint = "Click the cable's next corner, or its end to take a leg away"
    else:
        figure.hint = "Click the cable's next corner" if len(x) else "Click where the cable starts"


def show(
    page: Page, plan: Plan, design: tuple[Position, ...], by_hand: bool
) -> tuple[list[Figure], tuple[str, ...]]:
    """Gives the figures, and their warnings."""
    scenario = network_of(plan)
    after = page["when"] == "after"
    axis = int(page["along"] == "north")
    frame = maps.frame(scenario, page["wide"], () if by_hand else design)
    frame = maps.holding(frame, scenario.make_space().coordinates(design))
    box = maps.zoomed(frame, page["zoom"])
    shown = design if after else ()
    found = page.compute(locating.locate, plan, shown, page["event"])
    colours = None
    if page["colour"] != "relief":
        kind = Kind.ARRAY if page["placing"] == ARRAY else Kind.SEISMOMETER
        colours = page.compute(colouring, plan, design, page["colour"], after, box, kind)
    legend_height = 20 if colours else 0
    verdict_height = 30 if scenario.has_requirement else 0
    height = HEIGHT - legend_height - verdict_height
    above = maps.ground_map(scenario, box, height, colours.field if colours else None)
    section = maps.ground_section(scenario, box, axis, found.truth, 215)
    lost = scenario.make_space().positions(scenario.lost)
    for figure, axes in ((above, (0, 1)), (section, (axis, 2))):
        named = figure is above
        maps.mark_stations(
            figure, scenario, "left out" if named else "", "#C9CED6", lost, axes=axes
        )
        maps.mark_stations(
            figure, scenario, "existing" if named else "", EXISTING, plan.existing, axes=axes
        )
        label, colour = ("yours", OWN) if by_hand else ("new", maps.NEW)
        maps.mark_stations(figure, scenario, label if named else "", colour, shown, axes=axes)
        fibre_view.mark_deaf(figure, scenario, [*plan.existing, *shown], found.truth, axes)
        locating.mark_event(figure, found, axes, POSTERIOR, not named)
    spare = [
        each
        for each in scenario.candidate_routes
        if scenario.region.own_routes and each not in shown
    ]
    maps.name_stations(above, scenario, shown)
    maps.name_existing(above, scenario, [*plan.existing, *lost, *spare])
    if page["click"] == "move":
        _mark_move(above, scenario, design, editing.held(page, design))
    elif page["click"] == "station" and page["placing"] == CABLE:
        _mark_drawing(page, above, scenario, design)
    places = maps.cell_middles(above, CELLS, CELLS, BEYOND)
    on_section = maps.cell_middles(section, *SECTION_CELLS)
    heights = -scenario.region.relief.depth(places)
    stations = [*plan.existing, *shown]
    names = editing.names_of(scenario, shown)
    tips = [
        f"{scenario.make_space().label(position)}, elevation {height:z,.0f} m"
        for position, height in zip(maps.own_positions(scenario, places), heights, strict=True)
    ]
    for station, place in zip(stations, scenario.make_space().coordinates(stations), strict=True):
        if (away := np.abs(places - place).max(axis=1)).min() < (box.east - box.west) / CELLS:
            tips[int(np.argmin(away))] = (
                f"Station {names.get(station) or scenario.make_space().label(station)}"
            )
    maps.add_cells(above, CELLS, CELLS, tips, BEYOND)
    maps.add_cells(section, *SECTION_CELLS, "Put the event here")

    def from_above(index: float) -> None:
        # A click just before this one may have changed these since the map was drawn.
        page.values |= {key: page.latest(key) for key in ("zoom", "moving", "corner")}
        named = scenario.but(names=page.latest("names"), without=page.latest("without"))
        latest = page.latest("own") if page.latest("own") or page.latest("by_hand") else design
        if page["click"] == "event":
            _choose_event(page, plan, np.append(places[int(index)], found.truth[2]))
        elif page["click"] == "zoom":
            factor = min(2 * (page["zoom"][2] if page["zoom"] else 1), MOST_ZOOM)
            page.set(zoom=(*places[int(index)].round().tolist(), factor))
        elif page["click"] == "move":
            editing.move(page, named, latest, places[int(index)])
        else:
            edit = editing.draw_cable if page["placing"] == CABLE else editing.toggle
            edit(page, named, latest, places[int(index)], 0.9 * (box.east - box.west) / CELLS)

    def in_section(index: float) -> None:
        event = found.truth.copy()
        event[[axis, 2]] = on_section[int(index)]
        _choose_event(page, plan, event)

    left, right = st.columns(WIDTHS)
    with left:
        if colours:
            st.html(colours.legend)
        page.show(
            above, from_above if page.shows("own") or page["click"] in ("event", "zoom") else None
        )
    with right:
        page.show(section, in_section if page.shows("event") else None)
        cases = {"": (POSTERIOR, found)}
        # A ring about a fibre shows only to one who looks along that fibre.
        side = (
            axis
            if found.ring_axis is None
            else int(abs(found.ring_axis[0]) > abs(found.ring_axis[1]))
        )
        close = [
            locating.close_up(title, cases, axes, 160)
            for title, axes in (("Close up, from above", (0, 1)), ("From the side", (side, 2)))
        ]
        for column, figure in zip(st.columns(2), close, strict=True):
            with column:
                showing.show(figure)
        st.caption(markdown.plain(found.sentence))
    if colours:
        above.title += f": {colours.title[:1].lower()}{colours.title[1:]}"
        above.legend |= colours.key
    return [above, section], found.warnings
