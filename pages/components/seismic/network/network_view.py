"""The design view of the Network page: the answer, the pictures, and what can be taken away."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import streamlit as st

from bedcore.arrays import Position
from bedcore.errors import InputError, number
from bedcore.estimators import REGISTRY
from bedcore.plan import MAX_RECEIVERS, Plan
from bedcore.report import words
from bedcore.report.outlets import html
from bedcore.report.report import Report
from bedcore.results import solving
from bedcore.results.result import Result
from bedcore.scenarios.settings import NONE
from bedcore.seismic import fieldwork
from bedcore.seismic.assessment import NetworkAccuracy, by_picks_alone, performance_of
from bedcore.seismic.instruments import plans
from bedcore.seismic.instruments.alternatives import is_about_as_good
from bedcore.seismic.network.instruments import ARRAY, CABLE, fibres_in, stations_in
from bedcore.seismic.network.scenario import Network, network_of
from bedcore.seismic.network.velocities import DELAYS, FIGURES, PERCENTAGE
from bedcore.seismic.report import locating, maps, site_tables
from pages.components.charts import comparison
from pages.components.compute import calls, results
from pages.components.frame import markdown
from pages.components.frame.buttons import button
from pages.components.frame.controls import Choice, Points, Text, Toggle, Whole
from pages.components.page import Page
from pages.components.scenario_view import explain
from pages.components.seismic import network_controls
from pages.components.seismic.network import fibre_view, own_picks, pictures, pinning
from pages.components.seismic.network.colouring import COLOURINGS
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
from pages.components.share import sharing

TABS = {
    "sites": "Take it to the field",
    "own": "Against other layouts",
    "fibre": "The fibre",
    "picks": "Check against your picks",
    "how": "How it works",
    "share": "Share and export",
}
GROUPS = {
    "Amplitudes, arrays and fibre": network_controls.INSTRUMENT_KEYS,
    "How well those measure": network_controls.MODEL_KEYS,
    "A budget, and prices": ("budget", *network_controls.PRICE_KEYS),
    "Where stations may go": (
        "area",
        "step",
        "slope",
        "ground",
        "spacing",
        "without",
        "existing",
        "own",
        "names",
    ),
    "Picks and delays": ("s_factor", "s_share", *FIGURES),
    "Detection": (
        "background",
        "scatter",
        "uptime",
        "snr",
        "backgrounds",
        "spreading",
        "attenuation",
        "offset",
    ),
}
PLACING = {"seismometer": "▼ Seismometer", ARRAY: "★ Array", CABLE: "━ Fibre"}
TO_COME = "The figures that also use where events are expected are still being worked out…"
METHOD_KEYS = ("estimator", "optimiser", "samples", "seed")


def add_controls(page: Page, base: Network) -> None:
    def event(text: str) -> tuple[float, ...]:
        depth = float(base.true_model(text)[2])
        return (*base.make_space().position(text.split(",")[:2]), depth)

    def zoom(text: str) -> tuple[float, ...]:
        if len(parts := text.split(",")) != 3:
            raise InputError("It is east and north in metres, and a factor.")
        east, north = (number("Its centre", part, -1e8, 1e8) for part in parts[:2])
        base.make_space().require_near(
            base.region.chart.own(np.array([(east, north)])), "Its centre lies"
        )
        return east, north, number("Its factor", parts[2], 1, pictures.MOST_ZOOM)

    colours = "The gain is of a station at each place. The rest are of an event there."
    clicks = {
        "station": "Click: add or remove",
        "move": "Move",
        "event": "Event",
        "zoom": "Zoom in",
    }
    page.add(
        *plan_controls(base),
        Choice("colour", "Colour the map by", colours, "relief", COLOURINGS),
        Choice(
            "when",
            "Before or after",
            "The new stations.",
            "after",
            {"before": "Before", "after": "After"},
            True,
        ),
        Choice(
            "click",
            "A click on the map",
            "What it does.",
            "station",
            clicks,
            True,
            clears=("moving",),
        ),
        Choice(
            "placing", "What a click adds", "", "seismometer", PLACING, clears=("corner", "click")
        ),
        Points(
            "corner",
            "The start of a cable",
            "",
            (),
            read=lambda text: (base.make_space().point(text),),
            split=base.make_space().entries,
        ),
        Whole("moving", "Station being moved", "", 0, 0, MAX_RECEIVERS),
        Text("zoom", "Zoom", "", (), read=zoom),
        Choice(
            "along",
            "Section",
            "Its direction.",
            "east",
            {"east": "West to east", "north": "South to north"},
            True,
        ),
        Toggle("wide", "Show far stations", "Zooms out to every existing station.", False),
        Toggle("by_hand", "Placed by hand", "", False),
        Text(
            "event",
            "Chosen event",
            "X, Y and depth in metres.",
            locating.usual_event(base),
            read=event,
        ),
        Choice("tab", "Tab", "", "sites", TABS),
    )
    network_controls.drop_share_without_distance(page)


def _offer_to_try(page: Page, scenario: Network) -> None:
    """Each example has one other instrument that a single press adds, or takes away again."""
    key, thing = (
        ("new_routes", "fibre in the well") if scenario.candidate_routes else ("arrays", "an array")
    )
    if scenario.region.example and page.shows(key) and not scenario.has_budget:
        label = (
            f"Do without {'the fibre' if scenario.candidate_routes else 'arrays'}"
            if page[key]
            else f"Try {thing}"
        )
        button(label, partial(pictures.search_again, page, **{key: None if page[key] else 1}))


def _noise_controls(page: Page, scenario: Network) -> None:
    """Tremor has no picks, so it gets the amplitudes' error in place of theirs."""
    if not scenario.has_picks:
        page.draw("magnitude", "amplitude_error")
        return
    page.draw("velocities")
    if scenario.velocities == PERCENTAGE:
        page.draw("model_error", "correlation")
    if scenario.delays != DELAYS.get(scenario.velocities, scenario.delays):
        st.caption("It has figures of your own, under Picks and delays.")
    page.draw("magnitude", "noise")


