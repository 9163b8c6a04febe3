"""The spaces that a user writes: `Line`, `Map` and `Sites`.

Their unit is the user's own, and need not be metres.
"""

import copy
import math
from collections.abc import Iterable
from typing import Any, Self

import numpy as np
from scipy.spatial import KDTree

from bedcore.arrays import Array, Position, as_design
from bedcore.errors import InputError, number, quoted, whole
from bedcore.own.site_list import SiteList, as_name, site_list
from bedcore.own.tables import Asked
from bedcore.problems import space

MAX_CANDIDATES = 14_000
"""A table of the usual 4,096 samples at this many places is the largest that the engine holds."""


def _require_few_enough(count: float, remedy: str) -> None:
    if count > MAX_CANDIDATES:
        raise InputError(
            f"{count:,.0f} places are too many to try: the limit is {MAX_CANDIDATES:,}. {remedy}"
        )


def _ends(what: str, names: tuple[str, str], low: Any, high: Any) -> tuple[float, float]:
    first = number(f"{what}'s {names[0]}", low)
    last = number(f"{what}'s {names[1]}", high)
    if first >= last:
        raise InputError(
            f"{what}'s {names[0]} must be less than its {names[1]}, not {first:g} and {last:g}."
        )
    return first, last


class OwnSpace(space.Space):
    """What the three have in common: the user's unit, and as many digits as their candidates
    need.
    """

    unit, heading = "", "position"
    notes: tuple[str, ...] = ()
    """What was left out of the user's table."""

    def offering(self, asked: Asked) -> Self:
        """The space as a problem with these functions sees it."""
        return self

    def in_unit(self, unit: str) -> Self:
        """A copy that writes this unit."""
        other = copy.copy(self)
        other.unit = unit
        other.heading = "position_m" if unit == "m" else "position"
        return other

    def _measure(self) -> None:
        """Finds how finely positions must be written, once there are candidates."""
        points = self.coordinates(self.candidates)
        gaps = KDTree(points).query(points, 2)[0][:, 1]
        self._gap = float(gaps.min()) if len(points) > 1 else float(np.abs(points).max()) or 1.0
        self.resolution = 1e-6 * self._gap

    def _decimals(self, value: float) -> int:
        """Those that tell a candidate near this value from its neighbours."""
        return 1 - math.floor(math.log10(2 * self._gap))

    def _digits(self, value: float) -> str:
        short = round(value, max(self._decimals(value), 0))
        if short and not 1e-5 <= abs(short) < 1e12:
            return f"{short:.6g}"
        return (
            f"{short:z,.12g}"
            if abs(short) >= 1
            else np.format_float_positional(short + 0.0, trim="-")
        )

    def amount(self, value: float) -> str:
        """Such as "1.5 h"."""
        return f"{self._digits(value)} {self.unit}".strip()

    def label(self, position: Position) -> str:
        """Such as "1.5 h" or "(3000, -4000) m", or a site's name with that."""
        if self.dimensions == 2:
            x, y = (self._digits(each).replace(",", "") for each in position)
            return self.station(position) or f"({x}, {y}) {self.unit}".strip()
        return super().label(position)

    def rounded(self, position: Position) -> Position:
        """To one digit more than its label has, and never past an end."""
        if self.dimensions == 2 or not self.continuous:
            return position
        return float(
            np.clip(round(position, self._decimals(position) + 1), *self.candidates[[0, -1]])
        )

    def keywords(self, positions: Array) -> dict[str, Array]:
        """What a user's function may ask of these places by name, each as (places,)."""
        return (
            {"x": positions}
            if self.dimensions == 1
            else {"x": positions[:, 0], "y": positions[:, 1]}
        )


class _OwnLine(OwnSpace, space.Line):
    """The engine's line is frozen. This one is made step by step."""

    __setattr__ = object.__setattr__


