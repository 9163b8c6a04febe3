"""The design view of the Network page: the answer, the pictures, and what can be taken away."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import streamlit as st

from bedcore import coverage
from bedcore.arrays import Position
from bedcore.errors import InputError, one_of_each
from bedcore.estimators import REGISTRY
from bedcore.optimisers import Design
from bedcore.plan import Plan
from bedcore.scenarios.network.scenario import NONE, Network
from bedcore.sites import fieldwork
from bedcore.verdicts import Verdict
from pages.components.charts import comparison, locating, maps
from pages.components.compute import calls, results
from pages.components.frame import words
from pages.components.frame.controls import Choice, Text, Toggle
from pages.components.frame.state import VERSION
from pages.components.page import Page, script_of
from pages.components.scenario_view import explain
from pages.components.settings import (
    TRAINING_KEYS,
    address_of,
    group,
    has_quick_estimator,
    is_heavy,
    offer_able_methods,
    plan_controls,
    plan_from,
)
from pages.components.share import exports, sharing
from pages.components.views.network import pictures
from pages.components.views.network.colouring import COLOURINGS

TABS = {
    "sites": "Take it to the field",
    "own": "Against other layouts",
    "how": "How it works",
    "share": "Share and export",
}
GROUPS = {
    "Where stations may go": ("area", "step", "slope", "ground", "spacing", "without", "existing", "own"),
    "Picking and detection": ("s_factor", "background", "snr", "spreading", "attenuation", "offset"),
}
METHOD_KEYS = ("estimator", "optimiser", "samples", "seed")


def add_controls(page: Page, base: Network) -> None:
    def event(text: str) -> tuple[float, ...]:
        depth = float(base.true_model(text)[2])
        return (*base.position(text.split(",")[:2]), depth)

    colours = (
        "Gain: what one more station there would add. Errors: of an event there. Detection: the least magnitude "
        "that four stations pick."
    )
    clicks = {"station": "Click: stations", "event": "Event"}
    page.add(
        *plan_controls(base),
        Choice("colour", "Colour the map by", colours, "relief", COLOURINGS, buttons=True),
        Choice("when", "Before or after", "The new stations.", "after", {"before": "Before", "after": "After"}, True),
        Choice(
            "click", "A click on the map", "Adds or removes a station, or moves the event.", "station", clicks, True
        ),
        Choice("along", "Section", "Its direction.", "east", {"east": "West to east", "north": "South to north"}, True),
        Toggle("wide", "Show far stations", "Zooms out to every existing station.", False),
        Toggle("by_hand", "Placed by hand", "", False),
        Text("event", "Chosen event", "X, Y and depth in metres.", locating.usual_event(base), read=event),
        Choice("tab", "Tab", "", "sites", TABS),
    )


def _sidebar(page: Page) -> None:
    with st.sidebar:
        page.draw("question", *["threshold"] * (page["question"] == "above"), "receivers", "noise")
        page.draw("phases", label_visibility="collapsed")
        page.draw("model_error", "correlation", "magnitude")
        for title, keys in GROUPS.items():
            group(page, title, keys)
        if not page.presenting:
            group(page, "Estimator and search", [*METHOD_KEYS, *TRAINING_KEYS * REGISTRY[page["estimator"]].trains])
        page.draw("present")


def _sentence(plan: Plan, before: Verdict, after: Verdict, by_hand: bool) -> str:
    """HTML."""
    scenario, count = maps.network_of(plan), len(after.design)
    old, new = (coverage.detection_limit(scenario, [*plan.existing, *each.design]) for each in (before, after))
    if not count:
        limit = "" if old is None else f", and detects magnitude <b>{old:z.1f}</b>"
        subject = "As it stands, the network gives" if plan.existing else "With no station, we know only"
        return f"{subject} <b>{words.level(scenario, before.accuracy)}</b>{limit}."
    if not after.score.eig:
        return (
            "At these settings <b>the stations learn nothing</b> about the question, so the places shown mean nothing."
        )
    subject = words.receivers(count, "more station" if plan.existing and not by_hand else "station")
    change = words.improvement(scenario, before.accuracy, after.accuracy, count == 1).replace(", and the", " and the")
    ending = "s" * (count == 1)
    if new is None:
        limit = ""
    elif old is None:
        limit = f", and give{ending} a detection limit of magnitude <b>{new:z.1f}</b>"
    elif f"{old:z.1f}" == f"{new:z.1f}":
        limit = f", and leave{ending} the detection limit at magnitude <b>{new:z.1f}</b>"
    else:
        limit = f", and lower{ending} the detection limit from magnitude {old:z.1f} to <b>{new:z.1f}</b>"
    asked = f"Is it {words.question(scenario).lower()} " * (scenario.threshold is not None)
    return f"{asked}{f'Your {subject}' if by_hand else subject.capitalize()} {change}{limit}."


def _assumed(scenario: Network, stations: Sequence[Position]) -> str:
    shared = f"correlated over {scenario.correlation:,g} m" if scenario.correlation else "independent at each station"
    model = (
        f"a model error of {100 * scenario.model_error:g}%, {shared}" if scenario.model_error else "exact velocities"
    )
    text = f"With {scenario.noise:g} s picks{' at every station' * (scenario.magnitude == NONE)} and {model}."
    if scenario.magnitude != NONE and (share := coverage.share_located(scenario, stations)) < 0.99:
        text += f" At magnitude {scenario.magnitude:g}, only {words.percent(share)} of events get enough picks."
    return text


def _why_slow(plan: Plan) -> str:
    if has_quick_estimator(plan):
        return ""
    name = plan.method.estimator
    work = "trains a network" if REGISTRY[name].trains else "scores places one at a time"
    quicker = "Fewer new stations" + ", or the optimiser construction," * (plan.optimiser != "construction")
    return f"{name} {work} for each station that it places or moves, which can take minutes. {quicker} are quicker."


def _chosen_by(plan: Plan, found: Design) -> str:
    """The methods, unless they are the defaults."""
    scenario, estimator = plan.scenario, plan.method.estimator
    if (estimator, plan.optimiser) == (scenario.referee, scenario.optimiser):
        return ""
    judged = f", and judged by {scenario.referee}" * (estimator != scenario.referee)
    return f" Found by {plan.optimiser} with {estimator} in {words.duration(found.seconds)}{judged}."


def _misplaced(scenario: Network, design: tuple[Position, ...]) -> list[str]:
    return [
        f"Your station at {scenario.label(position)} is on ground that is {reason}."
        for reason, position in scenario.misplaced(design).items()
    ]


def _field_files(plan: Plan, design: tuple[Position, ...]) -> None:
    if not (sites := fieldwork.sites_of(plan.scenario, design)):
        st.caption("There is no new station yet.")
        return
    st.html(words.table(exports.site_rows(sites)))
    with st.container(horizontal=True):
        for suffix, (label, write) in fieldwork.WRITERS.items():
            if fieldwork.can_write(sites, suffix):
                look: dict[str, Any] = {"icon": ":material/download:", "on_click": "ignore"}
                st.download_button(label, write(sites), f"network-sites{suffix}", **look)
    if "latitude" not in sites[0]:
        st.caption("For latitudes, GeoJSON, KML and FDSN text, set crs under Your files: The map.")
    elif maps.network_of(plan).region.example:
        st.caption("This place is made up, and so are its latitudes and longitudes.")


def show(page: Page, base: Network) -> None:
    plan, by_hand = plan_from(page.values, base), bool(page["own"] or page["by_hand"])
    offer_able_methods(page, plan)
    _sidebar(page)
    scenario, fixed = maps.network_of(plan), replace(plan, receivers=1)
    if not scenario.region.example:
        sharing.offer_to_save(page, plan)
    meanwhile = st.empty()
    is_new_place = st.session_state.get("network-drawn") != scenario.region.digest  # Its first design takes longest.
    if is_new_place or (is_heavy(plan) and not by_hand and calls.known(results.designed, plan) is None):
        with meanwhile.container():
            st.html(words.answer("Working out the design…", "" if by_hand else _why_slow(plan)))
            with st.columns(pictures.WIDTHS)[0]:
                maps.network_map(plan, (), pictures.HEIGHT).show(page.presenting)
        st.session_state["network-drawn"] = scenario.region.digest
    try:
        with page.starting(results.as_it_is, [fixed]):
            if by_hand:
                after, warnings = page.attempt(results.judge, fixed, page["own"]), _misplaced(scenario, page["own"])
            else:
                found, after = page.attempt(results.designed, plan, heavy=is_heavy(plan))
                warnings = [*found.warnings]
            before = page.attempt(results.as_it_is, fixed)
    except InputError as error:
        meanwhile.empty()
        page.refuse(error)
    sentence, detail = _sentence(plan, before, after, by_hand), _assumed(scenario, [*plan.existing, *after.design])
    if not page.presenting:
        detail += f" Expected information gain {words.nats(after.score.eig, after.score.stderr)}"
        detail += f", up from {before.score.eig:.2f}." if plan.existing and after.design else "."
        detail += "" if by_hand else _chosen_by(plan, found)
    cautions = one_of_each([*warnings, *after.accuracy.warnings, *before.score.warnings])
    detail += " ⚠ See below." * bool(cautions)
    meanwhile.html(words.answer(sentence, detail))
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        page.draw("colour", "when", "click", label_visibility="collapsed")
    figures, doubts = pictures.show(page, plan, after.design, by_hand)
    result = comparison.row(scenario, words.question(scenario), after, not page.presenting)
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        if page.shows("own"):
            pictures.buttons(page, plan, by_hand)
        comparison.pin_button(page, page.page, result)
        page.draw("along", label_visibility="collapsed")
        page.draw(*["wide"] * (maps.frame(scenario) != maps.frame(scenario, True)))
    comparison.pinned(page, page.page, result)
    page.warn([*cautions, *doubts])
    if not by_hand and (summary := scenario.make_space().screening.summary) not in ("", *cautions):
        st.caption(words.plain(summary))
    name, tab = page.tabs("tab")
    with tab:
        if name == "sites":
            _field_files(plan, after.design)
        elif name == "own":
            counted = replace(plan, receivers=len(after.design) or plan.receivers)
            comparison.compare(page, counted, page.compute(results.designed, counted, heavy=is_heavy(counted))[1])
        elif name == "how":
            explain(page, "network")
        elif after.design:
            code = exports.network_snippet(page["own"])
            sharing.share(page, plan, sentence, figures, {}, code, after, by_hand=by_hand)
        else:
            sharing.link(page)
    kept = replace(plan, constraints=replace(plan.constraints, existing=(*plan.constraints.existing, *page["own"])))
    address = {"v": VERSION, "scenario": base.name, "place": page["place"]} | address_of(kept, base)
    label = "How many, good or cheap, and what if one fails? Weigh the trade-offs"
    label += ", with your stations as existing ones" * bool(page["own"])
    st.page_link(script_of("tradeoffs"), label=label, icon=":material/arrow_forward:", query_params=address)
    if not page.presenting:
        label = "Compare the estimators and optimisers with these settings"
        st.page_link(script_of("estimators"), label=label, icon=":material/arrow_forward:", query_params=address)
