"""What a network's figures assume, in brief and in full."""

from collections.abc import Sequence

from bedcore.arrays import Position
from bedcore.report import words
from bedcore.scenarios.settings import NONE
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.network.velocities import DELAYS, PERCENTAGE, sharing
from bedcore.seismic.report import instrument_words

_VELOCITIES_ASSUMED = {
    "regional": "a regional velocity model",
    "corrected": "station corrections",
    "exact": "exact velocities",
}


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


def _recording(scenario: Network) -> str:
    """How a station comes to record an event, or to miss it."""
    scatter = f", give or take {scenario.scatter:g} in magnitude" if scenario.scatter else ""
    downtime = f"It works for {scenario.uptime:.0%} of the time." if scenario.uptime < 1 else ""
    rule = f"A station records the events that are large enough for their distance{scatter}."
    return words.joined(rule, downtime)


def _background(scenario: Network) -> str:
    unlisted = ", scaled by each station's pick noise" if scenario.backgrounds == "scaled" else ""
    return f"The background is horizontal displacement, Wood-Anderson filtered at gain 1{unlisted}."


def _tremor_in_full(scenario: Network) -> str:
    detection = "Every station records every event."
    if scenario.magnitude != NONE:
        detection = _recording(scenario)
    return (
        "The source is tremor, with no onset to pick. The rock is flat layers, whose velocities "
        f"are taken as exact. {detection} {_background(scenario)} An event is located if four "
        "stations read its amplitude. Errors by the data alone are of those events, with no prior. "
        "The others count all events, with the expected ones as a prior."
    )


def in_full(scenario: Network) -> str:
    """The model, for a report."""
    if not scenario.has_picks:
        return _tremor_in_full(scenario)
    delays = scenario.delays
    text = (
        "Each station picks first arrivals, in flat layers, from an event whose origin time is "
        "unknown. "
    )
    text += f"It assumes {velocities(scenario)}"
    if scenario.velocities == PERCENTAGE or not delays.size:
        text += ". A model error is a share of each travel time. " if delays.size else ". "
    else:
        shared = sharing(delays.length)
        text += (
            f": P delays of {delays.size:g} s times the root of the travel time in seconds, "
            f"{shared}, and S delays with a correlation of {delays.between_phases:g} to them. "
        )
    if scenario.magnitude == NONE:
        text += "Every station picks every event. "
    else:
        text += f"{_recording(scenario)} "
        if scenario.s_share < 1:
            text += f"It picks S for {scenario.s_share:.0%} of its P picks. "
    return text + (
        f"{_background(scenario)} An event is located if four stations pick P. Errors by the picks "
        "alone are of those events, with no prior. The others count all events, with the expected "
        "ones as a prior. Both average over all the delays that a place might have. This place has "
        "only one set, and may do clearly better or worse. Bad picks are taken to have been "
        "removed."
    )


def in_brief(
    scenario: Network, receivers: Sequence[Position], detection_limit: float | None
) -> str:
    """With the `detection_limit`, and the background that it follows from."""
    others = instrument_words.briefly(scenario, receivers)
    text = f"It assumes no picks, and {', '.join(others)}."
    if scenario.has_picks:
        everywhere = " at every station" if scenario.magnitude == NONE else ""
        parts = [f"{scenario.noise:g} s picks{everywhere}", *others]
        text = f"It assumes {', '.join(parts)}, and {velocities(scenario)}."
    background = f"{scenario.background:g} nm"
    if detection_limit is not None:
        needs = f"the median event needs magnitude {detection_limit:z.1f} to reach four stations"
        return f"{text} Over a background of {background}, {needs}."
    return text if scenario.magnitude == NONE else f"{text} The background is {background}."


def phases(scenario: Network) -> str:
    """It is empty for tremor."""
    if scenario.phases == "ps":
        return f"P and S are picked, and S picks are {scenario.s_factor:g} times as noisy as P."
    return "Only P is picked." if scenario.has_picks else ""


def detection(scenario: Network) -> str:
    """What decides whether a station records an event."""
    size = (
        "" if scenario.magnitude == NONE else f"The events have magnitude {scenario.magnitude:g}."
    )
    return words.joined(
        size,
        f"A signal needs {scenario.snr:g} times the background noise of {scenario.background:g} "
        f"nm. In the magnitude scale, the spreading term is {scenario.spreading:g}, the "
        f"attenuation term {scenario.attenuation:g} and the offset {scenario.offset:g}.",
    )


def ground(scenario: Network) -> str:
    """Where new stations may go, and which old ones are left out. It is empty if nothing is set."""
    said = []
    if scenario.area:
        unit = "°" if scenario.region.chart.geographic else " m"
        west, east, south, north = (
            f"{float(each):,.10g}{unit}" for each in scenario.area.split(",")
        )
        said.append(
            f"Stations may go from {west} in the west to {east} in the east, and from {south} in "
            f"the south to {north} in the north."
        )
    if scenario.step:
        said.append(f"The places that are tried lie {scenario.step:,g} m apart.")
    if scenario.slope < 90:
        said.append(f"Slopes above {scenario.slope:g}° are ruled out.")
    if scenario.ground != "anywhere":
        said.append(
            f"Stations may stand only on {'land' if scenario.ground == 'land' else 'the seabed'}."
        )
    if scenario.lost:
        said.append(f"Left out of the existing network: {words.listed(scenario.lost)}.")
    return " ".join(said)
