"""Adding, removing and moving instruments by clicks.

Places are in flat metres, and every site keeps its name.
"""

from collections.abc import Sequence

import numpy as np

from bedcore.arrays import Array, Position, as_design
from bedcore.plan import MAX_RECEIVERS
from bedcore.seismic.network.instruments import (
    ARRAY,
    CABLE,
    ROUTE,
    cable_through,
    corners_of,
    word_of,
)
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.report import maps
from pages.components.page import Page


def names_of(scenario: Network, design: Sequence[Position]) -> dict[Position, str]:
    """As they are exported."""
    return {
        position: site["name"]
        for position, site in zip(design, scenario.named_sites(design), strict=True)
    }


def _keep(
    page: Page, scenario: Network, design: Sequence[Position], names: dict[Position, str]
) -> None:
    """Makes this the visitor's own design.

    Names go into the address only if numbering would not give them.
    """
    wanted = {
        each: names[each]
        for each in design
        if each in names and not scenario.make_space().station(each)
    }
    numbered = names_of(scenario.but(names=""), design)
    is_numbered = wanted.items() <= numbered.items()
    text = ";".join(names[each] for each in design if each in wanted)
    page.set(
        own=list(design),
        by_hand=True,
        names=None if is_numbered else text,
        moving=None,
        when=None,
        corner=None,
    )


def _site_at(
    scenario: Network, taken: Sequence[Position], place: Array, is_array: bool
) -> Position:
    """The place itself, or where sites are listed the nearest free one."""
    [site] = maps.own_positions(scenario, place[None])
    if not scenario.continuous:
        used = {each[:2] for each in taken}
        free = [each for each in as_design(scenario.candidates) if each not in used] or [site]
        site = free[
            np.argmin(np.linalg.norm(scenario.make_space().coordinates(free) - place, axis=1))
        ]
    return scenario.make_space().position((*site, ARRAY)) if is_array else site


def _distances(scenario: Network, stations: Sequence[Position], place: Array) -> Array:
    return np.abs(scenario.make_space().coordinates(stations) - place).max(axis=1)


def toggle(
    page: Page, scenario: Network, design: tuple[Position, ...], place: Array, reach: float
) -> None:
    """Removes the station within `reach` metres of this place, or adds one."""
    lost = scenario.make_space().positions(scenario.lost)
    names = names_of(scenario, design)
    stations = [*design, *scenario.existing, *lost]
    away = _distances(scenario, stations, place)
    if not (away < reach).any():
        new = _site_at(scenario, design, place, page["placing"] == ARRAY)
        _keep(page, scenario, [*design, new][-MAX_RECEIVERS:], names)
    elif (hit := stations[np.argmin(away)]) in design:
        _keep(page, scenario, [each for each in design if each != hit], names)
    else:  # The new stations stay, so that the loss shows.
        borehole = {
            scenario.make_space().station(each)
            for each, far in zip(stations, away, strict=True)
            if far < away.min() + 0.1
        }
        left_out = set(scenario.lost) - borehole if hit in lost else {*scenario.lost, *borehole}
        _keep(page, scenario, design, names)
        page.set(without=";".join(sorted(left_out)))


def draw_cable(
    page: Page, scenario: Network, design: tuple[Position, ...], place: Array, reach: float
) -> None:
    """Two clicks start a cable, and each further one adds a leg.

    A click on its end takes that leg away.
    """
    [clicked] = maps.own_positions(scenario, place[None])
    names = names_of(scenario, design)
    cable = next((each for each in reversed(design) if word_of(each) == CABLE), None)
    corners = list(as_design(corners_of(cable)) if cable else page["corner"])
    is_on_end = bool(corners) and _distances(scenario, corners[-1:], place)[0] < reach
    corners = corners[:-1] if is_on_end else [*corners, clicked]
    others = [each for each in design if each != cable]
    if len(corners) > 1:
        new = cable_through(corners)
        _keep(page, scenario, [*others, new], names | ({new: names[cable]} if cable else {}))
        return
    if cable:
        _keep(page, scenario, others, names)
    page.set(corner=corners or None)


def held(page: Page, design: tuple[Position, ...]) -> Position | None:
    """The station that the next click moves."""
    return (
        design[page["moving"] - 1]
        if page["click"] == "move" and 0 < page["moving"] <= len(design)
        else None
    )


def move(page: Page, scenario: Network, design: tuple[Position, ...], place: Array) -> None:
    """A first click takes up the nearest new station, and a second puts it down."""
    if (old := held(page, design)) is None:
        if movable := [each for each in design if word_of(each) != ROUTE]:
            page.set(
                moving=1 + design.index(movable[np.argmin(_distances(scenario, movable, place))]),
                when=None,
            )
        return
    names = names_of(scenario, design)
    if word_of(old) == CABLE:  # It keeps its shape.
        corners = scenario.make_space().coordinates(corners_of(old))
        new = cable_through(maps.own_positions(scenario, corners - corners[0] + place))
    else:
        new = _site_at(
            scenario, [each for each in design if each != old], place, word_of(old) == ARRAY
        )
    _keep(
        page, scenario, [new if each == old else each for each in design], names | {new: names[old]}
    )