def _idle_keys(scenario: Network) -> list[str]:
    """The controls that would change nothing."""
    idle = [] if scenario.candidate_routes else ["new_routes"]
    return idle if scenario.has_picks else [*idle, "amplitudes", *GROUPS["Picks and delays"]]


def _sidebar(page: Page, scenario: Network, by_hand: bool) -> None:
    network_controls.show_what_holds(page, scenario)
    if by_hand:
        page.values["receivers"] = len(stations_in(page["own"]))
    with st.sidebar:
        if scenario.has_requirement:
            page.draw("share", "within", "magnitude", "zone", "zone_depths")
            group(
                page,
                "More of the requirement",
                ("one_down", "minimise", "station_cost", "most_stations"),
            )
        else:
            page.draw("question")
            if page["question"] == "above":
                page.draw("threshold")
            page.draw("budget" if scenario.has_budget else "receivers", disabled=by_hand)
        if by_hand:
            st.caption("The new stations are yours, so there is no search.")
            button("Let the search place them", partial(pictures.search_again, page))
        _offer_to_try(page, scenario)
        page.draw("phases", label_visibility="collapsed")
        _noise_controls(page, scenario)
        idle = _idle_keys(scenario)
        for title, keys in GROUPS.items():
            group(page, title, [key for key in keys if key not in idle])
        if not page.presenting:
            searching = [
                *METHOD_KEYS,
                *(TRAINING_KEYS if REGISTRY[page["estimator"]].trains else ()),
            ]
            group(page, "Estimator and search", ["seed"] if scenario.has_requirement else searching)
        page.draw("present")


def _keep_own_figures(page: Page, base: Network) -> None:
    """Fitted figures are set aside while other velocities are tried, and come back with their
    own.
    """
    kept = st.session_state.setdefault("network-figures", {})
    key = (base.region.digest, page["velocities"])
    if page.moved == "velocities":
        page.set(**kept.get(key, {}))
        page.values |= kept.get(key, {})
    kept[key] = {name: page[name] for name in FIGURES}


def _requirement_button(page: Page, scenario: Network, verdict: Result) -> None:
    if not page.shows("share"):
        return
    if scenario.has_requirement:
        dropped = dict.fromkeys((*network_controls.REQUIREMENT_KEYS, "colour"))
        button("Drop the requirement", page.setting(**dropped))
        return
    within = network_controls.usual_distance(scenario, performance_of(verdict.accuracy).by_picks)
    chosen = {
        "share": 0.9,
        "within": scenario.within if scenario.has_distance else within,
        "colour": "pass",
    }
    meaning = (
        "Such as 90% of the events in a zone, located within 500 m. Stations that you placed are "
        "held against it. Otherwise the search finds the fewest."
    )
    button("Meet a requirement", page.setting(**chosen), help=meaning)


