"""The network scenario: an event's east, north and depth, from P and S arrivals at an unknown
origin time.
"""

import contextlib
import math
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Self

import numpy as np

from bedcore.arrays import Array, Position, as_design
from bedcore.caveats import Caveat, of_inputs
from bedcore.errors import InputError, choice, number, quoted, whole
from bedcore.optimisers import Found
from bedcore.plan import Method, Plan
from bedcore.problems.mixed import Part, mixed
from bedcore.problems.prior import MapPosition, Prior, Quantity
from bedcore.problems.question import Question
from bedcore.problems.sensor import Sensor
from bedcore.problems.space import parts_of
from bedcore.report.description import Description
from bedcore.report.vocabulary import Vocabulary
from bedcore.results.accuracy import Accuracy
from bedcore.runtime import clock
from bedcore.runtime.memo import Memo
from bedcore.scenarios.settings import NONE
from bedcore.seismic.fieldwork import named
from bedcore.seismic.network.fit import Fit
from bedcore.seismic.network.instruments import Kind
from bedcore.seismic.network.prices import Prices
from bedcore.seismic.network.region import FLAT_EARTH, Area, Region
from bedcore.seismic.network.settings import NetworkSettings
from bedcore.seismic.network.space import RegionMap
from bedcore.seismic.network.velocities import FIGURES, PERCENTAGE, USUAL_MODEL_ERROR
from bedcore.seismic.network.zone import Zone, checked_depths, checked_outline
from bedcore.seismic.physics.layered import TravelTimes
from bedcore.seismic.sensors.amplitude import Amplitudes
from bedcore.seismic.sensors.array import SeismicArray
from bedcore.seismic.sensors.fibre import Fibre
from bedcore.seismic.sensors.seismometer import Seismometer

DEPTH = 2
"""Its column in the parameters."""
LEAST_NOISE = 1e-4
"""Of a pick, in seconds."""
USUAL_SLOPE = 30
"""Degrees.

Loose rock rests at a little more than this, so steeper ground is no place to dig a vault.
"""
SHORTEST_CABLE = 50
"""Metres. A smaller number was probably meant as kilometres."""
SHARP_DETECTION = {"scatter": 0.0, "uptime": 1.0, "backgrounds": "scaled"}
"""The settings of the made-up examples, and of all that was stored before detection was a
chance.
"""
_travel_times = Memo(megabytes=100)


