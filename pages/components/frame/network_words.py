"""A network's results and assumptions as sentences. Those that return HTML say so."""

from collections.abc import Mapping, Sequence
from html import escape

from bedcore.arrays import Position
from bedcore.optimisers import Design
from bedcore.results.accuracy import Accuracy
from bedcore.scenarios.settings import NONE
from bedcore.seismic import coverage
from bedcore.seismic.by_picks import TO_LOCATE, Performance
from bedcore.seismic.instruments.alternatives import NO_GAIN, is_about_as_good, is_no_gain
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.network.velocities import DELAYS, PERCENTAGE, sharing
from pages.components.frame import instrument_words, words

VELOCITIES = {
    "regional": "A regional model",
    "corrected": "With station corrections",
    "exact": "Exactly",
    PERCENTAGE: "To a percentage",
}
ALTERNATIVES = {"ring": "A plain ring", "corrected": "These sites, with station corrections"}
PRECISION = 0.01
"""Of a simulated share."""
HARDLY_ANY = 0.005
"""A share of located events that reads as 0%. Their errors are those of a few lucky ones, and would flatter."""
MOSTLY_THE_CAP = 6000
"""Metres. An error by the picks alone is capped at 10 km in each direction, and one this large is mostly that cap."""
UNRESOLVED = "So large an error means that they cannot tell one direction at all."
_VELOCITIES_ASSUMED = {
    "regional": "a regional velocity model",
    "corrected": "station corrections",
    "exact": "exact velocities",
}


def metres(error: float) -> str:
    """To two digits, as a third would be the simulation's scatter."""
    return words.amount(float(f"{error:.2g}"), "m")


def both_errors(errors: Sequence[float]) -> str:
    return f"{metres(errors[0])} in epicentre and {metres(errors[1])} in depth"


def share(scenario: Network, value: float) -> str:
    """In whole percent, unless that would hide on which side of the requirement it lies."""
    if not scenario.has_requirement or abs(value - float(scenario.share)) >= PRECISION:
        return words.percent(value)
    return f"{int(1000 * value) / 10:g}%"


def within(scenario: Network) -> str:
    return f"within {float(scenario.within):,g}\u00a0m" + " with any one station down" * (scenario.one_down == "yes")


def outcome(scenario: Network, found: Performance) -> str:
    """Follows "The requirement is"."""
    margin = (found.share or 0) - float(scenario.share)
    return "not met" if margin < 0 else "met, but only just" if margin < PRECISION else "met"


def of_zone(scenario: Network) -> str:
    """Follows a share that is not of the expected events."""
    return "" if scenario.required_zone.is_expected_events else " of the zone"


def besides_the_verdict(found: Design) -> tuple[str, ...]:
    """Its warnings. If a requirement is not met, the first one says so, and the answer has said that already."""
    return found.warnings[1:] if found.met is False else found.warnings


def is_unresolved(found: Performance) -> bool:
    return found.by_picks is not None and max(found.by_picks) > MOSTLY_THE_CAP


def locates_hardly_any(found: Performance) -> bool:
    return found.located is not None and found.located < HARDLY_ANY


def subject(scenario: Network, design: Sequence[Position], has_others: bool, by_hand: bool) -> str:
    """HTML, such as "With four more stations"."""
    if not design:
        return "As it stands" if has_others else "With no station"
    if instrument_words.is_mixed(scenario, design):
        return f"With {'your ' * by_hand}{escape(instrument_words.tally(scenario, design))}"
    if by_hand:
        return f"With your {words.receivers(len(design), 'station')}"
    return f"With {words.receivers(len(design), 'more station' if has_others else 'station')}"


def shallower(scenario: Network, subject: str, after: Accuracy, before: Accuracy | None) -> str:
    """HTML, for a scenario that has a threshold."""
    right = f"the answer is right in <b>{words.chance(after)}</b> of surveys"
    ending = "" if before is None else f" Before: {words.chance(before)}."
    return f"Is it {words.question(scenario).lower()} {subject}, {right}{words.unreliable_mark(after)}.{ending}"


def locating(scenario: Network, subject: str, after: Performance, before: Performance | None) -> str:
    """HTML. The `subject` is such as "With four more stations"."""
    if after.by_picks is None:
        needed = f"{scenario.datum_in_words} at {words.NUMBERS[TO_LOCATE]} stations"
        return f"{subject}, <b>no event is located</b>: that takes {needed}."
    which = "the expected " * bool(of_zone(scenario)) + scenario.events_in_words
    if locates_hardly_any(after):
        return f"{subject}, <b>hardly any</b> of {which} are located."
    if after.located is None:
        text = f"{subject}, an event that every station records is located to "
    else:
        text = f"{subject}, <b>{words.percent(after.located)}</b> of {which} are located, to "
    text += "<b>{}</b> in epicentre and <b>{}</b> in depth.".format(*map(metres, after.by_picks))
    if before is None:
        return text
    if before.by_picks is None:
        return f"{text} Before, none was."
    if locates_hardly_any(before):
        return f"{text} Before, hardly any were."
    earlier = " and ".join(map(metres, before.by_picks))
    if before.located is None:
        return f"{text} Before: {earlier}."
    return f"{text} Before: {words.percent(before.located)}, {earlier}."


def verdict(scenario: Network, subject: str, after: Performance, before: Performance | None) -> str:
    """HTML, for a scenario that has a distance."""
    which = (
        f"{scenario.events_in_words} in the zone" if of_zone(scenario) else f"the expected {scenario.events_in_words}"
    )
    reached = f"<b>{share(scenario, after.share or 0)}</b> of {which} are located {within(scenario)}"
    if after.located is None:
        reached += ", if every station records them"
    earlier = "" if before is None else f" Before: {share(scenario, before.share or 0)}."
    if not scenario.has_requirement:
        return f"{subject}, {reached}.{earlier}"
    judged = f"the requirement of {100 * float(scenario.share):g}% is {outcome(scenario, after)}"
    return f"{subject}, <b>{judged}</b>: {reached}.{earlier}"


