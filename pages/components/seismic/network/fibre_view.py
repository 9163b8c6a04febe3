"""What a fibre hears along its length; what its channel spacing is worth; and how other courses
would do.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import streamlit as st

from bedcore.arrays import Array, Position
from bedcore.plan import Plan
from bedcore.report import amounts, words
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import POSTERIOR, PRIOR, Figure
from bedcore.results import solving
from bedcore.results.result import Result
from bedcore.scenarios.settings import NONE
from bedcore.seismic.assessment import performance_of
from bedcore.seismic.instruments import hearing, plans
from bedcore.seismic.instruments.laying import plain_cables
from bedcore.seismic.network.instruments import CABLE, fibres_in, word_of
from bedcore.seismic.network.scenario import SHORTEST_CABLE, Network, network_of
from bedcore.seismic.report import instrument_words, maps, network_words
from pages.components.frame import markdown
from pages.components.page import Page

PHASES = {"P": POSTERIOR, "S": "#009E73"}
DEAF_COLOUR = "#FFFFFF"
MOST_DRAWN, EXPECTED_EVENTS = 3, 256
SHAPES = {"straight": "The best straight cable", "L": "The best L", "ring": "The best ring"}


def mark_deaf(
    figure: Figure,
    scenario: Network,
    design: Sequence[Position],
    event: Array,
    axes: tuple[int, int],
) -> None:
    """The stretches of its fibres that hardly feel this event's P wave."""
    for fibre in fibres_in(design):
        heard = hearing.hearing(scenario, fibre, event[None])
        x, y = heard.places[heard.is_deaf][:, axes].T / maps.KM
        if len(x):
            figure.add("over", x=x, y=y, colour=DEAF_COLOUR, shape="circle", size=7, opacity=1)
            if axes == (0, 1):
                figure.key("deaf to the chosen event's P", "▭", PRIOR)


def _along(scenario: Network, fibre: Position, event: Array) -> tuple[list[Figure], str]:
    """Two pictures, and their sentence."""
    heard = hearing.hearing(scenario, fibre, event[None])
    end = scenario.make_space().route(fibre).length / maps.KM
    x = heard.distances / maps.KM
    along = Axis("Along the cable (km)", (0, end))
    feels = Figure(
        "What it feels of the chosen event", along, Axis("Share of the wave (%)", (0, 104)), 190
    )
    picks = Figure("What it picks", along, Axis("Chance of a pick (%)", (0, 104)), 190)
    edges = (
        np.flatnonzero(np.diff(heard.is_deaf, prepend=False, append=False)).reshape(-1, 2)
        * end
        / len(x)
    )
    for figure, values in ((feels, heard.response), (picks, heard.chances)):
        figure.add(
            "stretch",
            "broadside: deaf to P",
            x=edges[:, 0],
            x2=edges[:, 1],
            colour=PRIOR,
            opacity=0.3,
        )
        for (phase, colour), each in zip(PHASES.items(), values, strict=False):
            # They may coincide.
            figure.line(phase, colour, x, 100 * each, size=4 if phase == "P" else 1.5)
    usual = hearing.hearing(scenario, fibre, scenario.parameters(EXPECTED_EVENTS, 0)).chances
    picks.line("P, over all expected events", PRIOR, x, 100 * usual[0], dashed=True)
    name = scenario.make_space().label(fibre)
    sentence = (
        f"{words.capitalised(name) if word_of(fibre) == CABLE else name}: a fibre feels only "
        "stretching along its length. For the chosen event, "
        f"{amounts.percent(heard.is_deaf.mean())} of this one lies so nearly broadside that it "
        f"feels under {hearing.DEAF:.0%} of the P wave."
    )
    if scenario.magnitude == NONE:
        return [
            feels
        ], f"{sentence} With no magnitude set, it is taken to pick everything all the same."
    shares = (
        f"{phase} along {amounts.percent(each.mean())}"
        for phase, each in zip(PHASES, usual, strict=False)
    )
    return [
        feels,
        picks,
    ], f"{sentence} Over all the expected events, it picks {words.listed(shares)} of its length."


def along_the_cable(
    page: Page, scenario: Network, design: Sequence[Position], event: Array
) -> None:
    """For the first few fibres of this whole `design`."""
    for fibre in fibres_in(design)[:MOST_DRAWN]:
        figures, sentence = _along(scenario, fibre, event)
        for column, figure in zip(st.columns(2), figures, strict=False):
            with column:
                page.show(figure)
        st.caption(markdown.plain(sentence))


def _spacings(page: Page, plan: Plan, design: tuple[Position, ...]) -> None:
    scenario = network_of(plan)
    found = page.compute(
        hearing.spacings, scenario, (*plan.existing, *design), plan.method.seed, heavy=True
    )
    st.markdown(
        "**Is a finer spacing better?** The model gives each channel a noise of its own. Real "
        "channels within a quarter of a wavelength share theirs, so below that spacing any gain is "
        "only on paper."
    )
    page.table(
        [
            {
                "Channel spacing": f"{each.metres:,g} m"
                + (" (yours)" if each.metres == scenario.channel_spacing else "")
            }
            | {"Channels": str(each.channels)}
            | network_words.columns(scenario, each.performance)
            | {"To be trusted?": "No: it flatters" if each.flatters else "Yes"}
            for each in found
        ]
    )


def _rivals(plan: Plan, design: tuple[Position, ...]) -> dict[str, Result]:
    """The design; and the same with its last fibre exchanged for each plain shape, or for each
    other listed route.
    """
    scenario = network_of(plan)
    fibre = fibres_in(design)[-1]
    others = tuple(each for each in design if each != fibre)
    metres = scenario.make_space().route(fibre).length
    rivals = {
        scenario.make_space().label(each): each
        for each in scenario.candidate_routes
        if each not in (*design, *plan.existing)
    }
    if word_of(fibre) == CABLE and metres >= SHORTEST_CABLE:
        as_long = replace(plan, scenario=scenario.but(cable_length=round(metres)))
        rivals = {
            SHAPES[name]: each for name, each in plain_cables(plans.beside(as_long, others)).items()
        }
    named = {f"{scenario.make_space().station(fibre) or 'The cable'} (on the map)": fibre} | rivals
    return {name: solving.judge(plan, (*others, each)) for name, each in named.items()}


def tab(page: Page, plan: Plan, design: tuple[Position, ...]) -> None:
    """The `design` is of new instruments. Either it or what exists holds a fibre."""
    scenario = network_of(plan)
    _spacings(page, plan, design)
    if not fibres_in(design) or len(found := page.compute(_rivals, plan, design, heavy=True)) < 2:
        return
    st.markdown(
        "**Would another course do as well?** All else stays as it is. The search aims at the EIG."
    )
    page.table(
        [
            {
                "Fibre": name,
                "Length": instrument_words.length(
                    scenario.make_space().route(verdict.design[-1]).length
                ),
            }
            | network_words.columns(scenario, performance_of(verdict.accuracy))
            | {"EIG": amounts.nats(verdict.score.eig, verdict.score.stderr)}
            for name, verdict in found.items()
        ]
    )
