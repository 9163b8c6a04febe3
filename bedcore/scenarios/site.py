"""Source location on a user's own section. `bedcore.sites` builds one from files."""

import hashlib
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import InputError, number, quoted
from bedcore.scenarios.location import Location, Section
from bedcore.scenarios.priors import Mixture


@dataclass(frozen=True, eq=False)
class Receivers:
    """The candidates in order of x, and then the existing stations. No two share an x."""

    places: Array
    """(x, z) in metres."""
    names: tuple[str, ...]
    """Empty for the points of a line along the ground."""
    candidates: int
    noise: Array
    """Relative to the scenario's."""
    cost: Array
    typical_noise: float | None


@dataclass(frozen=True)
class Ground:
    """Equal when the content is, so one visitor's site is never mistaken for another's."""

    section: Section = field(compare=False, repr=False)
    events: Mixture = field(compare=False, repr=False)
    receivers: Receivers = field(compare=False, repr=False)
    warnings: tuple[str, ...]
    """A stored study knows its site by the repr, so these must never change. Nobody reads them."""
    shown: tuple[str, ...] = field(default=(), repr=False)
    """The warnings that users see."""
    degrees: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    """The longitude and latitude of each of the receivers, if they are known."""
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        section, events, receivers = self.section, self.events, self.receivers
        arrays = (events.means, events.axes, events.weights, receivers.places, receivers.noise, receivers.cost)
        grids = (section.vp.digest, section.vs and section.vs.digest)
        content = (grids, events.box, receivers.names, receivers.candidates, [each.tolist() for each in arrays])
        object.__setattr__(self, "digest", hashlib.sha256(repr(content).encode()).hexdigest())


@dataclass(frozen=True)
class Site(Location):
    name = "site"

    noise: float = 0.02
    ground: Ground = field(kw_only=True)

    @property
    def section(self) -> Section:
        return self.ground.section

    @property
    def events(self) -> Mixture:
        return self.ground.events

    @property
    def notes(self) -> tuple[str, ...]:
        return self.ground.shown

    @property
    def _all(self) -> Receivers:
        return self.ground.receivers

    @property
    def candidates(self) -> Array:
        return self._all.places[: self._all.candidates, 0]

    @property
    def existing(self) -> tuple[float, ...]:
        return tuple(self._all.places[self._all.candidates :, 0].tolist())

    @property
    def continuous(self) -> bool:
        return not self._all.names[0]

    def _neighbours(self, positions: Array) -> tuple[Array, Array, Array]:
        left, right, share = super()._neighbours(positions)
        matches = np.asarray(positions)[:, None] == self._all.places[:, 0]
        listed, own = matches.any(axis=1), matches.argmax(axis=1)
        return np.where(listed, own, left), np.where(listed, own, right), np.where(listed, np.float32(0), share)

    def noise_at(self, positions: Array) -> Array:
        return self.noise * self._all.noise[self._neighbours(positions)[0]]

    def cost_at(self, positions: Array) -> Array:
        return self._all.cost[self._neighbours(positions)[0]]

    def station(self, position: float) -> str:
        return self._all.names[self._neighbours(np.array([position]))[0][0]]

    def site(self, position: float) -> dict[str, float]:
        if not self.ground.degrees:
            return {}
        [left], [right], [share] = self._neighbours(np.array([position]))
        (west, south), (east, north) = self.ground.degrees[left], self.ground.degrees[right]
        longitude = (west + float(share) * ((east - west + 180) % 360 - 180) + 180) % 360 - 180
        return {
            "x": round(position, 2),
            "elevation": round(0 - float(self.coordinates(np.array([position]))[0, 1]), 1) + 0,
            "latitude": round(south + float(share) * (north - south), 7),
            "longitude": round(longitude, 7),
        }

    def position(self, value: Any) -> float:
        """A station's name will do too."""
        x, names = self._all.places[:, 0], self._all.names
        if isinstance(value, str) and value and value in names:
            return float(x[names.index(value)])
        if self.continuous:
            return float(value) if isinstance(value, float) and value in self.existing else super().position(value)
        try:
            position = number("A position", value)
        except InputError:
            raise InputError(f"{quoted(value)} is neither a station's name nor a position in metres.") from None
        distances = np.abs(x - position)
        nearest = int(np.argmin(distances))
        if distances[nearest] > 0.5:
            raise InputError(f"No station stands at {position:,.10g} m; the nearest is {self.label(x[nearest])}.")
        return float(x[nearest])
