"""Stated errors against real misses, on the Calaveras fault. docs/validation.md gives the method.

The folder holds events.csv, picks.csv, stations.csv and layers-tuned.csv, made from example 2 of
hypoDD.
"""

import argparse
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyproj
from threadpoolctl import threadpool_limits

import bedcore
from bedcore.arrays import Array
from bedcore.optimisers.baselines import ring_design
from bedcore.plan import Plan
from bedcore.seismic import by_picks
from bedcore.seismic.network.scenario import Network
from benchmarks.locator import Locator

STATIONS, SIZES = 24, (5, 8, 12)
"""Those with the most P picks; and the sizes of the subnetworks that are drawn from them."""


class Trial:
    """The even events give the station corrections and the prior. The odd ones are located."""

    def __init__(self, data: Path, folder: Path, layers: str = "layers-tuned.csv") -> None:
        events, picks, stations = (
            pd.read_csv(data / f"{name}.csv") for name in ("events", "picks", "stations")
        )
        picks = picks[(picks.phase == "P") & picks.station.isin(stations.name)]
        self.names = sorted(picks.station.value_counts().index[:STATIONS])
        times = (
            picks.pivot_table("time_s", "event", "station", "min")
            .reindex(events.event)[self.names]
            .to_numpy()
        )
        stations = stations.drop_duplicates("name").set_index("name").loc[self.names]
        flat = pyproj.Proj(
            proj="aeqd", lon_0=events.longitude.mean(), lat_0=events.latitude.mean(), units="km"
        )
        self.stations = np.column_stack(flat(stations.longitude, stations.latitude))
        places = np.column_stack([*flat(events.longitude, events.latitude), events.depth_km])
        self.locator = Locator(*pd.read_csv(data / layers).to_numpy().T)
        residuals = times[::2] - self.locator.times(places[::2], self.stations)
        self.corrections = np.zeros(STATIONS)
        for _ in range(5):
            # Median polish: an origin time for each event, and a delay for each station.
            origins = np.nanmedian(residuals - self.corrections, axis=1, keepdims=True)
            self.corrections = np.nanmedian(residuals - origins, axis=0)
        self.truths, self.picks = places[1::2], times[1::2]

        sites = pd.DataFrame(self.stations, columns=["x_km", "y_km"]).assign(
            name=self.names, elevation_m=0
        )
        sites.to_csv(folder / "sites.csv", index=False)
        pd.DataFrame(places[::2], columns=["x_km", "y_km", "depth_km"]).to_csv(
            folder / "events.csv", index=False
        )
        network = bedcore.network(
            data / layers, candidates=folder / "sites.csv", events=folder / "events.csv"
        )
        assert isinstance(network, Network)
        self.network = network.but(phases="p")

    def misses(self, rows: Sequence[int], velocities: str) -> Array:
        """(events, epicentre and depth) in metres, for the events that four of these stations
        picked.
        """
        picks = (self.picks - self.corrections * (velocities == "corrected"))[:, rows]
        located = np.isfinite(picks).sum(axis=1) >= 4
        offsets = 1000 * (
            self.locator.locate(self.stations[list(rows)], picks[located]) - self.truths[located]
        )
        return np.column_stack([np.linalg.norm(offsets[:, :2], axis=1), np.abs(offsets[:, 2])])

    def stated(self, rows: Sequence[int], velocities: str) -> Array:
        """`by_picks`, for the epicentre and the depth."""
        design = self.network.make_space().positions([self.names[row] for row in rows])
        return np.array(
            by_picks.performance(self.network.but(velocities=velocities), design, 0).by_picks
        )

    def chosen(self, size: int, velocities: str) -> dict[str, list[int]]:
        """The rows of the design, and of the ring."""
        network = self.network.but(velocities=velocities)
        ring = ring_design(Plan(network, receivers=size))
        designs = {"design": bedcore.design(network, size).design, "ring": ring}
        return {
            name: [self.names.index(network.make_space().station(each)) for each in design]
            for name, design in designs.items()
        }


def subnetworks(size: int, count: int) -> list[list[int]]:
    rng = np.random.default_rng(size)
    return [sorted(rng.choice(STATIONS, size, replace=False).tolist()) for _ in range(count)]


def _median(misses: Array) -> Array:
    return np.median(misses, axis=0)


def _rms(misses: Array) -> Array:
    return np.sqrt(np.mean(misses**2, axis=0))


def _row(trial: Trial, velocities: str, size: int, count: int) -> list[str]:
    drawn = subnetworks(size, count)
    stated = np.array([trial.stated(rows, velocities) for rows in drawn])
    misses = [trial.misses(rows, velocities) for rows in drawn]
    cells = [velocities, str(size), "{:,.0f}, {:,.0f}".format(*_median(stated))]
    cells += [
        "{:.2f}, {:.2f}".format(*_median([*map(measure, misses)] / stated))
        for measure in (_median, _rms)
    ]
    chosen = [trial.misses(rows, velocities) for rows in trial.chosen(size, velocities).values()]
    scores = (
        lambda each: _median(each)[0],
        lambda each: _rms(each)[0],
        lambda each: _median(np.hypot(*each.T)),
    )
    for score in scores:
        at_random = np.array([score(each) for each in misses])
        cells.append(", ".join(f"{np.mean(score(each) < at_random):.0%}" for each in chosen))
    return cells


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="FOLDER")
    parser.add_argument("--count", type=int, default=100, help="random subnetworks of each size")
    parser.add_argument("--layers", default="layers-tuned.csv")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        trial = Trial(given.data, Path(folder), given.layers)
        print(
            "| velocities | stations | stated: epicentre, depth | median miss over that | rms miss "
            "over that |",
            end="",
        )
        print(
            " beaten by the design, the ring: median epicentre | rms epicentre | median hypocentre "
            "|"
        )
        for velocities in ("regional", "corrected"):
            for size in SIZES:
                print("|", " | ".join(_row(trial, velocities, size, given.count)), "|", flush=True)


if __name__ == "__main__":
    main()
