"""A design beside the user's own, an evenly spaced one and random ones; and pinning a result."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

import streamlit as st

from bedcore.arrays import Position
from bedcore.estimators import REGISTRY
from bedcore.optimisers.baselines import RandomDesigns
from bedcore.plan import Plan
from bedcore.report import words
from bedcore.report.charts.axis import INK
from bedcore.report.charts.figure import OWN, POSTERIOR
from bedcore.report.comparison import NAMES
from bedcore.results import comparing, rivals, solving
from bedcore.results.result import Result
from bedcore.scenarios.base import Scenario
from pages.components.charts import among_random
from pages.components.compute import best, calls, results
from pages.components.frame import markdown
from pages.components.frame.buttons import button
from pages.components.frame.session import session
from pages.components.page import Page
from pages.components.registry import adapter_of

NOT_SETTINGS = ("tab", "view", "step", "pick", "show", "present", "sweep", "pair-with")


def row(scenario: Scenario, name: str, result: Result) -> dict[str, str]:
    return scenario.describe().row(name, result)


def _plain_layout(plan: Plan, layout: Callable[[Plan], tuple[Position, ...]]) -> Result:
    return solving.judge(plan, layout(plan))


def compare(page: Page, plan: Plan, shown: Result, name: str = "The search's") -> None:
    scenario = plan.scenario
    space = plan.scenario.make_space()
    own = space.receivers_in(page["own"])
    description = scenario.describe()
    role, even = page.compute(rivals.evenly_spaced, plan)
    even_name = NAMES[role] if space.dimensions == 1 else "A grid"
    designs = {name: (REGISTRY[plan.method.estimator].colour, shown), even_name: (INK, even)}
    for label, layout in adapter_of(scenario).plain_layouts().items():
        designs[label] = ("#009E73", page.compute(_plain_layout, plan, layout))
    if own:
        designs["Yours"] = (OWN, page.compute(solving.judge, plan, own))
    slot = st.empty()

    def draw(winner: Result | None, random: RandomDesigns | None) -> None:
        rows = [
            description.row(
                f"{name} (best known)" if winner and result.design == winner.design else name,
                result,
            )
            | description.further_cells(result)
            | (among_random.columns(random, result.score) if random else {})
            for name, (_, result) in designs.items()
        ]
        with slot.container():
            page.table(rows)
            if own and len(own) != plan.receivers:
                yours = words.counted(scenario, len(own))
                st.caption(markdown.plain(f"Yours has {yours}; the others have {plan.receivers}."))
            elif own and not comparing.allowed(plan, own):
                st.caption("Yours breaks a constraint that the others keep.")
            if random:
                among_random.show(
                    page,
                    random,
                    {name: (colour, each.score) for name, (colour, each) in designs.items()},
                )

    is_searched = calls.known(results.outcome, comparing.closer(plan)) is not None
    if not scenario.make_sensor().is_plain:  # Its random designs take some seconds.
        draw(None, None)
    random = among_random.at_random(page, plan)
    if not is_searched:
        draw(None, random)
    if (found := best.searched(page.compute, plan, shown)) is not shown:
        designs = {"A closer search's": (POSTERIOR, found)} | designs
    entered = [
        result
        for _, result in designs.values()
        if result is found or comparing.allowed(plan, result.design)
    ]
    draw(max(entered, key=lambda result: result.score.eig), random)


def pinning(page: Page, name: str, result: Mapping[str, str]) -> None:
    pin_button(page, name, result)
    pinned(page, name, result)


def pin_button(page: Page, name: str, result: Mapping[str, str], subject: Any = None) -> None:
    """The `subject` is kept with it, for a page that compares more than the table."""
    pins = session().work.pins
    now = (page.described(), dict(result), subject)
    meaning = "Keep this result, to compare with the next."
    button("Pin", partial(pins.__setitem__, name, now), icon=":material/keep:", help=meaning)


def pinned(
    page: Page,
    name: str,
    result: Mapping[str, str],
    unlisted: Iterable[str] = (),
    compared: Callable[[Any], tuple[list[str], str]] = lambda subject: ([], ""),
) -> None:
    """If a result is pinned: it and the present one, and the settings that differ, except the
    `unlisted` ones.

    From the pinned subject, `compared` gives any further differences, and a remark.
    """
    pins = session().work.pins
    if name not in pins:
        return
    then, old, subject = pins[name]
    differing, remark = compared(subject)
    differing += page.differences(then, (*NOT_SETTINGS, *unlisted))
    with st.container(border=True, key="pinned"):
        page.table([{"": "Pinned", **old}, {"": "Now", **result}])
        with st.container(horizontal=True, vertical_alignment="center"):
            text = f"What differs: {'; '.join(differing)}. {remark}".strip()
            st.text(text if differing else "No setting differs yet. Move a control.")
            button("Unpin", partial(pins.pop, name, None))
