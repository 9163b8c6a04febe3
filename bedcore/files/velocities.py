"""Velocity models as read, in SI, and the checks on their values."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from bedcore.arrays import Array
from bedcore.files.reading import SPEEDS, Notes

SLOWEST, FASTEST = 20.0, 15_000.0
"""m/s."""
Place = Callable[[tuple[int, ...]], str]
"""Says where in the file an element of an array came from."""


@dataclass(frozen=True, eq=False)
class Layers:
    """A 1-D model. Each of `vp` and `vs` is (2, layers): the velocity at each top, and its gradient in 1/s."""

    tops: Array
    vp: Array
    vs: Array | None

    def at(self, speed: Array, depths: Array) -> Array:
        """The first layer continues upwards, and the last downwards."""
        layer = np.maximum(np.searchsorted(self.tops, depths, side="right") - 1, 0)
        return speed[0, layer] + speed[1, layer] * np.maximum(depths - self.tops[layer], 0)

    @property
    def z(self) -> Array:
        return self.tops

    @property
    def vp_range(self) -> tuple[float, float]:
        values = np.append(self.vp[0], self.vp[0, :-1] + self.vp[1, :-1] * np.diff(self.tops))
        return float(values.min()), float(values.max())


@dataclass(frozen=True, eq=False)
class Nodes:
    """A 2-D model, (z, x), on ascending axes that need not be evenly spaced."""

    x: Array
    z: Array
    vp: Array
    vs: Array | None

    @property
    def vp_range(self) -> tuple[float, float]:
        return float(self.vp.min()), float(self.vp.max())


def _require(good: Array, values: Array, place: Place, notes: Notes, name: str, otherwise: str) -> None:
    if not good.all():
        index = tuple(int(each) for each in np.unravel_index(np.argmin(good), good.shape))
        others = f" So are {good.size - good.sum() - 1:,} more." if good.size - good.sum() > 1 else ""
        raise notes.fault(f"{name} is {values[index]:g} at {place(index)}, which is {otherwise}.{others}")


def speed_unit(vp: Array, stated: str | None, place: Place, notes: Notes) -> str:
    _require(np.isfinite(vp) & (vp > 0), vp, place, notes, "Vp", "not a positive number")
    if stated in SPEEDS:
        return stated
    unit = "km/s" if 2 * np.count_nonzero(vp < SLOWEST) > vp.size else "m/s"
    if unit == "m/s" and vp.max() < 30_000 and vp.max() > 9500 and vp.min() > 3000:
        raise notes.ask(f"Vp reaches {vp.max():,.0f}, which may be m/s or ft/s.", "speed_unit", "m/s or ft/s")
    notes.assume(f"Velocities are in {unit}, judging by their size.")
    return unit


def checked_speeds(
    vp: Array, vs: Array | None, units: tuple[str, str | None], place: Place, notes: Notes
) -> tuple[Array, Array | None]:
    """In m/s. `units` are those of Vp and, if stated, of Vs. Depth runs down the first axis."""
    factor = SPEEDS[units[0]]
    _require((vp >= SLOWEST / factor) & (vp <= FASTEST / factor), vp, place, notes, "Vp", f"impossible in {units[0]}")
    vp = vp * factor if factor != 1 else vp
    if vs is None:
        notes.assume("There is no Vs, so it is Vp/√3 everywhere.")
        return vp, None
    _require(np.isfinite(vs) & (vs >= 0), vs, place, notes, "Vs", "negative or not a number")
    unit = units[1] if units[1] in SPEEDS else units[0]
    scaled = vs * SPEEDS[unit]
    _require(scaled < vp, vs, place, notes, "Vs", "not below Vp")
    _require((scaled == 0) | (scaled >= SLOWEST / 2), vs, place, notes, "Vs", f"impossible in {unit}")
    water = np.logical_and.accumulate(vs == 0, axis=0)
    _require((vs > 0) | water, vs, place, notes, "Vs", "a fluid beneath rock: no S wave could cross it")
    _require(~water[-1:], vs, place, notes, "Vs", "water down to the bottom of the model")
    return vp, scaled
