"""The sliders and frames of a network. Its figures are those by the picks alone, as on its page."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from bedcore.arrays import Position
from bedcore.errors import InputError
from bedcore.optimisers import optimised
from bedcore.plan import Plan
from bedcore.results.accuracy import IN_A_LINE, Accuracy
from bedcore.scenarios.settings import NONE
from bedcore.seismic import by_picks, coverage
from bedcore.seismic.by_picks import Performance
from bedcore.seismic.fieldwork import sites_of
from bedcore.seismic.instruments import plans
from bedcore.seismic.network.instruments import fibres_in, stations_in
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.network.velocities import DELAYS, FIGURES, PERCENTAGE
from pages.components.charts import maps
from pages.components.charts.axis import Axis
from pages.components.charts.figure import Figure
from pages.components.compute import results
from pages.components.compute.calls import directly
from pages.components.frame import instrument_words, network_words, words
from pages.components.share import exports
from pages.components.share.assumptions import MADE_UP, assumptions
from pages.components.standalone.document import Stops
from pages.components.standalone.pictures import picture
from pages.components.standalone.rows import MAP_HEIGHT, SEPARATE_PLANS, Row, by_count, cautions, with_quick_method

Design = tuple[Position, ...]
COUNTS = (1, 2, 4, 6)
"""Of new stations. Each is a search for every choice of the other sliders, and larger ones take longer."""
MOST_CHANNELS, MOST_STATIONS = 40, 8
"""Existing and new. Beyond either, searching again for every frame would take minutes."""
AS_SET = "as set"
"""The stop of velocities that are none of the usual `DELAYS`."""
HELD = (
    "The sites were chosen once, at the values that the sliders start from. The sliders show how those same sites "
    "fare, and a smaller count keeps the first of them."
)
MAP_CAPTION = "The place from above. Brown dots are where earthquakes are expected."
SHARES_CAPTION = "Higher is better. A small earthquake is missed if too few stations feel it."
NO_SHARE = "Here every station is taken to record every earthquake. Choose a magnitude to see how many are located."
ERRORS_CAPTION = (
    "Lower is better. The epicentre is an event's place on the map. An error can rise with more stations, when they "
    "locate events that were missed before."
)


@dataclass(frozen=True)
class _Frame:
    plan: Plan
    design: Design
    found: Performance
    warnings: tuple[str, ...]
    answering: tuple[Accuracy, Accuracy] | None
    """For a yes/no question: with the design, and without it."""


def holds_its_design(plan: Plan) -> bool:
    """Whether all frames share the start's sites: they are the user's own, or their search is a long one."""
    scenario = maps.network_of(plan)
    is_large = plan.receivers > MOST_STATIONS or sum(scenario.make_space().sizes(plan.existing)) > MOST_CHANNELS
    return bool(plan.own_design) or is_large or scenario.has_requirement or scenario.has_budget or scenario.lays_fibre


def _start_design(plan: Plan) -> tuple[Design, tuple[str, ...]]:
    """The one that the plan's page shows, and its warnings."""
    if plan.own_design:
        return plan.own_design, maps.network_of(plan).make_space().misplacements(plan.own_design)
    found, _ = directly(results.network_search(plan), plan)
    return found.design, network_words.besides_the_verdict(found)


def _noise_stops(scenario: Network) -> Stops:
    key, label, meaning = "noise", "Timing error", "How inexactly each wave's arrival is read, or picked."
    if not scenario.has_picks:
        key, label, meaning = "amplitude_error", "Amplitude error", "How inexactly each station's shaking is read."
    start, unit = scenario.settings[key], " s" * scenario.has_picks
    values = (float(f"{start * 0.4:.2g}"), start, float(f"{start * 2:.2g}"))
    return Stops(key, label, meaning, {each: f"{each:g}{unit}" for each in values}, start)


def _magnitude_stops(plan: Plan, design: Design) -> Stops:
    scenario = maps.network_of(plan)
    if scenario.magnitude == NONE:
        limit = coverage.detection_limit(scenario.but(magnitude=1), [*plan.existing, *design])
        least = 1 if limit is None else round(2 * limit) / 2
        names: dict[Any, str] = {each: f"{each:zg}" for each in (least, least + 1)} | {NONE: "large"}
    else:
        names = {float(scenario.magnitude) + step: f"{float(scenario.magnitude) + step:zg}" for step in (-0.5, 0, 1)}
    return Stops(
        "magnitude", "Magnitude", "The smaller an earthquake, the fewer stations record it.", names, scenario.magnitude
    )