def _why_slow(plan: Plan) -> str:
    if network_of(plan).has_budget or network_of(plan).cable_length:
        return (
            "Laying a cable, or sharing out a budget, tries hundreds of courses, and takes some "
            "seconds."
        )
    if has_quick_estimator(plan):
        return ""
    name = plan.method.estimator
    work = "trains a network" if REGISTRY[name].trains else "scores places one at a time"
    quicker = "Fewer new stations"
    if plan.optimiser != "construction":
        quicker += ", or the optimiser construction,"
    return (
        f"{name} {work} for each station that it places or moves, which can take minutes. "
        f"{quicker} are quicker."
    )


def _field_files(plan: Plan, design: tuple[Position, ...]) -> None:
    if not (sites := plan.scenario.named_sites(design)):
        st.caption("There is no new station yet.")
        return
    st.html(html.table(site_tables.site_rows(sites)))
    with st.container(horizontal=True):
        for suffix, (label, write) in fieldwork.WRITERS.items():
            if fieldwork.can_write(sites, suffix):
                look: dict[str, Any] = {"icon": ":material/download:", "on_click": "ignore"}
                st.download_button(label, write(sites), f"network-sites{suffix}", **look)
    if fibres_in(design):
        st.caption("A fibre has a row for each corner. FDSN text lists only stations.")
    if "latitude" not in sites[0]:
        st.caption("For latitudes, GeoJSON, KML and FDSN text, set crs under Your files: The map.")
    elif network_of(plan).region.example:
        st.caption("This place is made up, and so are its latitudes and longitudes.")


def _other_layouts(page: Page, plan: Plan, design: tuple[Position, ...]) -> None:
    if design and not stations_in(design):
        st.caption(
            "There is no new station to move. Other courses for the cable are under The fibre."
        )
        return
    if fibres_in(design):
        st.caption("Each of these layouts has the same fibre beside it.")
    counted = plans.like(plan, design) if design else plans.of_stations(plan, plan.receivers, 0)
    counted = replace(counted, scenario=counted.scenario.but(share=NONE))
    comparison.compare(
        page, counted, page.compute(results.designed, counted, heavy=is_heavy(counted))
    )


def _links(page: Page, plan: Plan, base: Network, design: tuple[Position, ...]) -> None:
    """To the pages that take the same network further."""
    controls = plan_controls(base)

    def link(
        target: str, label: str, placed: tuple[Position, ...], without: Collection[str], **more: str
    ) -> None:
        texts = address_of(
            plans.beside(replace(plan, receivers=max(plan.receivers, 1)), placed), base, controls
        )
        texts = {key: text for key, text in texts.items() if key not in without}
        values = {"scenario": base.name, "place": page["place"]} | texts | more
        page.link(target, f":material/arrow_forward: {label}", values)

    kept = page["own"] or fibres_in(design)
    unused = (*network_controls.REQUIREMENT_KEYS, *network_controls.PURCHASE_KEYS)
    label = "How many, good or cheap, and what if one fails? Weigh the trade-offs"
    if kept:
        label += (
            ", with your stations as existing ones" if page["own"] else ", with this fibre in place"
        )
    link("tradeoffs", label, kept, unused)
    label = "Seismometers, an array, or fibre? Spend the same money on each"
    link(
        "tradeoffs",
        label,
        (),
        ("arrays", "new_routes", "cable_length", "receivers"),
        view="instruments",
    )
    if not page.presenting:
        link(
            "estimators", "Compare the estimators and optimisers with these settings", kept, unused
        )


def _against_ring(result: Result) -> str:
    """The one thing among the details that may change a decision."""
    accuracy = result.accuracy
    assert isinstance(accuracy, NetworkAccuracy)
    ring = accuracy.alternatives.get("ring")
    is_as_good = ring and is_about_as_good(ring, accuracy.performance)
    return "A plain ring would do about as well." if is_as_good else ""


def _snippet(own: tuple[Position, ...] | None) -> str:
    """For the user's `own` stations, or with None for those of a search."""
    search = (
        "best = bedcore.design(scenario, **search, **options)\nstations = best.design\n"
        "print(*best.sites, sep='\\n')\n"
    )
    return (f"stations = {own!r}\n" if own is not None else search) + (
        'print("Before:", bedcore.accuracy(scenario, [], **options))\n'
        'print("After:", bedcore.accuracy(scenario, stations, **options))\n'
    )


def _result(page: Page, plan: Plan, by_hand: bool, is_new_place: bool) -> Result:
    """The referee takes longer than a small search, and its figures are mostly folded away.

    So a change is first drawn by the picks alone, and the referee follows.
    """
    needs_referee = is_new_place or page["tab"] == "share" or network_of(plan).threshold is not None
    if by_hand:
        layout = (replace(plan, receivers=1), page["own"])
        if needs_referee:
            return page.attempt(solving.examine, *layout)
        return page.eventually(solving.examine, *layout) or page.attempt(
            solving.examine, *layout, by_picks_alone
        )
    if needs_referee or is_heavy(plan) or calls.known(results.outcome, plan):
        return page.attempt(results.outcome, plan, heavy=is_heavy(plan))
    first = page.attempt(solving.solve, plan, by_picks_alone)
    return page.eventually(solving.refereed, first) or first