def beside(scenario: Network, own: Performance, others: Mapping[str, Performance]) -> str:
    """HTML: what a plain ring would give, and what station corrections would buy."""

    def briefly(found: Performance) -> str:
        if found.by_picks is None:
            return "no event located"
        parts = [" and ".join(map(metres, found.by_picks))]
        if found.located is not None and abs(found.located - (own.located or 0)) >= 0.005:
            parts.append(f"{words.percent(found.located)} located")
        if found.share is not None:
            reached = f"{share(scenario, found.share)}{of_zone(scenario)} within {float(scenario.within):,g}\u00a0m"
            parts = [reached] if of_zone(scenario) else [*parts, reached]  # The others are of other events.
        return ", ".join(parts)

    sentences = []
    for name, found in others.items():
        remark = ", <b>which is about as good, or better</b>" * (name == "ring" and is_about_as_good(found, own))
        remark += f", {NO_GAIN}" * (name == "corrected" and is_no_gain(found, own))
        if found.by_picks or own.by_picks:
            sentences.append(f"<b>{ALTERNATIVES[name]}:</b> {escape(briefly(found))}{remark}.")
    return " ".join(sentences)


def columns(scenario: Network, found: Performance) -> dict[str, str]:
    """For a table."""
    epicentre, depth = map(metres, found.by_picks) if found.by_picks else ("–", "–")
    cells = {}
    if scenario.magnitude != NONE and found.located is not None:
        cells["Located"] = words.percent(found.located)
    cells[f"Epicentre, by {scenario.evidence}"] = epicentre
    cells[f"Depth, by {scenario.evidence}"] = depth
    if found.share is not None:
        cells[words.capitalised(f"{of_zone(scenario)} {within(scenario)}".strip())] = share(scenario, found.share)
    return cells


def velocities(scenario: Network) -> str:
    """Follows "It assumes"."""
    delays = scenario.delays
    if not delays.size:
        return _VELOCITIES_ASSUMED["exact"]
    shared = sharing(delays.length)
    if scenario.velocities == PERCENTAGE:
        return f"a model error of {100 * delays.size:g}%, {shared}"
    if delays == DELAYS[scenario.velocities]:
        return _VELOCITIES_ASSUMED[scenario.velocities]
    return f"a velocity error of {delays.size:g} √s, {shared}"


def assumed(scenario: Network, stations: Sequence[Position]) -> str:
    """In brief, with the detection limit and the background that it follows from."""
    everywhere = " at every station" * (scenario.magnitude == NONE)
    others = "".join(f"{part}, " for part in instrument_words.briefly(scenario, stations))
    text = f"It assumes {scenario.noise:g} s picks{everywhere}, {others}and {velocities(scenario)}."
    if not scenario.has_picks:
        text = f"It assumes no picks, and {others[:-2]}."
    background = f"Over a background of {scenario.background:g} nm"
    if (limit := coverage.detection_limit(scenario, stations)) is not None:
        return f"{text} {background}, the median event needs magnitude {limit:z.1f} to reach four stations."
    return text if scenario.magnitude == NONE else f"{text} The background is {scenario.background:g} nm."


def _fading(scenario: Network) -> str:
    return f"with a scatter of {scenario.scatter:g} in magnitude" if scenario.scatter else "as a sharp threshold"


def _background(scenario: Network) -> str:
    unlisted = ", scaled by each station's pick noise" * (scenario.backgrounds == "scaled")
    return f"The background is horizontal displacement, Wood-Anderson filtered at gain 1{unlisted}."


def _tremor_in_full(scenario: Network) -> str:
    detection = "Every station records every event."
    if scenario.magnitude != NONE:
        detection = (
            f"The chance of recording it fades with distance {_fading(scenario)}. A station records "
            f"{scenario.uptime:.0%} of even large events."
        )
    return (
        "The source is tremor, with no onset to pick. The rock is flat layers, whose velocities are taken as exact. "
        f"{detection} {_background(scenario)} An event is located if four stations read its amplitude. Errors by the "
        "data alone are of those events, with no prior. The others count all events, with the expected ones as a prior."
    )


def in_full(scenario: Network) -> str:
    """The model, for a report."""
    if not scenario.has_picks:
        return _tremor_in_full(scenario)
    delays = scenario.delays
    text = "Each station picks first arrivals, in flat layers, from an event whose origin time is unknown. "
    text += f"It assumes {velocities(scenario)}"
    if scenario.velocities == PERCENTAGE or not delays.size:
        text += ". A model error is a share of each travel time. " if delays.size else ". "
    else:
        shared = sharing(delays.length)
        text += (
            f": P delays of {delays.size:g} s times the root of the travel time in seconds, {shared}, and S delays "
            f"with a correlation of {delays.between_phases:g} to them. "
        )
    if scenario.magnitude == NONE:
        text += "Every station picks every event. "
    else:
        text += (
            f"Picks fade with distance {_fading(scenario)}. A station picks {scenario.uptime:.0%} of even large "
            f"events, and S with {scenario.s_share:.0%} of its P picks. "
        )
    return text + (
        f"{_background(scenario)} An event is located if four stations pick P. Errors by the picks alone are of those "
        "events, with no prior. The others count all events, with the expected ones as a prior. Both average over all "
        "the delays that a place might have. This place has only one set, and may do clearly better or worse. Bad "
        "picks are taken to have been removed."
    )
