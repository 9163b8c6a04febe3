"""What each kind of instrument costs, in the user's own money."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from bedcore.arrays import Array, Position
from bedcore.scenarios.settings import NONE
from bedcore.seismic.network.instruments import Kind, fibres_in, stations_in
from bedcore.seismic.network.settings.money import MoneySettings
from bedcore.seismic.network.space import RegionMap

ARRAY_IN_STATIONS, KILOMETRE_IN_STATIONS = 3, 0.6
"""Made-up prices, for a user who gives none.

With them an array, three seismometers and 5 km of fibre cost the same.
"""


class Prices(NamedTuple):
    """Listed sites and routes may cost more besides."""

    seismometer: float
    array: float
    kilometre: float
    interrogator: float

    @classmethod
    def of(cls, settings: MoneySettings) -> "Prices":
        """Under a budget nothing is free, so a seismometer that has no price is the unit of
        money.
        """
        station = settings.station_cost or (1.0 if settings.has_budget else 0.0)
        array = (
            ARRAY_IN_STATIONS * station
            if settings.array_cost == NONE
            else float(settings.array_cost)
        )
        kilometre = (
            KILOMETRE_IN_STATIONS * station
            if settings.fibre_cost == NONE
            else float(settings.fibre_cost)
        )
        return cls(station, array, kilometre, settings.interrogator_cost)

    def of_stations(self, space: RegionMap, positions: Array | Sequence[Position]) -> Array:
        """(positions,), with their sites."""
        own = np.where(space.kinds(positions) == Kind.ARRAY, self.array, self.seismometer)
        return own + space.cost_at(space.array(positions))

    def of_cable(self, metres: float) -> float:
        """With its interrogator. Fibre is bought in whole tens of metres."""
        return self.interrogator + self.kilometre * round(metres, -1) / 1000

    def cable_for(self, money: float) -> float:
        """The metres that it buys."""
        return max(10 * np.floor(100 * (money - self.interrogator) / self.kilometre + 1e-6), 0.0)

    def of_design(self, space: RegionMap, design: Sequence[Position]) -> float:
        """Of all its instruments."""
        routes = map(space.route, fibres_in(design))
        of_fibres = sum(self.of_cable(route.length) + route.cost for route in routes)
        return round(float(self.of_stations(space, stations_in(design)).sum() + of_fibres), 9)