def _answer(page: Page, plan: Plan, by_hand: bool) -> tuple[Result, Report]:
    """The last one stays until this is ready. A map that moved meanwhile would mislead a click."""
    scenario = network_of(plan)
    place = st.container(key="network-answer")
    # Its first design takes longest.
    is_new_place = st.session_state.get("network-drawn") != scenario.region.digest
    is_slow = is_heavy(plan) and not by_hand and calls.known(results.outcome, plan) is None
    if is_new_place or is_slow:
        place = place.empty()
        with place.container():
            st.html(html.answer("Working out the design…", "" if by_hand else _why_slow(plan)))
            if is_new_place:
                with st.columns(pictures.WIDTHS)[0]:
                    page.show(maps.network_map(plan, (), pictures.HEIGHT))
        st.session_state["network-drawn"] = scenario.region.digest
    try:
        result = _result(page, plan, by_hand, is_new_place)
    except InputError as error:
        place.empty()
        page.refuse(error)
    report = scenario.describe().report(result)
    lead = words.joined(
        _against_ring(result), "⚠ See the warnings below." if report.warnings else ""
    )
    to_come = [] if result.accuracy.errors else [TO_COME]
    told = replace(report, details=[lead, *report.details, *to_come])
    place.html(html.brief(told, not page.presenting, in_view=1))
    return result, report


def show(page: Page, base: Network) -> None:
    _keep_own_figures(page, base)
    plan = plan_from(page.values, base)
    by_hand = bool(page["own"] or page["by_hand"])
    scenario = network_of(plan)
    offer_able_methods(page, plan)
    _sidebar(page, scenario, by_hand)
    if scenario.has_requirement and page.unreadable.keys() & {"zone", "zone_depths"}:
        page.refuse("There is no verdict until the zone can be read.")
    if not scenario.region.example:
        sharing.offer_to_save(page, plan)
    after, report = _answer(page, plan, by_hand)
    cautions = report.warnings
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        page.draw("colour", label_visibility="collapsed", width=175)
        page.draw("when", "click", label_visibility="collapsed")
        if page.shows("own"):
            page.draw("placing", label_visibility="collapsed", width=150)
        if page["zoom"]:
            button("Zoom out", page.setting(zoom=None))
        _requirement_button(page, scenario, after)
    figures, doubts = pictures.show(page, plan, after.design, by_hand)
    with st.container(horizontal=True, vertical_alignment="center", gap="small"):
        if page.shows("own"):
            pictures.buttons(page, plan, by_hand)
        pinning.button(page, plan, after)
        page.draw("along", label_visibility="collapsed")
        if maps.frame(scenario) != maps.frame(scenario, True):
            page.draw("wide")
    pinning.show(page, plan, after)
    page.warn([*cautions, *doubts])
    whole = [*plan.existing, *after.design]
    if has_fibre := bool(fibres_in(whole)) and scenario.has_picks:
        fibre_view.along_the_cable(page, scenario, whole, scenario.true_model(page["event"]))
    if not by_hand and (summary := scenario.make_space().screening.summary) not in ("", *cautions):
        st.caption(markdown.plain(summary))
    name, tab = page.tabs("tab", [] if has_fibre else ["fibre"])
    with tab:
        if name == "sites":
            _field_files(plan, after.design)
        elif name == "own":
            _other_layouts(page, plan, after.design)
        elif name == "fibre":
            fibre_view.tab(page, plan, after.design)
        elif name == "how":
            explain(page, "network")
        elif name == "picks":
            own_picks.show(page, scenario)
        elif after.design or scenario.has_requirement:
            code = _snippet(page["own"] if by_hand else None)
            # A closer search looks for more information, which is not what a requirement asks for.
            # Nor does it choose the kinds of instrument.
            stands = scenario.has_requirement or scenario.has_budget or fibres_in(after.design)
            acceptable = None if stands else lambda other: True
            sharing.share(
                page,
                plan,
                replace(report, figures=figures),
                {},
                code,
                after,
                acceptable,
                is_own_view=False,
            )
        else:
            sharing.scenario_file(page, plan)
            if scenario.region.example:
                sharing.link(page)
    _links(page, plan, base, after.design)
