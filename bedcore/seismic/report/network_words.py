"""A network's figures by the picks alone, as sentences and as a table's cells."""

from collections.abc import Mapping, Sequence
from html import escape

from bedcore.arrays import Position
from bedcore.report import amounts, sentences, words
from bedcore.report.report import Marked
from bedcore.results.accuracy import Accuracy
from bedcore.scenarios.settings import NONE
from bedcore.seismic.by_picks import TO_LOCATE, Performance
from bedcore.seismic.instruments.alternatives import NO_GAIN, is_about_as_good, is_no_gain
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.network.velocities import PERCENTAGE
from bedcore.seismic.report import instrument_words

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
"""A share of located events that reads as 0%.

Their errors are those of a few lucky ones, and would flatter.
"""
MOSTLY_THE_CAP = 6000
"""Metres.

An error by the picks alone is capped at 10 km in each direction, and one this large is mostly that
cap.
"""
UNRESOLVED = "So large an error means that they cannot tell one direction at all."


def metres(error: float) -> str:
    """To two digits, as a third would be the simulation's scatter."""
    return amounts.amount(float(f"{error:.2g}"), "m")


def both_errors(errors: Sequence[float]) -> str:
    """Of the epicentre and the depth."""
    return f"{metres(errors[0])} in epicentre and {metres(errors[1])} in depth"


def share(scenario: Network, value: float) -> str:
    """In whole percent, unless that would hide on which side of the requirement it lies."""
    if not scenario.has_requirement or abs(value - float(scenario.share)) >= PRECISION:
        return amounts.percent(value)
    return f"{int(1000 * value) / 10:g}%"


def of_zone(scenario: Network) -> str:
    """Follows a share that is not of the expected events."""
    return "" if scenario.required_zone.is_expected_events else " of the zone"


def is_unresolved(found: Performance) -> bool:
    """Whether an error is `MOSTLY_THE_CAP`."""
    return found.by_picks is not None and max(found.by_picks) > MOSTLY_THE_CAP


def locates_hardly_any(found: Performance) -> bool:
    """Whether its share of located events reads as 0%."""
    return found.located is not None and found.located < HARDLY_ANY


def shallower(scenario: Network, subject: str, after: Accuracy, before: Accuracy | None) -> Marked:
    """For a scenario that has a threshold."""
    right = f"the answer is right in <b>{amounts.chance(after)}</b> of surveys"
    ending = "" if before is None else f" Before: {amounts.chance(before)}."
    return (
        f"Is it {words.question(scenario).lower()} {subject}, "
        f"{right}{sentences.unreliable_mark(after)}.{ending}"
    )


def columns(scenario: Network, found: Performance) -> dict[str, str]:
    """For a table."""
    epicentre, depth = map(metres, found.by_picks) if found.by_picks else ("–", "–")
    cells = {}
    if scenario.magnitude != NONE and found.located is not None:
        cells["Located"] = amounts.percent(found.located)
    cells[f"Epicentre, by {scenario.evidence}"] = epicentre
    cells[f"Depth, by {scenario.evidence}"] = depth
    if found.share is not None:
        cells[f"Epicentres{of_zone(scenario)} {within(scenario)}"] = share(scenario, found.share)
    return cells


def within(scenario: Network) -> str:
    """Such as "within 500 m"."""
    one_down = " with any one station down" if scenario.one_down == "yes" else ""
    return f"within {float(scenario.within):,g}\u00a0m{one_down}"


def outcome(scenario: Network, found: Performance, is_misplaced: bool = False) -> str:
    """Follows "The requirement is"."""
    margin = (found.share or 0) - float(scenario.share)
    if margin < 0:
        return "not met"
    if is_misplaced:
        return "met only by using ground that is ruled out"
    return "met, but only just" if margin < PRECISION else "met"


