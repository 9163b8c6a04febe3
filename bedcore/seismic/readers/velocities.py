"""Velocity models as read, in SI, and the checks on their values."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.files.reading import SPEEDS, Notes
from bedcore.scenarios.physics.grid import cell_edges

SLOWEST, FASTEST = 20.0, 15_000.0
"""The limits of Vp in m/s: well below that of loose soil, and above any in the Earth.

Beyond them a unit is wrong.
"""
LEAST_ABOVE = 0.1
"""A gradient that continues upwards stops at this share of the top's velocity, short of reaching
zero.
"""
Place = Callable[[tuple[int, ...]], str]
"""Says where in the file an element of an array came from."""


@dataclass(frozen=True, eq=False)
class Layers:
    """A 1-D model.

    Each of `vp` and `vs` is (2, layers): the velocity at each top, and its gradient in 1/s.
    """

    tops: Array
    vp: Array
    vs: Array | None
    sloping_above: bool = False
    """Whether the first layer's gradient continues upwards, rather than its velocity."""

    def at(self, speed: Array, depths: Array) -> Array:
        """`speed`, which is `vp` or `vs`, in m/s at `depths` in metres.

        The end layers continue outwards.
        """
        layer = np.maximum(np.searchsorted(self.tops, depths, side="right") - 1, 0)
        below_top = depths - self.tops[layer]
        values = speed[0, layer] + speed[1, layer] * (
            below_top if self.sloping_above else np.maximum(below_top, 0)
        )
        return np.where(below_top < 0, np.maximum(values, LEAST_ABOVE * speed[0, 0]), values)

    def range_of(self, speed: Array) -> tuple[float, float]:
        """The least and the greatest of `vp` or `vs`, in m/s, over the layers' tops and bottoms."""
        values = np.append(speed[0], speed[0, :-1] + speed[1, :-1] * np.diff(self.tops))
        return float(values.min()), float(values.max())

    @property
    def z(self) -> Array:
        """The `tops`, under the name that a 2-D model has for its depths."""
        return self.tops

    @property
    def rock_top(self) -> float:
        """The depth in metres at which Vs stops being zero.

        It is minus infinity if the model has no water.
        """
        water_layers = 0 if self.vs is None else int(np.argmax(self.vs[0] > 0))
        return float(self.tops[water_layers]) if water_layers else -np.inf

    def seabed(self, x: Array) -> Array:
        """`rock_top` at each x, so that layers can be asked as a 2-D model is."""
        return np.full(len(x), self.rock_top)


@dataclass(frozen=True, eq=False)
class Nodes:
    """A 2-D model, (z, x), on ascending axes that need not be evenly spaced."""

    x: Array
    z: Array
    vp: Array
    vs: Array | None

    def range_of(self, speed: Array) -> tuple[float, float]:
        """The least and the greatest of `vp` or `vs`, in m/s."""
        return float(speed.min()), float(speed.max())

    def seabed(self, x: Array) -> Array:
        """The depth in metres at which Vs stops being zero, at each x.

        It is minus infinity where there is no water.
        """
        if self.vs is None:
            return np.full(len(x), -np.inf)
        water_rows = np.argmax(self.vs > 0, axis=0)
        depths = np.where(water_rows > 0, cell_edges(self.z)[water_rows], -np.inf)
        nearest_column = np.searchsorted(cell_edges(self.x)[1:-1], x)
        return depths[nearest_column]


Model = Layers | Nodes
"""A 1-D or a 2-D model. Both have `z`, `vp`, `vs`, `range_of` and `seabed`."""


def extent(model: Model) -> tuple[float, float]:
    """The width and depth, in metres, of a site that the model might describe."""
    depth = float(np.ptp(model.z)) or 3000.0
    return float(np.abs(model.x).max()) if isinstance(model, Nodes) else 3 * depth, depth