@dataclass(frozen=True)
class Network(NetworkSettings):
    """Where should the network's next stations go?

    Its instruments stand on the map of a `Region`, whose clouds of events are the prior.
    docs/networks.md has the model.
    """

    name = "network"
    noise_unit = "s"
    quantities = (MapPosition("epicentre", "m", 0), Quantity("depth", "m", DEPTH))
    questions = {"epicentre": 0, "depth": DEPTH}  # noqa: RUF012 (It is a ClassVar of Scenario.)
    threshold_range = (-9000.0, 800_000.0)
    vocabulary = Vocabulary(
        everything="Hypocentre", above="Shallower than", yes_or_no="Shallower than…?", digits=2
    )

    region: Region = field(kw_only=True)
    provenance: tuple[str, ...] = field(default=(), kw_only=True, repr=False)
    """For a report: which files it was made from, and what was assumed in fitting them together."""
    read_again: Callable[[], Any] | None = field(
        default=None, kw_only=True, compare=False, repr=False
    )
    """For files on disk: gives their `Inputs`.

    A stored study may need them as an earlier release read them.
    """

    def __post_init__(self) -> None:
        if re.fullmatch(r"[1-9]\d(?:\.\d*)?%?", str(self.share)):
            raise InputError(
                f"share must be a fraction, such as 0.9 for 90%, not {quoted(self.share)}."
            )
        super().__post_init__()
        if self.has_requirement and not self.has_distance:
            raise InputError("A required share needs the distance too. Set within, in metres.")
        number("noise", self.noise, LEAST_NOISE, 100)
        blank = self.area is None or (isinstance(self.area, str) and not self.area.strip())
        object.__setattr__(
            self, "area", "" if blank else str(Area.of(self.area, self.region.chart.geographic))
        )
        object.__setattr__(self, "without", "all" if self.without == "all" else ";".join(self.lost))
        if self.area:
            self.make_space().require_near(self.bounds.lattice(3, 3), "The area reaches")
        if self.model_error != NONE:
            object.__setattr__(self, "velocities", PERCENTAGE)
        elif self.velocities == PERCENTAGE:
            object.__setattr__(self, "model_error", USUAL_MODEL_ERROR)
        object.__setattr__(self, "zone", checked_outline(self.zone, self.make_space()))
        object.__setattr__(self, "zone_depths", checked_depths(self.zone_depths, self.region))
        object.__setattr__(self, "names", ";".join(self.site_names))
        object.__setattr__(self, "fitted", str(Fit.of(self.fitted)) if self.fitted else "")
        for name in ("arrays", "cable_legs", "new_routes"):
            whole(name, getattr(self, name), 0, 50)
        if 0 < self.cable_length < SHORTEST_CABLE:
            raise InputError(
                f"cable_length is in metres, and must be 0 or at least {SHORTEST_CABLE}, not "
                f"{self.cable_length:g}."
            )
        has_start = self.cable_start is not None and str(self.cable_start).strip()
        start = self.make_space().point(self.cable_start) if has_start else ()
        object.__setattr__(self, "cable_start", ",".join(f"{each:.12g}" for each in start))

    def but(self, /, **settings: Any) -> Self:
        """A copy with other settings.

        A new way to say how well the velocities are known replaces the old way.
        """
        if "velocities" in settings:
            settings = dict.fromkeys(("model_error", *FIGURES), NONE) | settings
        elif "model_error" in settings or any(
            settings.get(name) not in (None, NONE) for name in FIGURES
        ):
            velocities = Network.velocities if self.velocities == PERCENTAGE else self.velocities
            settings = {"velocities": velocities, "model_error": NONE} | settings
        return super().but(**settings)

    def noisier(self, factor: float) -> Self:
        """The ground's background grows with the picks' noise, so events are lost too."""
        names = ("noise", "background", "amplitude_error", "slowness_error")
        return self.but(**{name: factor * getattr(self, name) for name in names})

    @property
    def data_digest(self) -> str:
        """A hash of the region's model, stations and events."""
        return self.region.digest

    @property
    def identity(self) -> dict[str, Any]:
        """Without the record of a fit, which changes no number."""
        settings = {name: value for name, value in self.settings.items() if name != "fitted"}
        return super().identity | {"settings": settings}

    # From a plan to a report. These modules build on this one, so they are imported when they are
    # called.

    def search(self, plan: Plan) -> Found:
        """For a count of stations, a requirement or a budget, with any fibre."""
        from bedcore.seismic.search import search

        return search(plan)

    def assess(self, method: Method, receivers: Sequence[Position]) -> Accuracy:
        """By the picks alone too."""
        from bedcore.seismic.assessment import assess

        return assess(self, method, receivers)

    def describe(self) -> Description:
        """With maps, and in a seismologist's terms."""
        from bedcore.seismic.report.description import NetworkDescription

        return NetworkDescription(self)

    # The space.

    def make_space(self) -> RegionMap:
        """The region's ground, as far as the settings allow stations on it."""
        return RegionMap(self.region, self)

    @property
    def bounds(self) -> Area:
        """The area in which candidates lie on a grid."""
        return self.make_space().bounds

    @property
    def existing(self) -> tuple[Position, ...]:
        """The listed stations and fibres that exist, and are not left out."""
        listed, lost = self.region.listed, self.lost
        kept = [row for row in np.flatnonzero(listed.existing) if listed.names[row] not in lost]
        fibres = [
            each
            for each, route in self.region.routes.items()
            if route.existing and route.name not in lost
        ]
        return (*as_design(listed.positions[kept]), *fibres)

    @property
    def candidate_routes(self) -> tuple[Position, ...]:
        """The listed fibres that do not exist yet."""
        return tuple(
            position for position, route in self.region.routes.items() if not route.existing
        )

    @property
    def least_receivers(self) -> int:
        """A fibre needs no station beside it."""
        return 0 if self.lays_fibre else 1

    @property
    def usual_receivers(self) -> int:
        """Enough for the `arrays`."""
        return max(0 if self.lays_fibre else 2, round(self.arrays))

    @property
    def lost(self) -> list[str]:
        """The names of the existing stations and fibres that `without` leaves out."""
        listed = self.region.listed
        names = [listed.names[row] for row in np.flatnonzero(listed.existing)]
        names += [route.name for route in self.region.routes.values() if route.existing]
        if self.without == "all":
            return names
        given = [name.strip() for name in str(self.without).split(";") if name.strip()]
        return [choice("existing station", name, names) for name in given]

    def named_sites(self, design: Sequence[Position]) -> tuple[dict[str, Any], ...]:
        """Unless all are seismometers, each has a `type` too."""
        space = self.make_space()
        sites = named(self, design, map(space.site, design), self.site_names)
        kinds = space.kinds(design)
        if not kinds.any():
            return sites
        return tuple(
            site | {"type": Kind(kind).word} for site, kind in zip(sites, kinds, strict=True)
        )

    def places(self, positions: Iterable[Position]) -> Array:
        """(places, 3): east, north and depth in flat metres.

        A fibre has one row for each channel.
        """
        return self.make_space().places(positions).coordinates

    # The prior and the question.

    @property
    def physics_key(self) -> tuple[Any, ...]:
        """No setting changes the events or their travel times."""
        return (type(self), self.region.digest)

    def sample_prior(self, count: int, rng: np.random.Generator) -> Array:
        """(count, 3): east, north and depth in flat metres."""
        return self.region.clouds.sample(count, rng)

    def log_prior(self) -> Callable[[Array], Array]:
        """The clouds', per cubic metre."""
        return self.region.clouds.log_density

    def make_prior(self) -> Prior:
        """The clouds know their marginal densities too."""
        prior = super().make_prior()
        return (
            replace(prior, log_marginal=self.region.clouds.log_marginal)
            if prior.log_density
            else prior
        )

    def make_question(self) -> Question:
        """Its yes or no is about the depth."""
        question = super().make_question()
        return replace(question, columns=(DEPTH,)) if question.kind == "yes-no" else question

    def target(self, parameters: Array) -> Array:
        """`above:T` asks whether the event is shallower than T."""
        if self.threshold is None:
            return super().target(parameters)
        return (parameters[:, [DEPTH]] < self.threshold).astype(float)

    def true_model(self, truth: Any) -> Array:
        """From X and Y in the user's own coordinates, and the depth."""
        values = parts_of(truth)
        if len(values) != 3:
            raise InputError(f"The truth must give an event's X, Y and depth, not {quoted(truth)}.")
        [flat] = self.make_space().coordinates([self.make_space().point(values[:2])])
        top = self.region.relief.depth(flat[None])[0]
        bottom = self.region.column.event_depths[-1]
        depth = number("The true depth", values[2], math.floor(top), math.ceil(bottom))
        return np.append(flat, max(depth, top))

    # The sensor.

    @property
    def travel_times(self) -> TravelTimes:
        """Tabulated once for each region."""
        with clock.paused():
            return _travel_times.get(self.region.digest, lambda: TravelTimes(self.region.column))

    @property
    def seismometer(self) -> Seismometer:
        """With this scenario's errors and detection."""
        return Seismometer(
            rock=(self.region.digest, self.backgrounds),
            travel_times=lambda: self.travel_times,
            pick_noise=(self.noise, self.noise * self.s_factor)[: 1 + (self.phases == "ps")],
            delays=self.delays,
            magnitude=None if self.magnitude == NONE else float(self.magnitude),
            picking=self.picking,
            least_amplitude=self.snr * self.background,
            backgrounds=partial(self.region.backgrounds, scaled=self.backgrounds == "scaled"),
            pooled=self.region.pooled,
            scale=self.magnitude_scale,
        )

    @property
    def fibre(self) -> Fibre:
        """A channel, which has the usual background wherever it lies."""
        background = self.fibre_background * self.snr * self.background
        own: dict[str, Any] = dict.fromkeys(
            ("backgrounds", "pooled"), lambda places: np.ones(len(places))
        )
        own["least_amplitude"] = background
        return Fibre(
            **vars(self.seismometer) | own, spacing=self.channel_spacing, noisier=self.fibre_noise
        )

    def _sensor_for(self, kinds: set[int]) -> Sensor:
        """Who records what. A further sensor is one more part here."""
        seismometer = self.seismometer
        stations = (Kind.SEISMOMETER, Kind.ARRAY)
        parts = []
        if self.has_picks:
            parts += [Part(seismometer, stations), Part(self.fibre, (Kind.FIBRE,))]
        if self.has_amplitudes:
            parts.append(
                Part(
                    Amplitudes(seismometer, self.amplitude_error, self.frequency, self.quality),
                    stations,
                )
            )
        parts.append(Part(SeismicArray(seismometer, self.slowness_error), (Kind.ARRAY,)))
        return mixed(parts, kinds)

    def make_sensor(self) -> Sensor:
        """For seismometers, and for the other kinds that the place lists or that a search is to
        add.
        """
        kinds: set[int] = {Kind.SEISMOMETER}
        if self.arrays or self.region.listed.arrays.any():
            kinds.add(Kind.ARRAY)
        if any(route.existing for route in self.region.routes.values()):
            kinds.add(Kind.FIBRE)
        return self._sensor_for(kinds)

    def sensor_at(self, groups: Sequence[Iterable[Position]]) -> Sensor:
        """For just the kinds at these positions, so that no time goes on channels that none of them
        has.
        """
        space = self.make_space()
        return self._sensor_for(
            {kind for group in groups for kind in np.unique(space.kinds(group)).tolist()}
        )

    # Money.

    @property
    def counts_cost(self) -> bool:
        """Whether a search heeds what a design costs."""
        return self.has_budget or self.minimise == "cost"

    @property
    def prices(self) -> Prices:
        """Of each kind."""
        return Prices.of(self)

    def cost_of(self, design: Sequence[Position]) -> float:
        """Of these new instruments, with their sites."""
        return self.prices.of_design(self.make_space(), design)

    # The requirement.

    @property
    def required_zone(self) -> Zone:
        """Where the requirement holds."""
        return Zone.of(self.make_space(), self.zone, self.zone_depths)

    @property
    def requirement(self) -> str:
        """In words, such as "90% of the expected magnitude 0.5 events located within 500 m"."""
        events = self.events_in_words
        zone = self.required_zone
        where = "in the zone"
        if self.zone and ";" not in self.zone:
            x, y, radius = map(float, self.zone.split(","))
            where = f"within {radius:,g} m of {self.make_space().label((x, y))}"
        elif zone.shape is None:
            where = "under the expected epicentres"
        if zone.depths:
            events = "{} {}, at depths of {:,.0f} to {:,.0f} m,".format(events, where, *zone.depths)
        one_down = " with any one station down" if self.one_down == "yes" else ""
        return (
            f"{100 * float(self.share):g}% of {'' if zone.depths else 'the expected '}{events} "
            f"located within {float(self.within):,g} m in epicentre{one_down}"
        )

    @property
    def notes(self) -> tuple[str, ...]:
        """What was doubtful in the files, and in the settings."""
        region = self.region
        notes = list(self.region.warnings)
        if not self.has_picks and (
            self.lays_fibre or any(route.existing for route in region.routes.values())
        ):
            notes.append(Caveat("A fibre gives only picks, so with none it adds nothing."))
        if self.has_picks and not self.delays.size:
            notes.append(
                Caveat(
                    "With no model error the velocities are taken as exact, so the errors are "
                    "optimistic."
                )
            )
        if self.fitted:
            notes += Fit.of(self.fitted).caveats()
        if (
            self.threshold is not None
            and not 0.002 < self.target(region.clouds.typical).mean() < 0.998
        ):
            notes.append(
                Caveat(
                    f"Nearly all expected events lie on one side of {self.threshold:,g} m, so "
                    "little is in doubt."
                )
            )
        if self.has_requirement and self.magnitude == NONE:
            notes.append(
                Caveat(
                    "The requirement has no magnitude, so every station is taken to pick every "
                    "event."
                )
            )
        notes += self.required_zone.doubts
        if not region.example:
            # An example's counts are no cause for a warning, so pages show them apart.
            with contextlib.suppress(InputError):
                # A grid that is too fine stops a search, but no score.
                screening = self.make_space().screening
                notes += [of_inputs(screening.summary)] if screening.summary else []
                notes += screening.warnings
        corners = region.chart.own(region.clouds.means[:, :2])
        width = region.furthest(
            np.vstack([self.bounds.lattice(2, 2), region.listed.positions, corners])
        )
        if width > FLAT_EARTH:
            finding = (
                f"The region reaches {width / 1000:,.0f} km from the middle of the events, which "
                "is too large for a flat Earth: times at such distances are about 1% off."
            )
            notes.append(Caveat(finding, "Set a smaller radius or area."))
        return tuple(notes)


def network_of(plan: Plan) -> Network:
    """Its scenario, which must be one."""
    assert isinstance(plan.scenario, Network)
    return plan.scenario
