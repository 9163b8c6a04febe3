"""Where a receiver may stand: on a line or on a map.

A space knows nothing of what is recorded there.
"""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from bedcore.arrays import Array, Position, as_design
from bedcore.errors import InputError, number, quoted
from bedcore.problems import lists


@dataclass(frozen=True, eq=False)
class Places:
    """Receivers as a sensor sees them, one in each row."""

    positions: Array
    """As the user writes them: (places,) on a line, and (places, 2) on a map."""
    coordinates: Array
    """(places, any), in metres. On real ground they are east, north and depth."""
    noise: Array
    """(places,): how noisy each is, as a factor on the sensor's own noise."""
    kinds: Array | None = None
    """(places,): a number for the kind of instrument at each, where there can be several kinds."""
    axes: Array | None = None
    """Like the `coordinates`: the unit vector along which each receiver lies, where that matters to
    any of them.
    """

    def __len__(self) -> int:
        return len(self.positions)

    def _each(self, change: Callable[[Array], Array]) -> "Places":
        """With every field that it has changed alike."""
        kinds, axes = (
            None if column is None else change(column) for column in (self.kinds, self.axes)
        )
        return Places(
            change(self.positions), change(self.coordinates), change(self.noise), kinds, axes
        )

    def __getitem__(self, rows: Array | list[int] | slice) -> "Places":
        if isinstance(rows, slice):
            return self._each(lambda column: column[rows])
        # Estimators ask thousands of times, and `take` is the quickest way.
        indices = np.asarray(rows, int)
        return self._each(lambda column: column.take(indices, 0))

    @staticmethod
    def joined(parts: Sequence["Places"]) -> "Places":
        """One after the other. They must all be of one space."""
        names = [name for name, column in vars(parts[0]).items() if column is not None]
        return Places(
            **{name: np.concatenate([getattr(part, name) for part in parts]) for name in names}
        )

    @property
    def key(self) -> bytes:
        """Equal for equal receivers at equal places, however noisy."""
        columns = (self.positions, self.coordinates, self.kinds, self.axes)
        return b"".join(column.tobytes() for column in columns if column is not None)


class Choices(NamedTuple):
    """What a search chooses among.

    Of a design's receivers, `quota` must be among the first `reserved` positions.
    """

    positions: Array
    reserved: int = 0
    quota: int = 0


