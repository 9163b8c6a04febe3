"""Source location on a user's own section. `bedcore.seismic.sites` builds one from files."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.caveats import Caveat
from bedcore.errors import InputError, number, quoted
from bedcore.files.reading import Mark
from bedcore.report.description import Description
from bedcore.scenarios.location import Location, Section, SectionLine
from bedcore.scenarios.priors import Mixture
from bedcore.seismic.fieldwork import named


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
    marks: tuple[Mark, ...] = field(repr=False)
    warnings: tuple[Caveat, ...] = field(default=(), repr=False)
    degrees: tuple[tuple[float, float], ...] = field(default=(), repr=False)
    """The longitude and latitude of each of the receivers, if they are known."""
    digest: str = field(init=False)

    def __post_init__(self) -> None:
        section = self.section
        events = self.events
        receivers = self.receivers
        arrays = (
            events.means,
            events.axes,
            events.weights,
            receivers.places,
            receivers.noise,
            receivers.cost,
        )
        grids = (section.vp.digest, section.vs and section.vs.digest)
        # Stored studies know a site by this text, so it is spelt out, and no renamed class can
        # change it.
        box = "Box(left={!r}, right={!r}, top={!r}, bottom={!r})".format(*events.box)
        values = [each.tolist() for each in arrays]
        content = f"({grids!r}, {box}, {receivers.names!r}, {receivers.candidates!r}, {values!r})"
        object.__setattr__(self, "digest", hashlib.sha256(content.encode()).hexdigest())


@dataclass(frozen=True, eq=False)
class StationLine(SectionLine):
    """A section's line with the user's own stations on it, which have names, depths and costs of
    their own.
    """

    ground: Ground

    def neighbours(self, positions: Array) -> tuple[Array, Array, Array]:
        """A listed station is its own neighbour on both sides."""
        left, right, share = super().neighbours(positions)
        matches = np.asarray(positions)[:, None] == self.ground.receivers.places[:, 0]
        listed, own = matches.any(axis=1), matches.argmax(axis=1)
        return (
            np.where(listed, own, left),
            np.where(listed, own, right),
            np.where(listed, np.float32(0), share),
        )

    def rows_of(self, positions: Array) -> Array:
        """Each position's row in the ground's `receivers`, or that of the one to its left."""
        return self.neighbours(positions)[0]

    def cost_at(self, positions: Array) -> Array:
        """From the stations' file."""
        return self.ground.receivers.cost[self.rows_of(positions)]

    def station(self, position: float) -> str:
        """Empty for a point along the ground."""
        return self.ground.receivers.names[self.rows_of(np.array([position]))[0]]

    def site(self, position: float) -> dict[str, float]:
        """x, elevation, latitude and longitude. The files must have come in degrees."""
        [left], [right], [share] = self.neighbours(np.array([position]))
        west, south = self.ground.degrees[left]
        east, north = self.ground.degrees[right]
        eastwards = (east - west + 180) % 360 - 180  # The short way, even across the date line.
        longitude = (west + float(share) * eastwards + 180) % 360 - 180
        [(_, depth)] = self.coordinates([position])
        return {
            "x": round(position, 2),
            "elevation": round(0 - float(depth), 1) + 0,
            "latitude": round(south + float(share) * (north - south), 7),
            "longitude": round(longitude, 7),
        }

    def position(self, value: Any) -> float:
        """A station's name will do too."""
        receivers = self.ground.receivers
        x = receivers.places[:, 0]
        names = receivers.names
        if isinstance(value, str) and value and value in names:
            return float(x[names.index(value)])
        if self.continuous:
            is_existing = isinstance(value, float) and value in x[receivers.candidates :]
            return float(value) if is_existing else super().position(value)
        try:
            position = number("A position", value)
        except InputError:
            raise InputError(
                f"{quoted(value)} is neither a station's name nor a position in metres."
            ) from None
        distances = np.abs(x - position)
        nearest = int(np.argmin(distances))
        if distances[nearest] > 0.5:  # Pages show whole metres.
            raise InputError(
                f"No station stands at {position:,.10g} m; the nearest is {self.label(x[nearest])}."
            )
        return float(x[nearest])


@dataclass(frozen=True)
class Site(Location):
    """Where should the seismometers go at your site?

    It is source location in the user's own velocity model, with their stations and their expected
    events.
    """

    name = "site"

    noise: float = 0.02
    ground: Ground = field(kw_only=True)
    provenance: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    """For a report: which files it was made from, and what was assumed in fitting them together."""
    read_again: Callable[[], Any] | None = field(
        default=None, kw_only=True, compare=False, repr=False
    )
    """For files on disk: gives their `Inputs`.

    A stored study may need them as an earlier release read them.
    """

    @property
    def section(self) -> Section:
        """The user's model, on a grid."""
        return self.ground.section

    @property
    def events(self) -> Mixture:
        """The user's Gaussians, or their smoothed catalogue."""
        return self.ground.events

    @property
    def notes(self) -> tuple[str, ...]:
        """What was doubtful in the files."""
        return self.ground.warnings

    @property
    def data_digest(self) -> str:
        """A hash of the ground that the user's files describe."""
        return self.ground.digest

    @property
    def candidates(self) -> Array:
        """The listed candidates, or else points along the ground."""
        receivers = self.ground.receivers
        return receivers.places[: receivers.candidates, 0]

    @property
    def existing(self) -> tuple[float, ...]:
        """The stations that the file marks so."""
        receivers = self.ground.receivers
        return tuple(receivers.places[receivers.candidates :, 0].tolist())

    @property
    def continuous(self) -> bool:
        """Only points along the ground have no names."""
        return not self.ground.receivers.names[0]

    def make_space(self) -> StationLine:
        """Along the section, with the listed stations."""
        return StationLine(self.candidates, self.continuous, lambda: self.section, self.ground)

    def named_sites(self, design: Sequence[Position]) -> tuple[dict[str, Any], ...]:
        """Only if the files came in degrees."""
        return (
            named(self, design, map(self.make_space().site, design)) if self.ground.degrees else ()
        )

    def describe(self) -> Description:
        """With its files, and its sites' latitudes and longitudes."""
        from bedcore.seismic.report.site import SiteDescription  # It builds on this module.

        return SiteDescription(self)

    def noise_at(self, positions: Array) -> Array:
        """A listed station keeps its ratio to the setting."""
        return self.noise * self.ground.receivers.noise[self.make_space().rows_of(positions)]
