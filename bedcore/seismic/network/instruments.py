"""What stands at a network's position. The position says so itself, in a word after X and Y:

    (x, y)                              a seismometer, or whatever is listed there
    (x, y, "array")                     an array
    (x, y, "fibre", x2, y2, x3, y3...)  a cable on the ground, from (x, y) through these corners
    (x, y, "route", n)                  the place's nth listed fibre, which starts at (x, y)

They are plain tuples, so designs can be sorted, cached, and written into links and files.
"""

from collections.abc import Iterable, Sequence
from enum import IntEnum

import numpy as np

from bedcore.arrays import Array, Position

ARRAY = "array"
CABLE = "fibre"
ROUTE = "route"
FORMS = (
    "X,Y for a seismometer, X,Y,array for an array, or X,Y,fibre,X,Y,... for a cable through these "
    "corners"
)


class Kind(IntEnum):
    """The values of `Places.kinds`."""

    SEISMOMETER = 0
    ARRAY = 1
    FIBRE = 2

    @property
    def word(self) -> str:
        """As in files."""
        return self.name.lower()


def word_of(position: Position) -> str:
    """Its `ARRAY`, `CABLE` or `ROUTE`, or an empty string."""
    return position[2] if len(position) > 2 else ""


def is_fibre(position: Position) -> bool:
    """Whether it is a cable or a listed route."""
    return word_of(position) in (CABLE, ROUTE)


def fibres_in(design: Iterable[Position]) -> tuple[Position, ...]:
    """Its cables and routes."""
    return tuple(filter(is_fibre, design))


def stations_in(design: Iterable[Position]) -> tuple[Position, ...]:
    """Its seismometers and arrays."""
    return tuple(each for each in design if not is_fibre(each))


def cable_through(corners: Sequence[Position]) -> Position:
    """From two or more (x, y)."""
    return (*corners[0], CABLE, *(value for corner in corners[1:] for value in corner))


def corners_of(cable: Position) -> Array:
    """(corners, 2): the reverse."""
    return np.array([*cable[:2], *cable[3:]], float).reshape(-1, 2)
