"""Numbers as they are written. Every outlet rounds by these, so none can round differently."""

import math
from typing import Any

import numpy as np

from bedcore.results.accuracy import Accuracy

STDERR_FOR_TENTHS = 0.002
"""The most at which a sentence may give a chance to a tenth of a per cent."""
ORDINARY_SIZES = (1e-5, 1e9)
"""Numbers outside this range have too many zeros to count, and are written with an exponent."""


def needs_exponent(value: float) -> bool:
    """Whether it lies outside the `ORDINARY_SIZES`."""
    smallest, largest = ORDINARY_SIZES
    return 0 < abs(value) < smallest or abs(value) >= largest


def figure(value: float) -> str:
    """Two significant digits, or three from 100: as many as an average over surveys can support."""
    if not value:
        return "0"
    if needs_exponent(value):
        return f"{value:.1e}"
    decimals = max(0, 1 - math.floor(math.log10(abs(value))))
    rounded = float(f"{value:.3g}") if abs(value) >= 1000 else value
    return f"{rounded:,.{decimals}f}"


def span(low: float, high: float) -> str:
    """Such as "0.4 to 12", with the digits that it takes to tell the two apart."""
    size = max(abs(low), abs(high))
    digits = 2 + (
        min(math.floor(math.log10(size / (high - low))), 10) if size > high - low > 0 else 0
    )
    ends = (float(f"{each:.{digits}g}") for each in (low, high))
    return " to ".join(f"{each:z,.12g}" for each in ends)


def amount(value: float, unit: str) -> str:
    """An error, such as "±85 m"."""
    return f"±{figure(value)}\u00a0{unit}".strip()


def estimate(value: float, sd: float, unit: str) -> str:
    """Such as "1,960 ±85 m", with as many decimals as the error has."""
    if needs_exponent(sd):
        return f"{value:.4g} {amount(sd, unit)}"
    if sd >= 10_000:
        value = round(value, 2 - math.floor(math.log10(sd)))
    return f"{value:z,.{len(figure(sd).partition('.')[2])}f} {amount(sd, unit)}"


def percent(share: float | np.floating[Any]) -> str:
    """In whole per cent, unless that would round up to all."""
    if 0.9995 < share < 1:
        return "over 99.9%"
    return f"{share:.1%}" if 0.985 < share < 1 else f"{share:.0%}"


def chance(accuracy: Accuracy, with_stderr: bool = False) -> str:
    """Of a right answer, such as "92%", or for a table "92.3 ± 0.2%".

    It has no digit that is mere scatter.
    """
    share, stderr = accuracy.chance or 0, accuracy.chance_stderr or 0
    if with_stderr and stderr and share <= 0.9995:
        decimals = 1 if stderr < 0.0095 else 0
        return f"{100 * share:.{decimals}f}\u00a0±\u00a0{max(100 * stderr, 0.1):.{decimals}f}%"
    if share > 0.985 and stderr > STDERR_FOR_TENTHS:
        return "about 99%"
    if share > 0.9995 and share - 2 * stderr < 0.999:
        return "about 99.9%"
    return percent(share)


def more(eig: float, than: float) -> str:
    """Such as "3% more"."""
    share = eig / than - 1 if than > 0 else math.inf
    if share > 2:
        return "several times more"
    return f"{share:.0%} more" if share >= 0.01 else "a little more"


def nats(eig: float, stderr: float | None = None) -> str:
    """Such as "1.90 ± 0.01 nats". A small gain gets a third decimal."""
    decimals = 3 if abs(eig) < 0.3 else 2
    error = "" if stderr is None else f"\u00a0±\u00a0{max(stderr, 10**-decimals):.{decimals}f}"
    return f"{eig:.{decimals}f}{error}\u00a0nats"


def duration(seconds: float) -> str:
    """In milliseconds, if it is under a tenth of a second."""
    return f"{figure(1000 * seconds)}\u00a0ms" if seconds < 0.1 else f"{figure(seconds)}\u00a0s"


def money(cost: float) -> str:
    """To three digits, unless it is a whole number. A cable's length leaves odd change."""
    rounded = cost if float(cost).is_integer() else float(f"{cost:.3g}")
    return f"{rounded:,.10g}"
