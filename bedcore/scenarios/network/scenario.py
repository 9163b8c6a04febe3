"""The network scenario: an event's east, north and depth, from P and S arrivals at an unknown origin time."""

import dataclasses
import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from bedcore.arrays import Array, Position, as_design
from bedcore.arrivals import Arrivals
from bedcore.errors import InputError, choice, number, quoted
from bedcore.physics.layered import TravelTimes
from bedcore.physics.magnitude import MagnitudeScale
from bedcore.runtime import clock
from bedcore.runtime.memo import Memo
from bedcore.scenarios.base import Quantity, Scenario, option, setting
from bedcore.scenarios.network.mapping import in_words
from bedcore.scenarios.network.region import FLAT_EARTH, TOO_WIDE, Area, Region, parts_of, wrapped
from bedcore.simulator import Simulator

NONE = "none"
AXES = {"all": [0, 1, 2], "epicentre": [0, 1]}
"""That each question is about. The others are about depth."""
_derived = Memo(megabytes=120)
_STANDARD = MagnitudeScale()


def _stepped(default: float, high: float, levels: Iterable[float], label: str, meaning: str, low: float = 0) -> Any:
    """A setting of wide range, whose slider stops at these `levels`."""
    about = {"low": low, "high": high, "levels": tuple(levels), "label": label, "help": meaning}
    return dataclasses.field(default=default, metadata=about)