def _require(
    good: Array, values: Array, place: Place, notes: Notes, name: str, otherwise: str
) -> None:
    if not good.all():
        index = tuple(int(each) for each in np.unravel_index(np.argmin(good), good.shape))
        others = (
            f" So are {good.size - good.sum() - 1:,} more." if good.size - good.sum() > 1 else ""
        )
        raise notes.fault(
            f"{name} is {values[index]:g} at {place(index)}, which is {otherwise}.{others}"
        )


def speed_unit(
    vp: Array, stated: str | None, place: Place, notes: Notes, feet: bool = False
) -> str:
    """The unit of `vp`, among `SPEEDS`: the `stated` one, or else judged from the values, which
    must be positive.

    `feet` is whether the file says that its lengths are feet.
    """
    _require(np.isfinite(vp) & (vp > 0), vp, place, notes, "Vp", "not a positive number")
    if stated in SPEEDS:
        return stated
    unit = "km/s" if 2 * np.count_nonzero(vp < SLOWEST) > vp.size else "m/s"
    # Water is 4,900 ft/s, and rock from top to bottom is seldom as fast as that in m/s.
    if unit == "m/s" and feet and (vp.min() >= 4500 or vp.max() > 8500):
        notes.warn("Lengths are in feet, and velocities are in ft/s, judging by their size.")
        return "ft/s"
    if unit == "m/s" and (feet or (9500 < vp.max() < 30_000 and vp.min() > 3000)):
        raise notes.ask(
            f"Vp reaches {vp.max():,.0f}, which may be m/s or ft/s.", "speed_unit", "m/s", "ft/s"
        )
    notes.assume(f"Velocities are in {unit}, judging by their size.")
    return unit


def _doubt_a_filler(vp: Array, place: Place, notes: Notes) -> None:
    """9,999 m/s and 9.99 km/s are possible deep in the mantle, but not where all else is far
    slower.
    """
    fastest = vp.max()
    if round(float(fastest)) in (9990, 9999) and vp.max(where=vp < fastest, initial=0) < 9000:
        where = place(tuple(map(int, np.unravel_index(np.argmax(vp), vp.shape))))
        notes.doubt(
            f"Vp is {fastest:,.0f} m/s at {where}, which seems to be a filler.",
            "Give the true value.",
        )


def checked_speeds(
    vp: Array, vs: Array | None, units: tuple[str, str | None], place: Place, notes: Notes
) -> tuple[Array, Array | None]:
    """Vp and Vs in m/s.

    A value that no rock has is refused by its `place`, and Vs is None if none is given.

    `units` are those of Vp and, if stated, of Vs. Depth runs down the first axis.
    """
    factor = SPEEDS[units[0]]
    _require(
        (vp >= SLOWEST / factor) & (vp <= FASTEST / factor),
        vp,
        place,
        notes,
        "Vp",
        f"impossible in {units[0]}",
    )
    vp = vp * factor if factor != 1 else vp
    _doubt_a_filler(vp, place, notes)
    if vs is not None and (vs <= 0).all() and not np.ptp(vs):
        notes.assume(f"Every Vs is {vs.flat[0]:g}, which means that none is given.")
        vs = None
    if vs is None:
        notes.assume("There is no Vs, so it is Vp/√3 everywhere.")
        return vp, None
    _require(np.isfinite(vs) & (vs >= 0), vs, place, notes, "Vs", "negative or not a number")
    unit = units[1] if units[1] in SPEEDS else units[0]
    scaled = vs * SPEEDS[unit]
    _require(scaled < vp, vs, place, notes, "Vs", "not below Vp")
    _require(
        (scaled == 0) | (scaled >= SLOWEST / 2), vs, place, notes, "Vs", f"impossible in {unit}"
    )
    water = np.logical_and.accumulate(vs == 0, axis=0)
    _require(
        (vs > 0) | water, vs, place, notes, "Vs", "a fluid beneath rock: no S wave could cross it"
    )
    _require(~water[-1:], vs, place, notes, "Vs", "water down to the bottom of the model")
    return vp, scaled