class Line(_OwnLine):
    """`count` candidates from `start` to `end`: evenly spaced, or with `log` in even ratios.

    The line may be anything that a reading is taken at: metres, hours or hertz.

    >>> Line(1, 1000, 4, log=True).candidates.round().tolist()
    [1.0, 10.0, 100.0, 1000.0]
    """

    def __init__(self, start: float, end: float, count: int = 101, *, log: bool = False) -> None:
        start, end = _ends("A Line", ("start", "end"), start, end)
        if log and start <= 0:
            raise InputError(f"A Line with log=True must start above zero, not at {start:g}.")
        _require_few_enough(
            count := whole("A Line's count", count, 2, 10**18), "Give a smaller count."
        )
        spread = np.geomspace if log else np.linspace
        # Without their round-off, they are the numbers that a user would write.
        candidates = np.array([float(f"{each:.15g}") for each in spread(start, end, count)])
        super().__init__(
            np.where(np.abs(candidates) < 1e-14 * (end - start) * (not log), 0.0, candidates), True
        )
        self.is_logarithmic = bool(log)
        self._measure()

    def _decimals(self, value: float) -> int:
        if not self.is_logarithmic or value <= 0:
            return super()._decimals(value)
        gap = value * min(self.candidates[1] / self.candidates[0] - 1, 0.1)
        return 1 - math.floor(math.log10(4 * gap))

    def position(self, value: Any) -> float:
        """Any number from the start to the end."""
        position = number("A position", value)
        low, high = self.candidates[[0, -1]]
        # A link holds twelve digits, so an end of the line may come back rounded.
        if not low - 1e-11 * abs(low) <= position <= high + 1e-11 * abs(high):
            span = f"from {low:,.10g} to {high:,.10g} {self.unit}".strip()
            raise InputError(f"Position {position:,.10g} is off the line, which runs {span}.")
        return float(np.clip(position, low, high))

    def flat(self, positions: Iterable[Position]) -> Array:
        """On a logarithmic line, a search moves by ratios."""
        return np.log(super().flat(positions)) if self.is_logarithmic else super().flat(positions)

    def from_flat(self, points: Array) -> Array:
        """The reverse."""
        return super().from_flat(np.exp(points) if self.is_logarithmic else points)

    def coordinates(self, positions: Iterable[Position]) -> Array:
        """A spacing is in the line's own unit, even if it is logarithmic."""
        return super().flat(positions)

    def places(self, positions: Iterable[Position]) -> space.Places:
        """Their coordinates are `flat`, since those say which places have like data."""
        values = self.array(positions)
        return space.Places(values, self.flat(values), np.ones(len(values)))


class Map(OwnSpace, space.Map):
    """Candidates on a square grid with this `step`, from the south-west corner of the area.

    >>> len(Map(-10, 10, 0, 5, step=5).candidates)
    10
    """

    def __init__(self, west: float, east: float, south: float, north: float, step: float) -> None:
        ends = [
            _ends("A Map", ("west", "east"), west, east),
            _ends("A Map", ("south", "north"), south, north),
        ]
        self._low, self._high = np.array(ends).T
        if (step := number("A Map's step", step)) <= 0:
            raise InputError(f"A Map's step must be above zero, not {step:g}.")
        counts = np.floor((self._high - self._low) / step + 1e-9) + 1
        _require_few_enough(counts.prod(), "Give a larger step.")
        if counts.min() < 2:
            raise InputError(
                f"A Map's step of {step:g} is longer than a side of the map. For one row, use a "
                "Line."
            )
        decimals = 9 - math.floor(math.log10(step))
        sides = (
            np.round(low + step * np.arange(n), decimals) + 0.0
            for low, n in zip(self._low, counts, strict=True)
        )
        super().__init__(
            np.stack(np.meshgrid(*sides), axis=-1).reshape(-1, 2).clip(self._low, self._high), True
        )
        self._measure()

    def position(self, value: Any) -> Position:
        """Any pair of numbers within the area."""
        return self._pair(value, "xy", self._low, self._high)