def subject(
    scenario: Network, design: Sequence[Position], has_others: bool, by_hand: bool
) -> Marked:
    """Such as "With four more stations"."""
    if not design:
        return "As it stands" if has_others else "With no station"
    opening = "With your" if by_hand else "With"
    if instrument_words.is_mixed(scenario, design):
        return f"{opening} {escape(instrument_words.tally(scenario, design))}"
    noun = "more station" if has_others and not by_hand else "station"
    return f"{opening} {words.receivers(len(design), noun)}"


def _earlier(before: Performance | None, after: Performance) -> str:
    if before is None:
        return ""
    if before.by_picks is None:
        return "Before, none was."
    if locates_hardly_any(before):
        return "Before, hardly any were."
    errors = " and ".join(map(metres, before.by_picks))
    return (
        f"Before: {errors}."
        if before.located is None or before.located == after.located
        else f"Before: {amounts.percent(before.located)}, {errors}."
    )


def locating(
    scenario: Network, subject: str, after: Performance, before: Performance | None
) -> Marked:
    """How many events are located, and how well.

    The `subject` is such as "With four more stations".
    """
    if after.by_picks is None:
        needed = f"{scenario.datum_in_words} at {words.NUMBERS[TO_LOCATE]} stations"
        return f"{subject}, <b>no event is located</b>: that takes {needed}."
    which = (
        f"the expected {scenario.events_in_words}"
        if of_zone(scenario)
        else scenario.events_in_words
    )
    if locates_hardly_any(after):
        return f"{subject}, <b>hardly any</b> of {which} are located."
    located = "an event that every station records is located"
    if after.located is not None:
        located = f"<b>{amounts.percent(after.located)}</b> of {which} are located,"
    epicentre, depth = map(metres, after.by_picks)
    text = f"{subject}, {located} to <b>{epicentre}</b> in epicentre and <b>{depth}</b> in depth."
    return words.joined(text, _earlier(before, after))


def verdict(
    scenario: Network,
    subject: str,
    after: Performance,
    before: Performance | None,
    is_misplaced: bool = False,
) -> Marked:
    """How many events are located closely enough, for a scenario that has a distance."""
    events = scenario.events_in_words
    which = f"{events} in the zone" if of_zone(scenario) else f"the expected {events}"
    reached = (
        f"<b>{share(scenario, after.share or 0)}</b> of {which} are located {within(scenario)}"
    )
    if after.located is None:
        reached += ", if every station records them"
    if scenario.has_requirement:
        judged = (
            f"the requirement of {100 * float(scenario.share):g}% is "
            f"{outcome(scenario, after, is_misplaced)}"
        )
        reached = f"<b>{judged}</b>: {reached}"
    earlier = "" if before is None else f"Before: {share(scenario, before.share or 0)}."
    return words.joined(f"{subject}, {reached}.", earlier)


def _briefly(scenario: Network, found: Performance, own: Performance) -> str:
    """Another layout's figures, without a share located that is the same as the `own` one's."""
    if found.by_picks is None:
        return "no event located"
    parts = [" and ".join(map(metres, found.by_picks))]
    if found.located is not None and abs(found.located - (own.located or 0)) >= 0.005:
        parts.append(f"{amounts.percent(found.located)} located")
    if found.share is not None:
        reached = (
            f"{share(scenario, found.share)}{of_zone(scenario)} within "
            f"{float(scenario.within):,g}\u00a0m"
        )
        # The others are of other events.
        parts = [reached] if of_zone(scenario) else [*parts, reached]
    return ", ".join(parts)


def beside(scenario: Network, own: Performance, others: Mapping[str, Performance]) -> Marked:
    """What a plain ring would give, and what station corrections would buy."""
    said = []
    for name, found in others.items():
        remark = ""
        if name == "ring" and is_about_as_good(found, own):
            remark = ", <b>which is about as good, or better</b>"
        elif name == "corrected" and is_no_gain(found, own):
            remark = f", {NO_GAIN}"
        if found.by_picks or own.by_picks:
            said.append(
                f"<b>{ALTERNATIVES[name]}:</b> {escape(_briefly(scenario, found, own))}{remark}."
            )
    return " ".join(said)