class Space:
    """The candidates, and what is known of any position. `Line` and `Map` are the two shapes."""

    dimensions: ClassVar[int]
    """How many numbers make a position."""
    candidates: Array
    """The positions among which a search chooses."""
    continuous: bool
    """Whether a receiver may stand between the candidates. If not, they are a list of sites."""
    unit = "m"
    """Of positions and distances.

    Wherever the engine speaks of metres along a space, it means this.
    """
    heading = "position_m"
    """Of a table's column of positions along a line."""
    is_logarithmic = False
    """Whether the candidates of a line are in even ratios, and not evenly spaced."""
    resolution = 1e-6
    """Receivers that are closer than this stand on one spot, whatever rounding did to their
    positions.
    """

    def array(self, positions: Iterable[Position]) -> Array:
        """Positions as floats, in the shape of `candidates`."""
        values = np.asarray(
            positions if isinstance(positions, np.ndarray) else list(positions), float
        )
        return values.reshape(-1) if self.dimensions == 1 else values.reshape(-1, self.dimensions)

    def design(self, positions: Array) -> tuple[Position, ...]:
        """Some of the `choices`, as a user writes them."""
        return as_design(positions)

    @property
    def choices(self) -> Choices:
        """The `candidates`, unless instruments of several kinds may stand at them."""
        return Choices(self.candidates)

    def flat(self, positions: Iterable[Position]) -> Array:
        """(positions, dimensions): along the line, or east and north in metres.

        Searches move in these.
        """
        return self.array(positions).reshape(-1, self.dimensions)

    def from_flat(self, points: Array) -> Array:
        """The positions of `flat` points."""
        return self.array(points)

    def coordinates(self, positions: Iterable[Position]) -> Array:
        """(positions, any) in metres, between which the spacing of receivers is measured."""
        return self.flat(positions)

    def places(self, positions: Iterable[Position]) -> Places:
        """What a sensor is told of these positions."""
        values = self.array(positions)
        return Places(values, self.coordinates(values), np.ones(len(values)))

    def sizes(self, positions: Sequence[Position]) -> list[int]:
        """How many `places` each position stands for. A cable has one for each of its channels."""
        return [1] * len(positions)

    def amount(self, value: float) -> str:
        """A distance, or a position along a line, in words: such as "1,040 m"."""
        return f"{value:z,.0f} m"

    def rounded(self, position: Position) -> Position:
        """Without the digits that tell no two candidates apart.

        A map's positions may be degrees, and keep theirs.
        """
        return round(position, 1) if self.dimensions == 1 else position

    def cost_at(self, positions: Array) -> Array:
        """What each site costs, besides its sensor."""
        return np.zeros(len(positions))

    def station(self, position: Position) -> str:
        """The name of the station at a position, or an empty string."""
        return ""

    def receivers_in(self, design: Iterable[Position]) -> tuple[Position, ...]:
        """Those of a design's positions that a plan counts and keeps apart.

        A cable is not among them.
        """
        return tuple(design)

    def misplacements(self, design: Sequence[Position]) -> tuple[str, ...]:
        """A warning for each reason why the ground bars some of these positions."""
        return ()

    def at_its_edge(self, design: Sequence[Position]) -> tuple[str, ...]:
        """A warning, if these positions press against bounds that the user may not have meant as
        limits.
        """
        return ()

    def positions(self, values: Any) -> tuple[Position, ...]:
        """A user's positions, checked.

        Text has `,` between those on a line, and `;` between those on a map.
        """
        if isinstance(values, str):
            values = self.entries(values)
        if not np.iterable(values):
            raise InputError(f"Positions must be a list of numbers, not {quoted(values)}.")
        return tuple(self.position(value) for value in values)

    # What each shape supplies.

    def entries(self, text: str) -> list[str]:
        """The text of each position in a list."""
        raise NotImplementedError

    def position(self, value: Any) -> Position:
        """A user's position, checked."""
        raise NotImplementedError

    def label(self, position: Position) -> str:
        """A position in words, with its station's name if it has one."""
        raise NotImplementedError

    def within(self, stretches: Sequence[tuple[float, float]]) -> Array:
        """A mask of the candidates that lie in any of the (from, to) `stretches`."""
        raise NotImplementedError

    def even_points(self, count: int) -> Array:
        """(count, dimensions): `flat` points that cut the space into equal parts."""
        raise NotImplementedError

    def interpolator(self, points: Array, values: Array) -> Callable[[Array], Array]:
        """A continuous function of `flat` points that takes the `values` (points, any) at these
        `points`.
        """
        raise NotImplementedError


@dataclass(frozen=True, eq=False)
class Line(Space):
    """Positions are floats, and the candidates ascend."""

    dimensions = 1
    candidates: Array
    continuous: bool

    def entries(self, text: str) -> list[str]:
        """Also as the pages write them: "7,400 m and 9,800 m"."""
        bare = re.sub(rf"(?<=\d)\s+{re.escape(self.unit)}\b", "", text) if self.unit else text
        return lists.entries(re.sub(r"(?<=\d)\s+and\s", "; ", bare), self.position)

    def position(self, value: Any) -> Position:
        """Any number from the first candidate to the last."""
        position = number("A position", value)
        low, high = self.candidates[0], self.candidates[-1]
        # Pages show whole metres, so an end of the line may come back rounded.
        if not low - 0.5 <= position <= high + 0.5:
            raise InputError(
                f"Position {position:,.10g} m is off the line, which runs from {low:,.0f} to "
                f"{high:,.0f} m."
            )
        return float(np.clip(position, low, high))

    def label(self, position: Position) -> str:
        """Such as "1,040 m", or "NORTH (1,040 m)"."""
        name = self.station(position)
        return f"{name} ({self.amount(position)})" if name else self.amount(position)

    def within(self, stretches: Sequence[tuple[float, float]]) -> Array:
        """Their ends are included."""
        inside = np.zeros(len(self.candidates), bool)
        for start, end in stretches:
            inside |= (self.candidates >= start) & (self.candidates <= end)
        return inside

    def even_points(self, count: int) -> Array:
        """The ends of the line are left free."""
        start, end = self.flat(self.candidates[[0, -1]])
        return np.linspace(start, end, count + 2)[1:-1]

    def interpolator(self, points: Array, values: Array) -> Callable[[Array], Array]:
        """By straight lines."""
        order = np.argsort(points[:, 0])
        known = points[order, 0]
        columns = values[order].T
        return lambda at: np.column_stack(
            [np.interp(at[:, 0], known, column) for column in columns]
        )


