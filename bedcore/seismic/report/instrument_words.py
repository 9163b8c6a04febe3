"""A network's kinds of instrument, and their models, in words."""

from collections.abc import Sequence

from bedcore.arrays import Position
from bedcore.report import words
from bedcore.seismic.network.instruments import Kind, fibres_in
from bedcore.seismic.network.scenario import Network


def length(metres: float) -> str:
    """Of a cable."""
    return f"{metres / 1000:.3g}\u00a0km" if metres >= 995 else f"{metres:.0f}\u00a0m"


def is_mixed(scenario: Network, design: Sequence[Position]) -> bool:
    """Whether it holds anything but seismometers."""
    return bool(scenario.make_space().kinds(design).any())


def tally(scenario: Network, design: Sequence[Position]) -> str:
    """Such as "two seismometers, one array and 5 km of fibre"."""
    space = scenario.make_space()
    counts = {
        kind: int((space.kinds(design) == kind).sum()) for kind in (Kind.SEISMOMETER, Kind.ARRAY)
    }
    parts = [words.receivers(count, kind.word) for kind, count in counts.items() if count]
    if fibres := fibres_in(design):
        parts.append(f"{length(sum(space.route(each).length for each in fibres))} of fibre")
    return words.listed(parts)


def count(scenario: Network, design: Sequence[Position]) -> str:
    """For a table's column of new stations."""
    return tally(scenario, design) if is_mixed(scenario, design) else str(len(design))


def prices(scenario: Network) -> str:
    """Of each kind, as a sentence."""
    found = scenario.prices
    interrogator = (
        f", plus {found.interrogator:,g} for" if found.interrogator else ", with nothing for"
    )
    return (
        f"A seismometer costs {found.seismometer:,g}, an array {found.array:,g}, and 1\u00a0km of "
        f"fibre {found.kilometre:,g}{interrogator} its interrogator."
    )


def briefly(scenario: Network, design: Sequence[Position]) -> list[str]:
    """What follows "It assumes", for each kind of datum besides the picks."""
    space = scenario.make_space()
    parts = []
    if scenario.has_amplitudes:
        parts.append(f"amplitudes good to {scenario.amplitude_error:g} in ln A")
    if Kind.ARRAY in space.kinds(design):
        parts.append(f"slowness to {scenario.slowness_error:g}\u00a0s/km")
    if scenario.has_picks and (channels := sum(space.sizes(fibres_in(design)))):
        parts.append(f"{channels} channels {scenario.channel_spacing:,g}\u00a0m apart")
    return parts


def models(scenario: Network, design: Sequence[Position]) -> list[str]:
    """For a report: the model of each kind of datum in this `design`, besides the picks."""
    kinds = scenario.make_space().kinds(design)
    lines = []
    if scenario.has_amplitudes:
        lines.append(
            f"Each station reads an amplitude, to {scenario.amplitude_error:g} in its logarithm. "
            f"It falls as one over the distance, and fades with a Q of {scenario.quality:g} at "
            f"{scenario.frequency:g} Hz. The source's strength is unknown, and it shakes alike in "
            "all directions."
        )
    if Kind.ARRAY in kinds:
        lines.append(
            "An array also measures the P wave's horizontal slowness, to "
            f"{scenario.slowness_error:g} s/km, with no bias from the rock beneath it. A new one "
            f"needs a slope of at most {scenario.array_slope:g}°."
        )
    if Kind.FIBRE in kinds:
        lines.append(
            f"A fibre picks at channels {scenario.channel_spacing:,g} m apart. Its pick noise is "
            f"{scenario.fibre_noise:.0%} of a seismometer's, and its background "
            f"{scenario.fibre_background:.0%}. It is deaf to waves that arrive broadside, and is "
            "taken to be well coupled to the ground. Each channel counts as a station."
        )
    return lines