@dataclass(frozen=True)
class Network(Scenario):
    name = "network"
    noise_unit = "s"
    quantities = (Quantity("epicentre", "m", 0), Quantity("depth", "m", 2))
    questions = {"epicentre": 0, "depth": 2}  # noqa: RUF012 (It is a ClassVar of Scenario.)
    threshold_range = (-9000.0, 800_000.0)
    on_map, referee, optimiser = True, "importance", "exchange"

    noise: float = 0.02
    phases: str = option(("ps", "p"), "Phases", "S arrivals tell the distance, and so make up for the origin time.")
    s_factor: float = _stepped(2, 100, (1, 1.5, 2, 3, 4, 5), "S noise over P noise", "S is harder to pick.", 0.1)
    model_error: float = _stepped(
        0,
        0.5,
        (0, 0.005, 0.01, 0.02, 0.03, 0.05, 0.1),
        "Model error",
        "What is not known of the velocities, as a share of each travel time.",
    )
    correlation: float = _stepped(
        0,
        1e7,
        (0, 250, 500, 1000, 2000, 3000, 5000, 10_000, 20_000),
        "Its correlation length (m)",
        "Stations closer than this share much of their model error. With 0 they share none.",
    )
    magnitude: float | str = NONE
    background: float = _stepped(
        10,
        1e9,
        (0.5, 1, 2, 5, 10, 20, 50, 100, 200, 500, 1000),
        "Background (nm)",
        "The ground's own motion. A listed station's is scaled by its noise.",
        1e-6,
    )
    snr: float = _stepped(3, 1000, (1, 2, 3, 5, 10), "Signal over background", "What a pick needs.", 0.01)
    spreading: float = setting(_STANDARD.spreading, 0.1, 3, 0.01, "Magnitude: spreading", "Times log₁₀ R (km).")
    attenuation: float = _stepped(
        _STANDARD.attenuation, 0.1, (0, 0.001, 0.003, 0.005, 0.01, 0.02), "Magnitude: attenuation", "Times R (km)."
    )
    offset: float = setting(_STANDARD.offset, -6, 3, 0.01, "Magnitude: offset", "With the amplitude in nm.")
    area: str = ""
    step: float = _stepped(
        0,
        1e6,
        (0, 50, 100, 200, 250, 400, 500, 1000, 2000, 5000),
        "Grid step (m)",
        "Between the places that are tried. With 0, there are about 2,500.",
    )
    slope: float = setting(90, 0, 90, 1, "Steepest ground (°)", "No new station stands on a steeper slope.")
    ground: str = option(("anywhere", "land", "seabed"), "Ground", "All that lies below sea level counts as seabed.")
    without: str = ""
    """Existing stations to leave out: their names with ; between, or all."""
    region: Region = field(kw_only=True)

    def __post_init__(self) -> None:
        question = str(self.question).replace("hypocentre", "all").replace("shallower:", "above:")
        object.__setattr__(self, "question", question)
        super().__post_init__()
        number("noise", self.noise, 1e-4, 100)
        if self.noise_shape != Scenario.noise_shape:
            raise InputError("A network's errors are Gaussian. It cannot score heavy-tailed noise.")
        unset = self.magnitude is None or str(self.magnitude).lower() in ("", NONE)
        object.__setattr__(self, "magnitude", NONE if unset else number("magnitude", self.magnitude, -6, 9))
        blank = self.area is None or (isinstance(self.area, str) and not self.area.strip())
        object.__setattr__(self, "area", "" if blank else str(Area.of(self.area, self.region.chart.geographic)))
        object.__setattr__(self, "without", "all" if self.without == "all" else ";".join(self.lost))
        if self.area:
            self._require_near(self.bounds.lattice(3, 3), "The area reaches")

    def _require_near(self, own: Array, subject: str) -> None:
        if not (distance := self.region.furthest(own)) <= TOO_WIDE:
            way = "longitude, then latitude" if self.region.chart.geographic else "metres east, then north"
            raise InputError(
                f"{subject} {min(distance / 1000, 1e5):,.0f} km from the events, which is too far for a flat Earth: "
                f"the limit is {TOO_WIDE / 1000:.0f} km. Coordinates here are {way}."
            )

    # Stations.

    @property
    def bounds(self) -> Area:
        return Area.of(self.area, self.region.chart.geographic) if self.area else self.region.area

    @property
    def continuous(self) -> bool:
        """Whether the candidates are a grid. Listed ones take its place, unless an area is set."""
        return bool(self.area or self.region.listed.existing.all())

    @property
    def candidates(self) -> Array:
        """(candidates, 2), in the user's own coordinates."""
        region = self.region

        def allowed() -> Array:
            listed = region.listed.positions[~region.listed.existing]
            every = region.grid(self.bounds, self.step) if self.continuous else listed
            reasons = region.barred(region.chart.flat(every), self.slope, self.ground, not self.continuous)
            if not len(left := every[~np.any([np.zeros(len(every), bool), *reasons.values()], axis=0)]):
                causes = ", ".join(f"{where.sum():,} are {why}" for why, where in reasons.items() if where.any())
                raise InputError(f"No station may stand at any of the {len(every):,} candidates: {causes}.")
            return left

        return _derived.get((region.digest, self.area, self.step, self.slope, self.ground), allowed)

    @property
    def existing(self) -> tuple[Position, ...]:
        listed, lost = self.region.listed, self.lost
        return as_design(
            listed.positions[[row for row in np.flatnonzero(listed.existing) if listed.names[row] not in lost]]
        )

    @property
    def lost(self) -> list[str]:
        listed = self.region.listed
        names = [listed.names[row] for row in np.flatnonzero(listed.existing)]
        if self.without == "all":
            return names
        given = [name.strip() for name in str(self.without).split(";") if name.strip()]
        return [choice("existing station", name, names) for name in given]

    def places(self, positions: Any) -> Array:
        """(positions, 3): east, north and depth in flat metres."""
        return self.region.places(np.reshape(positions, (-1, 2)))

    def coordinates(self, positions: Array) -> Array:
        return self.region.chart.flat(np.reshape(positions, (-1, 2)))

    def noise_at(self, positions: Array) -> Array:
        return self.noise * self.region.own_values(np.reshape(positions, (-1, 2)), self.region.listed.noise, 1.0)

    def cost_at(self, positions: Array) -> Array:
        return self.region.own_values(positions, self.region.listed.cost, 0.0)

    def station(self, position: Position) -> str:
        return self.region.name_at(tuple(position))

    def misplaced(self, design: Sequence[Position]) -> dict[str, Position]:
        flat = self.coordinates(np.array(design))
        reasons = self.region.barred(flat, self.slope, self.ground, not self.continuous)
        return {reason: design[int(np.argmax(where))] for reason, where in reasons.items() if where.any()}

    def site(self, position: Position) -> dict[str, float]:
        chart, own, [place] = self.region.chart, np.array([position]), self.places([position])
        [(x, y)], [burial] = wrapped(own, chart.geographic), self.region.own_values(own, self.region.listed.burial, 0.0)
        site = {"x": x, "y": y, "elevation": round(0 - place[2], 1) + 0, "burial": round(burial, 1)}
        if chart.crs:
            [(longitude, latitude)] = [(x, y)] if chart.geographic else wrapped(chart.degrees(place[None, :2]), True)
            site |= {"latitude": latitude, "longitude": longitude}
        return {key: float(value) for key, value in site.items()}

    def label(self, position: Position) -> str:
        x, y = position
        if self.region.chart.geographic:
            return self.station(position) or in_words(x, y)
        return self.station(position) or f"({x:z.0f}, {y:z.0f})"

    def position(self, value: Any) -> Position:
        """From X,Y or a listed station's name."""
        region, listed = self.region, self.region.listed
        if isinstance(value, str) and value and value in listed.names:
            return tuple(listed.positions[listed.names.index(value)].tolist())
        parts = parts_of(value)
        if len(parts) != 2:
            raise InputError(f"A position on a map is X,Y or a station's name, with ; between, not {quoted(value)}.")
        names, limits = (("longitude", "latitude"), (360, 90)) if region.chart.geographic else ("XY", (1e8, 1e8))
        point = tuple(
            number(f"A position's {name}", part, -limit, limit)
            for name, part, limit in zip(names, parts, limits, strict=True)
        )
        if region.name_at(point):
            return point
        self._require_near(own := wrapped(np.array([point]), region.chart.geographic), f"{quoted(value)} lies")
        return as_design(own)[0]

    def positions(self, values: Any) -> tuple[Position, ...]:
        if isinstance(values, str):
            values = [value.strip() for value in values.split(";") if value.strip()]
        return super().positions(values)

    # Events.

    @property
    def physics_key(self) -> tuple[Any, ...]:
        return (type(self), self.region.digest)

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        return self.region.clouds.sample(count, rng)

    def log_prior(self) -> Callable[[Array], Array]:
        return self.region.clouds.log_density

    @property
    def axes(self) -> list[int]:
        return AXES.get(self.question, [2])

    @property
    def asked(self) -> tuple[Quantity, ...]:
        return tuple(each for each in self.quantities if each.column in self.axes)

    def target(self, parameters: Array) -> Array:
        if self.threshold is None:
            return parameters[:, self.axes]
        return (parameters[:, 2:] < self.threshold).astype(float)

    def true_model(self, truth: Any) -> Array:
        values = parts_of(truth)
        if len(values) != 3:
            raise InputError(f"The truth must give an event's X, Y and depth, not {quoted(truth)}.")
        [flat] = self.coordinates(np.array(self.position(values[:2])))
        top, bottom = self.region.relief.depth(flat[None])[0], self.region.column.event_depths[-1]
        return np.append(flat, max(number("The true depth", values[2], math.floor(top), math.ceil(bottom)), top))

    # Data.

    @property
    def travel_times(self) -> TravelTimes:
        with clock.paused():
            return _derived.get(self.region.digest, lambda: TravelTimes(self.region.column))

    def forward(self, parameters: Array, positions: Array) -> Array:
        """Travel times of P, (positions, samples)."""
        return self.travel_times(parameters, self.places(positions), 1)[:, 0, 0].T

    @property
    def scale(self) -> MagnitudeScale:
        return MagnitudeScale(self.spreading, self.attenuation, self.offset)

    def least_amplitude(self, noise: Array) -> Array:
        """Nanometres that a station of this pick noise needs."""
        return self.snr * self.background * noise / self.noise

    def _reach(self, noise: Array) -> Array:
        return self.scale.reach(float(self.magnitude), self.least_amplitude(noise))

    def _spread(self) -> Array:
        events, axes = self.region.clouds.typical[:4096], self.axes
        sds = events.std(axis=0)
        entropy = -self.region.clouds.log_marginal(axes, events).mean()
        sds[axes] *= np.exp(entropy / len(axes) - np.log(math.sqrt(2 * math.pi * math.e) * sds[axes]).mean())
        return sds

    def table(self, groups: Iterable[Iterable[Position]], samples: int, seed: int, fresh: bool = False) -> Arrivals:
        parts = (group if isinstance(group, np.ndarray) else list(group) for group in groups)
        positions, events = (
            np.concatenate([np.reshape(part, (-1, 2)) for part in parts]),
            self.parameters(samples, seed, fresh),
        )
        return Arrivals(
            np.empty((len(positions), 0)),
            self.noise_at(positions),
            self.target(events),
            self.kind,
            simulator=Simulator(
                (self.physics_key, *self.settings.values()),
                positions,
                self.forward,
                self.sample_prior,
                self._prior_with_density,
                [0, 1, 2],
                self.target,
                fresh,
            ),
            events=events,
            places=self.places(positions),
            times=self.travel_times,
            phase_noise=np.array([1, self.s_factor][: len(self.phases)], float),
            model_error=self.model_error,
            correlation=self.correlation,
            reach=None if self.magnitude == NONE else self._reach,
            asked=self.axes,
            log_answer=partial(self.region.clouds.log_marginal, self.axes),
            spread=_derived.get((self.region.digest, *self.axes), self._spread),
            threshold=self.threshold,
        )

    @property
    def notes(self) -> tuple[str, ...]:
        region, notes = self.region, list(self.region.warnings)
        if not self.model_error:
            notes.append("With no model error the velocities are taken as exact, so the errors are optimistic.")
        if self.threshold is not None and not 0.002 < self.target(region.clouds.typical).mean() < 0.998:
            notes.append(f"Nearly all expected events lie on one side of {self.threshold:,g} m, so little is in doubt.")
        sites = self.coordinates(region.listed.positions[~region.listed.existing])
        reasons = region.barred(sites, self.slope, self.ground, listed=True)
        if not self.continuous and (barred := np.any([*reasons.values(), np.zeros(len(sites), bool)], axis=0).sum()):
            notes.append(f"The polygons rule out {barred:,} of the candidate sites.")
        corners = region.chart.own(region.clouds.means[:, :2])
        width = region.furthest(np.vstack([self.bounds.lattice(2, 2), region.listed.positions, corners]))
        if width > FLAT_EARTH:
            notes.append(
                f"The region reaches {width / 1000:,.0f} km from the middle of the events, which is too large for a "
                "flat Earth: times at such distances are about 1% off. Set a smaller radius or area."
            )
        return tuple(notes)
