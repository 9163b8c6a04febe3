"""A design beside the user's own, an evenly spaced one and random ones; and pinning a result."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import streamlit as st

from bedcore.estimators import REGISTRY
from bedcore.optimisers.baselines import RandomDesigns
from bedcore.plan import Plan
from bedcore.results.accuracy import Verdict
from bedcore.scenarios.base import Scenario
from bedcore.seismic.by_picks import Performance
from bedcore.seismic.network.instruments import is_fibre
from bedcore.seismic.network.scenario import Network
from pages.components.charts import ranking
from pages.components.charts.axis import INK, Axis
from pages.components.charts.figure import OWN, POSTERIOR, Figure
from pages.components.compute import best, calls, results
from pages.components.frame import instrument_words, network_words, words
from pages.components.frame.state import session
from pages.components.frame.terms import terms_of
from pages.components.page import Page

NOT_SETTINGS = ("tab", "view", "step", "pick", "show", "present", "sweep", "pair-with")


def row(scenario: Scenario, name: str, verdict: Verdict, with_nats: bool = True) -> dict[str, str]:
    where = (
        {
            "New stations": instrument_words.count(scenario, verdict.design)
            if isinstance(scenario, Network)
            else str(len(verdict.design))
        }
        if terms_of(scenario).tabulates_sites
        else {words.at_heading(scenario): words.places(scenario, verdict.design)}
    )
    cells = {"Design": name} | where | words.columns(scenario, verdict.accuracy)
    return cells | ({"EIG": words.nats(verdict.score.eig, verdict.score.stderr)} if with_nats else {})


def share_added(before: Verdict, yours: Verdict, best_known: Verdict) -> float:
    """Of what the best design adds to the receivers that were there. Counting those too would flatter."""
    if yours.score.eig > best_known.score.eig and not best.lead(yours.score, best_known.score):
        return 1.0
    return max(yours.score.eig - before.score.eig, 0) / max(best_known.score.eig - before.score.eig, 1e-9)


def _by_picks(scenario: Scenario, verdict: Verdict) -> dict[str, str]:
    return network_words.columns(scenario, Performance.of(verdict.accuracy)) if isinstance(scenario, Network) else {}


def compare(page: Page, plan: Plan, shown: Verdict, name: str = "The search's") -> None:
    own = tuple(each for each in page["own"] if not (isinstance(plan.scenario, Network) and is_fibre(each)))
    even = page.compute(results.even, plan)
    even_name = even.named("Evenly spaced") if plan.scenario.make_space().dimensions == 1 else "A grid"
    designs = {name: (REGISTRY[plan.method.estimator].colour, shown), even_name: (INK, even.verdict)}
    if isinstance(plan.scenario, Network):  # The ring goes about its events.
        designs["A ring"] = ("#009E73", page.compute(results.ring, plan))
    if own:
        designs["Yours"] = (OWN, page.compute(results.judge, plan, own))
    slot = st.empty()

    def draw(winner: Verdict | None, random: RandomDesigns | None) -> None:
        rows = [
            row(plan.scenario, name + " (best known)" * (verdict == winner), verdict)
            | _by_picks(plan.scenario, verdict)
            | (ranking.columns(random, verdict.score) if random else {})
            for name, (_, verdict) in designs.items()
        ]
        with slot.container():
            page.table(rows)
            if own and len(own) != plan.receivers:
                yours = words.counted(plan.scenario, len(own))
                st.caption(words.plain(f"Yours has {yours}; the others have {plan.receivers}."))
            elif own and not best.allowed(plan, own):
                st.caption("Yours breaks a constraint that the others keep.")
            if random:
                ranking.show(page, random, {name: (colour, each.score) for name, (colour, each) in designs.items()})

    is_searched = calls.known(best.search_of(plan), best.closer(plan)) is not None
    if not plan.scenario.make_sensor().is_plain:  # Its random designs take some seconds.
        draw(None, None)
    random = ranking.at_random(page, plan)
    if not is_searched:
        draw(None, random)
    if (found := best.searched(page.compute, plan, shown)) is not shown:
        designs = {"A closer search's": (POSTERIOR, found)} | designs
    entered = [verdict for _, verdict in designs.values() if verdict is found or best.allowed(plan, verdict.design)]
    draw(max(entered, key=lambda verdict: verdict.score.eig), random)


def bars(title: str, cases: Mapping[str, tuple[str, float]], plain: bool = False) -> Figure:
    """`cases` gives each label's colour and EIG."""
    eig, place = np.array([each for _, each in cases.values()]), np.arange(len(cases))
    x = Axis("Information (nats)", (0, 1.05 * max(eig.max(), 1e-3)))
    figure = Figure(title, x, Axis("", (-0.5, len(cases) - 0.5), down=True, hidden=True), 60 + 36 * len(cases))
    colours = [colour for colour, _ in cases.values()]
    figure.add("box", x=0, x2=eig, y=place - 0.4, y2=place + 0.4, colour=colours, opacity=0.4)
    texts = [label if plain else f"{label} ({words.nats(each)})" for label, each in zip(cases, eig, strict=True)]
    figure.add("label", x=0, y=place, text=texts, colour=INK)
    return figure


def pinning(page: Page, name: str, result: Mapping[str, str]) -> None:
    pin_button(page, name, result)
    pinned(page, name, result)


def pin_button(page: Page, name: str, result: Mapping[str, str], subject: Any = None) -> None:
    """The `subject` is kept with it, for a page that compares more than the table."""
    pins, now = session().pins, (page.described(), dict(result), subject)
    meaning = "Keep this result, to compare with the next."
    st.button("Pin", icon=":material/keep:", help=meaning, on_click=pins.__setitem__, args=(name, now))


def pinned(
    page: Page,
    name: str,
    result: Mapping[str, str],
    unlisted: Iterable[str] = (),
    compared: Callable[[Any], tuple[list[str], str]] = lambda subject: ([], ""),
) -> None:
    """If a result is pinned: it and the present one, and the settings that differ, except the `unlisted` ones.

    From the pinned subject, `compared` gives any further differences, and a remark.
    """
    pins = session().pins
    if name not in pins:
        return
    then, old, subject = pins[name]
    differing, remark = compared(subject)
    differing += page.differences(then, (*NOT_SETTINGS, *unlisted))
    with st.container(border=True):
        page.table([{"": "Pinned", **old}, {"": "Now", **result}])
        with st.container(horizontal=True, vertical_alignment="center"):
            text = f"What differs: {'; '.join(differing)}. {remark}".strip()
            st.text(text if differing else "No setting differs yet. Move a control.")
            st.button("Unpin", on_click=pins.pop, args=(name, None))