def _velocity_stops(scenario: Network) -> Stops:
    """The usual three, from the worst known to the best, and the scenario's own."""
    names = {"regional": "a regional model", "corrected": "station corrections", "exact": "known exactly"}
    start = scenario.velocities if scenario.delays == DELAYS.get(scenario.velocities) else AS_SET
    if start == AS_SET:
        is_share = scenario.velocities == PERCENTAGE
        own = f"known to {100 * scenario.delays.size:g}%" if is_share else "your own figures"
        names = {"regional": names["regional"], AS_SET: own} | names
    meaning = (
        "How well the speed of waves in the rock is known. A regional model is a published average. Station "
        "corrections are learned from earlier earthquakes. No real place is known exactly."
    )
    return Stops("velocities", "Rock velocities", meaning, names if scenario.has_picks else {start: ""}, start)


def sliders(plan: Plan) -> list[Stops]:
    """The count of new stations comes last. It raises InputError if the plan itself has no design."""
    scenario, (design, _) = maps.network_of(plan), _start_design(plan)
    start = len(stations_in(design))
    if holds_its_design(plan):
        counts = {*range(0, start, 1 + start // 10), start}
    else:
        counts = {0, *(count for count in COUNTS if count >= scenario.arrays), start}
    names = {count: str(count) for count in sorted(counts)}
    meaning = "How many are added." + f" {SEPARATE_PLANS}" * (not holds_its_design(plan))
    count = Stops("receivers", "New stations", meaning, names, start)
    return [_noise_stops(scenario), _magnitude_stops(plan, design), _velocity_stops(scenario), count]


def _with(scenario: Network, values: Mapping[str, Any]) -> Network:
    """Figures of the user's own belong to the velocities that they were set for."""
    changes = {key: value for key, value in values.items() if value not in (AS_SET, scenario.settings[key])}
    if values["velocities"] != AS_SET and scenario.delays != DELAYS[values["velocities"]]:
        changes |= dict.fromkeys(("model_error", *FIGURES), NONE) | {"velocities": values["velocities"]}
    return scenario.but(**changes)


def _design(start: Plan, plan: Plan, count: int) -> tuple[Design, tuple[str, ...]]:
    if holds_its_design(start) or (plan.scenario, count) == (start.scenario, start.receivers):
        design, warnings = _start_design(start)
        return (*stations_in(design)[:count], *fibres_in(design)), warnings
    if not count:
        return (), ()
    # The referee's nats are not shown, and would take as long again.
    found = optimised(plans.coarsened(with_quick_method(replace(plan, receivers=count))))
    return found.design, (*found.warnings, *plan.scenario.make_space().at_its_edge(found.design))


def _performance(plan: Plan, design: Design) -> Performance:
    return by_picks.performance(maps.network_of(plan), [*plan.existing, *design], plan.method.seed)


def _frame(start: Plan, plan: Plan, count: int) -> _Frame | str:
    """The design of `count` stations and its figures, or else the text of the refusal."""
    try:
        design, warnings = _design(start, plan, count)
        scenario, whole = maps.network_of(plan), [*plan.existing, *design]
        found = directly(_performance, plan, design)
        sensor, places = scenario.sensor_at([whole]), scenario.make_space().places(whole)
        in_a_line = bool(found.by_picks) and not sensor.is_unambiguous(places)
        doubts = (*scenario.notes, *sensor.doubts(places), *[IN_A_LINE] * in_a_line)
        answering = None
        if scenario.threshold is not None and design:
            answering = directly(results.judge, plan, design).accuracy, directly(results.judge, plan, ()).accuracy
        return _Frame(plan, design, found, (*warnings, *doubts), answering)
    except InputError as error:
        return str(error)


def _answer(start: Plan, frame: _Frame | str) -> str:
    if isinstance(frame, str):
        return words.answer("No design at these values.", frame)
    plan, design, scenario = frame.plan, frame.design, maps.network_of(frame.plan)
    subject = network_words.subject(scenario, design, bool(plan.existing), by_hand=False)
    before = directly(_performance, plan, ()) if design and plan.existing else None
    sentences = [network_words.locating(scenario, subject, frame.found, before)]
    if scenario.has_distance:
        verdict = network_words.verdict(scenario, subject, frame.found, before)
        sentences.insert(0 if scenario.has_requirement else 1, verdict)
    if frame.answering:
        sentences.insert(0, network_words.shallower(scenario, subject, *frame.answering))
    others = sentences[1:] + [network_words.UNRESOLVED] * network_words.is_unresolved(frame.found)
    others += [HELD] * holds_its_design(start)
    return words.answer(sentences[0]) + "".join(f'<p class="detail">{each}</p>' for each in others)


def _details(frame: _Frame | str) -> str:
    if isinstance(frame, str):
        return ""
    sites = sites_of(frame.plan.scenario, frame.design)
    return cautions(frame.warnings) + (words.table(exports.site_rows(sites)) if sites else "")


def _map(plan: Plan, frames: Sequence[_Frame | str]) -> list[Figure]:
    scenario, designs = maps.network_of(plan), [() if isinstance(each, str) else each.design for each in frames]
    ground = maps.ground_map(scenario, maps.frame(scenario, design=designs[-1]), MAP_HEIGHT)
    maps.mark_stations(ground, scenario, "existing", maps.EXISTING, plan.existing)
    maps.name_existing(ground, scenario, plan.existing)
    figures = [ground.copy() for _ in designs]
    for figure, design in zip(figures, designs, strict=True):
        maps.mark_stations(figure, scenario, "new", maps.NEW, design)
        maps.name_stations(figure, scenario, design)
    return figures


def _against_count(
    title: str, y: Axis, counts: Sequence[int], values: Mapping[int, Mapping[str, float]]
) -> list[Figure]:
    """A frame for each of the `counts`. Only some may have `values`, which are by the name of their series."""
    series = {name: [each[name] for each in values.values()] for name in next(iter(values.values()))}
    figures = [by_count(title, "New stations", y, list(values), series, count) for count in counts]
    for figure in figures:
        figure.x, figure.height = replace(figure.x, limits=(-0.4, max(counts) + 0.4)), MAP_HEIGHT
    return figures


def _errors(found: Mapping[int, Performance], counts: Sequence[int]) -> str:
    """HTML. Only counts that locate some events have an error."""
    errors = {
        count: dict(zip(("epicentre", "depth"), each.by_picks, strict=True))
        for count, each in found.items()
        if each.by_picks and not network_words.locates_hardly_any(each)
    }
    if not errors:
        return "<p>At these values hardly any event is located, so there is no error to draw.</p>"
    return picture(_against_count("How exactly", Axis("Error (m)", zero=True), counts, errors), ERRORS_CAPTION)


def _shares(scenario: Network, found: Mapping[int, Performance], counts: Sequence[int]) -> str:
    """HTML."""
    if scenario.magnitude == NONE and not scenario.has_distance:
        return f"<p>{NO_SHARE}</p>"
    shares: dict[int, dict[str, float]] = {count: {} for count in found}
    if scenario.magnitude != NONE:
        for count, each in found.items():
            shares[count]["located"] = 100 * (each.located or 0)
    if scenario.has_distance:
        close_enough = network_words.within(scenario) + network_words.of_zone(scenario)
        for count, each in found.items():
            shares[count][close_enough] = 100 * (each.share or 0)
    y = Axis("Share of events (%)", (0, 104))
    return picture(_against_count("How many are located", y, counts, shares), SHARES_CAPTION) if found else ""


def _in_brief(scenario: Network) -> list[str]:
    """The assumptions that a reader needs, without the model's terms."""
    return [
        *[MADE_UP] * bool(scenario.region.example),
        "Earthquakes will happen where the brown dots are, and the rock lies in flat layers.",
        f"An earthquake counts as located if {words.NUMBERS[by_picks.TO_LOCATE]} stations record it. The errors are "
        "of those earthquakes, and come from the stations' readings alone.",
        "The figures are averages over all the ways in which the rock might differ from the model. A real place may do "
        "clearly better or worse.",
    ]


def row(start: Plan, values: Mapping[str, Any], counts: Sequence[int]) -> Row:
    """For the plan with these `values` of its settings."""
    try:
        plan = replace(start, scenario=_with(maps.network_of(start), values), own_design=())
    except InputError as error:
        return Row([_answer(start, str(error))] * len(counts), [""] * len(counts), ["", "", ""], [])
    frames = [_frame(start, plan, count) for count in counts]
    found = {count: each.found for count, each in zip(counts, frames, strict=True) if not isinstance(each, str)}
    scenario, whole = maps.network_of(plan), [*plan.existing, *_start_design(start)[0]]
    return Row(
        [_answer(start, each) for each in frames],
        list(map(_details, frames)),
        [picture(_map(plan, frames), MAP_CAPTION), _errors(found, counts), _shares(scenario, found, counts)],
        _in_brief(scenario),
        [*assumptions(plan), *instrument_words.models(scenario, whole)],
    )
