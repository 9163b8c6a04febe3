"""A design beside the user's own, an evenly spaced one and random ones; and pinning a result."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import streamlit as st

from bedcore.arrays import Array
from bedcore.by_picks import Performance
from bedcore.estimators import REGISTRY
from bedcore.optimisers.baselines import random_scores
from bedcore.plan import Method, Plan
from bedcore.scenarios.base import Scenario
from bedcore.scenarios.network.instruments import is_fibre
from bedcore.scenarios.network.scenario import Network
from bedcore.verdicts import Verdict
from pages.components.charts.figure import INK, OWN, POSTERIOR, PRIOR, Axis, Figure
from pages.components.compute import best, calls, results
from pages.components.frame import instrument_words, network_words, words
from pages.components.frame.state import session
from pages.components.frame.terms import terms_of
from pages.components.page import Page

NOT_SETTINGS = ("tab", "view", "step", "pick", "show", "present", "sweep", "pair-with")


def at_random(page: Page, plan: Plan) -> Array:
    shared = Plan(plan.scenario, Method(seed=plan.method.seed), plan.receivers, constraints=plan.constraints)
    return page.compute(random_scores, shared, heavy=plan.receivers > 4 or not plan.scenario.make_sensor().is_plain)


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


def among_random(scores: Array, marked: Mapping[str, tuple[str, float]], height: int = 200) -> Figure:
    """`marked` gives each design's colour and EIG."""
    everything = np.append(scores, [eig for _, eig in marked.values()])
    margin = 0.03 * np.ptp(everything) + 1e-3
    edges = np.linspace(everything.min() - margin, everything.max() + margin, 45)
    figure = Figure(
        f"Among {len(scores):,} random designs",
        Axis("True EIG (nats)", (edges[0], edges[-1])),
        Axis("Designs", zero=True),
        height,
    )
    figure.histogram("random", PRIOR, edges, np.histogram(scores, edges)[0])
    for name, (colour, eig) in marked.items():
        figure.rules(name, colour, eig, size=3)
    return figure


def share_added(before: Verdict, yours: Verdict, best: Verdict) -> float:
    """Of what the best design adds to the receivers that were there. Counting those too would flatter."""
    return max(yours.score.eig - before.score.eig, 0) / max(best.score.eig - before.score.eig, 1e-9)


def beaten(scores: Array, verdict: Verdict) -> str:
    """The share of random designs that it beats or matches. They are scored more roughly, and some are lucky."""
    eig = verdict.score.eig
    return words.percent(np.mean(scores < eig + min(best.LEVEL, best.NEGLIGIBLE * eig)))


def _by_picks(scenario: Scenario, verdict: Verdict) -> dict[str, str]:
    return network_words.columns(scenario, Performance.of(verdict.accuracy)) if isinstance(scenario, Network) else {}


def compare(page: Page, plan: Plan, shown: Verdict, name: str = "The search's") -> None:
    own = tuple(each for each in page["own"] if not (isinstance(plan.scenario, Network) and is_fibre(each)))
    even = "Evenly spaced" if plan.scenario.make_space().dimensions == 1 else "A grid"
    designs = {name: (REGISTRY[plan.method.estimator].colour, shown), even: (INK, page.compute(results.even, plan))}
    if isinstance(plan.scenario, Network):  # The ring goes about its events.
        designs["A ring"] = ("#009E73", page.compute(results.ring, plan))
    if own:
        designs["Yours"] = (OWN, page.compute(results.judge, plan, own))
    scores, slot = at_random(page, plan), st.empty()

    def draw(winner: Verdict | None) -> None:
        rows = [
            row(plan.scenario, name + " (best known)" * (verdict == winner), verdict)
            | _by_picks(plan.scenario, verdict)
            | {"Random designs beaten or matched": beaten(scores, verdict)}
            for name, (_, verdict) in designs.items()
        ]
        with slot.container():
            page.table(rows)
            if own and len(own) != plan.receivers:
                yours = words.counted(plan.scenario, len(own))
                st.caption(words.plain(f"Yours has {yours}; the others have {plan.receivers}."))
            elif own and not best.allowed(plan, own):
                st.caption("Yours breaks a constraint that the others keep.")
            marked = {name: (colour, verdict.score.eig) for name, (colour, verdict) in designs.items()}
            among_random(scores, marked).show(page.presenting)

    if calls.known(best.search_of(plan), best.closer(plan)) is None:
        draw(None)
    if (found := best.searched(page.compute, plan, shown)) is not shown:
        designs = {"A closer search's": (POSTERIOR, found)} | designs
    entered = [verdict for _, verdict in designs.values() if verdict is found or best.allowed(plan, verdict.design)]
    draw(max(entered, key=lambda verdict: verdict.score.eig))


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
