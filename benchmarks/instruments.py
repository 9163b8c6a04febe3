"""Mixed networks: their speed, a new cable against plain shapes, and whether surveys are
calibrated.
"""

import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import bedcore
from bedcore import estimate
from bedcore.plan import Plan
from bedcore.seismic.instruments.laying import PLAIN_SHAPES, plain_cables
from bedcore.seismic.network.scenario import Network
from benchmarks.networks import calibrated, eight_stations, median_seconds, run_parts

Points = Sequence[Sequence[float]]
CLOUD = [(0, 1000, 2000, 1500, 500)]
BENT = [(-4000, 0, 0), (2000, 0, 0), (2000, 4000, 0)]
CROSS = [(5000, 0, 0), (0, 5000, 0), (-5000, 0, 0), (0, -5000, 0)]


def in_uniform_rock(
    folder: Path,
    clouds: Points,
    stations: Points = (),
    arrays: Points = (),
    fibre: Points = (),
    **settings: Any,
) -> Network:
    """Vp is 5,000 m/s. The instruments exist, and their places are (east, north, depth)."""
    (folder / "model.csv").write_text("depth_m,vp\n0,5000\n20000,5000\n")
    typed = [(*each, "seismometer") for each in stations] + [(*each, "array") for each in arrays]
    tables: dict[str, tuple[str, Sequence[Sequence[Any]]]] = {
        "stations": (
            "name,x_m,y_m,depth_m,type",
            [(f"S{index}", *row) for index, row in enumerate(typed)],
        ),
        "fibre": ("x_m,y_m,depth_m", fibre),
    }
    for part, (heading, rows) in tables.items():
        if rows:
            settings[part] = folder / f"{part}.csv"
            settings[part].write_text(
                "\n".join([heading, *(",".join(map(str, row)) for row in rows), ""])
            )
    scenario = bedcore.network(folder / "model.csv", gaussians=clouds, **settings)
    assert isinstance(scenario, Network)
    return scenario


def _design(scenario: bedcore.Scenario, receivers: int | None, seed: int) -> None:
    bedcore.design(scenario, receivers, seed=seed)


def mixed(folder: Path) -> None:
    regional = eight_stations(folder).but(velocities="regional", magnitude=1)
    for name, place in (("two clouds", regional), ("volcano", bedcore.network())):
        alone = median_seconds(partial(_design, place, 6))
        both = median_seconds(partial(_design, place.but(arrays=2, amplitudes="yes"), 6))
        print(
            f"{name}: six seismometers {alone:.2f} s; four and two arrays, with amplitudes, "
            f"{both:.2f} s",
            flush=True,
        )
        print(
            f"{name}: a budget of six "
            f"{median_seconds(partial(_design, place.but(budget=6), None)):.1f} s"
        )


def cable(folder: Path) -> None:
    two_clouds = eight_stations(folder).but(velocities="regional", cable_start="0,-3000")
    uniform = in_uniform_rock(folder, CLOUD, magnitude=0.7, cable_start="-4000,0")
    cases = {
        "one cloud, P, corrected": uniform.but(phases="p", velocities="corrected"),
        "one cloud, regional": uniform,
        "two clouds, all pick": two_clouds,
        "two clouds, magnitude 1": two_clouds.but(magnitude=1),
        "volcano, from WEST": bedcore.network(cable_start="WEST"),
        "volcano, from anywhere": bedcore.network(),
    }
    # So that nothing is left to compile.
    bedcore.design(two_clouds.but(cable_length=1000, magnitude=1))
    print(
        "| 10 km, 100 channels | seconds | found | straight | L | ring |\n|---|---|---|---|---|---|"
    )
    for name, each in cases.items():
        scenario, start = each.but(cable_length=10_000, channel_spacing=100), time.perf_counter()
        found = bedcore.design(scenario)
        seconds, plan = time.perf_counter() - start, Plan.of(scenario)
        eigs = {
            shape: f"{estimate.referee(scenario, plan.method, [*plan.existing, course]).eig:.2f}"
            for shape, course in plain_cables(plan).items()
        }
        rivals = " | ".join(eigs.get(shape, "no room") for shape in PLAIN_SHAPES)
        print(f"| {name} | {seconds:.0f} | {found.eig:.2f} | {rivals} |", flush=True)


def calibration(folder: Path) -> None:
    straight, borehole = [(-4000, 0, 0), (4000, 0, 0)], [(0, 0, 0), (0, 0, 1500)]
    cases: dict[str, dict[str, Any]] = {
        "Picks and amplitudes": {"stations": CROSS, "amplitudes": "yes"},
        "Tremor, by amplitudes": {"stations": CROSS, "phases": "none", "amplitude_error": 0.1},
        "One array": {"arrays": CROSS[:1]},
        "Tremor, by two arrays": {"arrays": CROSS[:2], "phases": "none"},
        "A straight fibre": {"fibre": straight, "velocities": "corrected"},
        "A bent fibre": {"fibre": BENT},
        "A borehole's fibre": {
            "fibre": borehole,
            "channel_spacing": 250,
            "velocities": "corrected",
        },
        "All kinds": {
            "stations": CROSS[:2],
            "arrays": CROSS[2:3],
            "fibre": BENT,
            "amplitudes": "yes",
        },
    }
    print("| | 90% holds: east, north, depth | stated errors | rms misses |\n|---|---|---|---|")
    for name, settings in cases.items():
        scenario = in_uniform_rock(folder, CLOUD, magnitude=0.9, **settings)
        covered, (east, north, depth) = zip(*calibrated(scenario, [], 1000), strict=True)
        stated = "{:.0f}, {:.0f}".format(*bedcore.accuracy(scenario, []).errors)
        shares = ", ".join(f"{share:.0%}" for share in covered)
        print(
            f"| {name} | {shares} | {stated} | {np.hypot(east, north):.0f}, {depth:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    run_parts(__doc__, mixed, cable, calibration)
