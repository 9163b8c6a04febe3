"""Cells that carry their own unit, such as `3.2 km` or `33.9°W`."""

import re

import numpy as np

from bedcore.arrays import Array
from bedcore.files.reading import LENGTHS, SPEEDS

_IN_SI = {
    **{unit: ("m", factor) for unit, factor in LENGTHS.items()},
    **{unit: ("m/s", factor) for unit, factor in SPEEDS.items()},
    **{"s": ("s", 1.0), "ms": ("s", 1e-3), "°": ("deg", 1.0), "deg": ("deg", 1.0)},
}
"""For each unit that a cell may carry, the unit that it is converted to and the factor."""
_LENGTH_OR_SPEED = r"(?:km|m|ft)(?:/s(?:ec)?)?"
"""Such as "km" or "ft/sec"."""
SUFFIX = re.compile(
    rf"(?<=[\d.]) ?(?:(?i:{_LENGTH_OR_SPEED}|deg)(?: a\.?s\.?l\.?)?|ms|s|° "
    r"?[NSEW]?)$|(?<=[.,]\d)(\d*) ?[NSEW]$"
)
"""A hemisphere needs decimals or a degree sign, since `12N` may be a name."""
_APART = re.compile(rf"(?<=\d) ({_LENGTH_OR_SPEED})(?!\S)")
"""Such a unit with a space before it, which would make it a cell of its own."""
_HEMISPHERES_APART = re.compile(r"(?<=\d) ([NS] +[\d.]+) ([EW])(?!\S)")
"""The same for the letters in "46.2 N 122.2 W"."""


def bare(cell: str) -> str:
    """The cell without its unit: "3.2 km" gives "3.2". Any other cell stays as it is."""
    return SUFFIX.sub(r"\1", cell)


def joined(line: str) -> str:
    """With each unit against its number, for a line that will be split at spaces."""
    return _HEMISPHERES_APART.sub(r"\1\2", _APART.sub(r"\1", line))


def _meaning(suffix: str) -> tuple[str, float]:
    if suffix[-1] in "NSEW" and suffix[:-1].strip() in ("", "°"):
        return "deg", -1.0 if suffix[-1] in "SW" else 1.0
    return _IN_SI[suffix.lower().split()[0].removesuffix("ec")]


def taken_off(cells: Array, heading_unit: str | None) -> tuple[Array, str, Array] | None:
    """A column's bare numbers, their SI unit and each one's factor to it.

    None if the units are of different kinds.

    A cell with no unit takes the heading's, or the only one that the others have. Failing that, its
    factor is NaN.
    """
    texts = cells.tolist()
    numbers = list(map(bare, texts))
    suffixes = [text[len(number) :].strip() for text, number in zip(texts, numbers, strict=True)]
    meanings = {suffix: _meaning(suffix) for suffix in set(suffixes) - {""}}
    units = {unit for unit, _ in meanings.values()}
    if len(units) != 1:
        return None
    [unit] = units
    factors = {suffix: factor for suffix, (_, factor) in meanings.items()}
    others = {1.0} if unit == "deg" else set(factors.values())
    stated_unit, stated = _IN_SI.get(heading_unit or "", ("", np.nan))
    if stated_unit == unit:
        factors[""] = stated
    else:
        factors[""] = others.pop() if len(others) == 1 else np.nan
    return np.array(numbers, cells.dtype), unit, np.array([factors[suffix] for suffix in suffixes])