class Map(Space):
    """Positions are pairs: metres east and north, unless a subclass projects them in `flat`."""

    dimensions = 2

    def __init__(self, candidates: Array, continuous: bool) -> None:
        self.candidates, self.continuous = candidates, continuous

    def entries(self, text: str) -> list[str]:
        """They have `;` between them."""
        return [part.strip() for part in text.split(";") if part.strip()]

    def position(self, value: Any) -> Position:
        """From a pair of numbers, or the text X,Y, within the candidates' bounds."""
        low = self.candidates.min(axis=0)
        high = self.candidates.max(axis=0)
        return self._pair(value, "XY", low, high)

    @staticmethod
    def _pair(
        value: Any, names: Sequence[str], low: Iterable[float], high: Iterable[float]
    ) -> Position:
        parts = parts_of(value)
        if len(parts) != 2:
            raise InputError(
                "A position on a map is X,Y or a station's name, with ; between, not "
                f"{quoted(value)}."
            )
        checks = zip(names, parts, low, high, strict=True)
        return tuple(
            number(f"A position's {name}", part, least, most) for name, part, least, most in checks
        )

    def label(self, position: Position) -> str:
        """Such as "(3000, -4000)", or the station's name."""
        x, y = position
        return self.station(position) or f"({x:z.0f}, {y:z.0f})"

    def within(self, stretches: Sequence[tuple[float, float]]) -> Array:
        """A map has no stretches, so it refuses any."""
        if stretches:
            raise InputError("A map has no stretches to exclude. Give forbidden polygons instead.")
        return np.zeros(len(self.candidates), bool)

    def even_points(self, count: int) -> Array:
        """The middles of cells, in rows that are as nearly equal as the count allows."""
        rows = np.array_split(np.arange(count), round(count**0.5))
        shares = [
            ((i + 0.5) / len(row), (j + 0.5) / len(rows))
            for j, row in enumerate(rows)
            for i in range(len(row))
        ]
        points = self.flat(self.candidates)
        return points.min(axis=0) + np.ptp(points, axis=0) * shares

    def interpolator(self, points: Array, values: Array) -> Callable[[Array], Array]:
        """By radial basis functions.

        The linear kernel takes any layout of points, even a row, and never overshoots.
        """
        from scipy.interpolate import RBFInterpolator  # Slow to import.

        # The smoothing, in metres, only keeps two sensors in one borehole from making the system
        # singular.
        return RBFInterpolator(points, values, kernel="linear", smoothing=0.01)


def parts_of(value: Any) -> list[Any]:
    """The parts of text with commas between, or the items of a list. Anything else has none."""
    if isinstance(value, str):
        return list(value.split(","))
    return list(value) if np.iterable(value) else []


def spread_out(
    points: Array, count: int, taken: Sequence[int] = (), among: Array | None = None
) -> list[int]:
    """Indices into `points` (any, dimensions): those `taken`, and up to `count` more from those
    `among`.

    Each is the furthest from all before it (Gonzalez 1985). With none taken, the first is the
    nearest to the middle.
    """
    among = np.arange(len(points)) if among is None else among
    choices = points[among]
    chosen = list(taken)
    if not chosen:
        chosen.append(int(among[np.argmin(np.linalg.norm(choices - choices.mean(axis=0), axis=1))]))
        count -= 1
    distances = np.linalg.norm(choices[:, None] - points[chosen], axis=2).min(axis=1)
    for _ in range(count):
        if not distances.max() > 0:
            break
        chosen.append(int(among[distances.argmax()]))
        distances = np.minimum(distances, np.linalg.norm(choices - points[chosen[-1]], axis=1))
    return chosen