class Sites(OwnSpace):
    """Listed places, and nothing between them.

    Give a list of numbers or of (x, y) pairs; a dict from names to either; or a table with the
    column `x`. A table may also have `y`, `name`, `cost`, and any other numbers, which a function
    gets by asking for their heading. It may be a text or xlsx file. For one that is ambiguous, the
    `options` are `decimal`, `encoding`, `sheet` and `formulas`.

    >>> Sites({"hut": (0, 0), "ridge": (800, 250)}).position("ridge")
    (800.0, 250.0)
    """

    continuous = False

    _list: SiteList

    def __new__(cls, places: Any = None, **options: str) -> "Sites":
        if cls is not Sites:  # A copy.
            return super().__new__(cls)
        listed = site_list(places, options)
        sites = super().__new__(_SitesOnMap if "y" in listed.columns else _SitesOnLine)
        sites._list = listed
        return sites

    def __init__(self, places: Any, **options: str) -> None:
        table, columns = self._list
        points = np.column_stack([table.numbers(column) for column in self._list.axes])
        _require_few_enough(len(points), "List fewer sites.")
        self._order = (
            np.argsort(points[:, 0], kind="stable")
            if self.dimensions == 1
            else np.arange(len(points))
        )
        self.candidates = self.array(points[self._order])
        self._names = np.array(self._list.names, object)[self._order].tolist()
        for what, values in (
            ("place", as_design(self.candidates)),
            ("name", list(filter(None, self._names))),
        ):
            if len(set(values)) < len(values):
                twice = next(each for index, each in enumerate(values) if each in values[:index])
                raise InputError(f"Sites lists the {what} {quoted(twice)} twice.")
        self._others = {}
        if "cost" in columns:
            self._others["cost"] = table.numbers(columns["cost"])[self._order]
            if self._others["cost"].min() < 0:
                raise InputError("Sites: a cost cannot be below zero.")
        self._tree = KDTree(self.flat(self.candidates))
        self._measure()

    def in_unit(self, unit: str) -> Self:
        """If the problem gives none, it is the one in the table's heading."""
        for axis, column in zip("xy", self._list.axes, strict=False):
            self._list.table.require_unit(column, axis, unit)
        return super().in_unit(unit or self._list.unit)

    def offering(self, asked: Asked) -> Self:
        """With the columns that are taken, each of which must hold a number for every site."""
        table, columns = self._list
        taken = {
            name: column
            for name, column in table.taken(asked).items()
            if name not in ("x", "y", "name")
        }
        used = {*columns.values(), *taken.values()}
        if (
            (noise := table.find("noise")) is not None
            and noise not in used
            and table.is_numeric(noise)
        ):
            raise table.fault(
                "nothing takes the column noise. To give each site that noise, pass noise=lambda "
                "noise: noise to bedcore.problem. Otherwise leave the column out."
            )
        other = copy.copy(self)
        other._others = self._others | {
            name: table.numbers(column)[self._order] for name, column in taken.items()
        }
        other.notes = table.notes(used)
        return other

    def _rows(self, positions: Iterable[Position]) -> Array:
        return self._tree.query(self.flat(positions))[1]

    def _digits(self, value: float) -> str:
        return f"{value:z,.8g}"

    def position(self, value: Any) -> Position:
        """A site, by its name or its position."""
        if isinstance(value, str) and as_name(value) and as_name(value) in self._names:
            return as_design(self.candidates)[self._names.index(as_name(value))]
        try:
            parts = space.parts_of(value) if self.dimensions == 2 else [value]
            numbers = [number("A position", part) for part in parts]
            point = np.array(numbers).reshape(self.dimensions)
        except ValueError:
            raise InputError(
                f"{quoted(value)} is neither the name nor the position of a listed site."
            ) from None
        distance, row = self._tree.query(point)
        [nearest] = as_design(self.candidates[[row]])
        if distance > 1e-3 * self._gap:
            raise InputError(
                f"No site is listed at {quoted(value)}. The nearest is {self.label(nearest)}."
            )
        return nearest

    def station(self, position: Position) -> str:
        """The site's name, if it has one."""
        return self._names[self._rows([position])[0]]

    def cost_at(self, positions: Array) -> Array:
        """From the column `cost`."""
        return self.keywords(positions).get("cost", np.zeros(len(positions)))

    def keywords(self, positions: Array) -> dict[str, Array]:
        """With the table's cost, and its other columns that the problem takes."""
        rows = self._rows(positions) if self._others else np.zeros(0, int)
        return super().keywords(positions) | {
            name: values[rows] for name, values in self._others.items()
        }


class _SitesOnLine(Sites, _OwnLine):
    pass


class _SitesOnMap(Sites, space.Map):
    def entries(self, text: str) -> list[str]:
        """Names may have commas between them too."""
        names = [as_name(part) for part in text.split(",")]
        return (
            names if all(name and name in self._names for name in names) else super().entries(text)
        )
