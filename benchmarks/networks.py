"""A network's speed and memory, in the engine and in Chromium; its rivals; and its calibration."""

import argparse
import resource
import tempfile
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

import bedcore
from bedcore import progress
from bedcore.arrays import generator
from bedcore.optimisers import baselines
from bedcore.plan import Plan
from bedcore.seismic import coverage
from bedcore.seismic.network.scenario import Network
from benchmarks.browser_latency import move, open_page
from benchmarks.harness import chromium, server
from benchmarks.simulated_picks import World, write

TWO_CLOUDS = [(-4000, 0, 2000, 700, 400), (4000, 1000, 6000, 1500, 1200)]
QUERIES = ("", "colour=gain", "colour=depth", "receivers=8", "place=storage&question=above")


def in_gradient(
    folder: Path, stations: Sequence[Sequence[float]], vp: float, gradient: float, **rest: Any
) -> Network:
    """`stations` exist, as (east, north, depth). Vp is `vp` + `gradient` × depth."""
    (folder / "model.csv").write_text(f"depth_m,vp\n0,{vp}\n20000,{vp + 20_000 * gradient}\n")
    rows = "".join(f"S{index},{x},{y},{z}\n" for index, (x, y, z) in enumerate(stations))
    (folder / "stations.csv").write_text(f"name,x_m,y_m,depth_m\n{rows}")
    listed = folder / "stations.csv" if rows else None
    scenario = bedcore.network(
        folder / "model.csv", stations=listed, read={"model.interpolation": "linear"}, **rest
    )
    assert isinstance(scenario, Network)
    return scenario


def eight_stations(folder: Path) -> Network:
    area = (-10_000, 10_000, -10_000, 10_000)
    return in_gradient(
        folder,
        [],
        3800,
        0.25,
        gaussians=TWO_CLOUDS,
        area=area,
        step=400,
        noise=0.01,
        model_error=0.01,
    )


def median_seconds(work: Callable[[int], object]) -> float:
    """Each run has a seed of its own, so that nothing is cached. The first only warms up."""
    times = []
    for seed in range(6):
        start = time.perf_counter()
        work(seed)
        times.append(time.perf_counter() - start)
    return float(np.median(times[1:]))


def _timed(name: str, scenario: Network, fixed: Sequence[Any]) -> None:
    work: dict[str, Callable[[int], object]] = {
        "gain map of 2,601": lambda seed: coverage.gains_at(
            scenario, fixed, scenario.candidates, seed
        ),
        "the same as a curve, by particles": lambda seed: bedcore.curve(
            scenario, fixed, seed=10 + seed
        ),
        "eight stations, refereed": lambda seed: bedcore.design(scenario, 8, seed=20 + seed),
    }
    for what, each in work.items():
        print(f"{name} errors, {what}: {median_seconds(each):.3f} s", flush=True)


def engine(folder: Path) -> None:
    plain = eight_stations(folder)
    for name, scenario in (
        ("independent", plain),
        ("correlated", plain.but(correlation=3000, magnitude=1)),
    ):
        fixed = bedcore.design(scenario, 8).design[:7]
        _timed(name, scenario, fixed)
    plan = Plan(plain, Plan.of(plain).method, 8)
    usual = [bedcore.design(plain, 8, seed=seed) for seed in range(5)]
    designs = {
        f"exchange, seed {seed}, {each.seconds:.1f} s": each.design
        for seed, each in enumerate(usual)
    }
    for name in ("construction", "annealing", "destruction", "bayesian", "mcmc", "gradient"):
        found = bedcore.design(plain, 8, optimiser=name)
        designs[f"{name}, {found.seconds:.1f} s"] = found.design
    for estimator in ("dn", "importance"):
        # With dn, it is the method of other network design tools.
        for seed in range(3):
            found = bedcore.design(plain, 8, optimiser="genetic", estimator=estimator, seed=seed)
            designs[f"genetic with {estimator}, seed {seed}, {found.seconds:.1f} s"] = found.design
    designs |= {"ring": baselines.ring_design(plan), "grid": baselines.even_design(plan)}
    for name, design in designs.items():
        print(f"{name}: {bedcore.eig(plain, design, effort=16, seed=99).eig:.3f} nats")
    scores = baselines.random_scores(plan)
    print(
        f"random: median {np.median(scores):.2f}, best of {len(scores):,} {scores.max():.2f} nats"
    )


def _peak_megabytes() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000


def _timed_designs(
    scenario: Network, count: int | None, first_seed: int
) -> tuple[float, list[int]]:
    sizes: list[int] = []
    seconds = median_seconds(
        lambda seed: sizes.append(
            len(bedcore.design(scenario, count, seed=first_seed + seed).design)
        )
    )
    return seconds, sizes


def real_model(folder: Path) -> None:
    """Designs with the usual delays and detection, and requirements."""
    regional = eight_stations(folder).but(velocities="regional", noise=0.02)
    small = regional.but(magnitude=1)
    corrected = small.but(velocities="corrected", within=300, share=0.9)
    requests: dict[str, tuple[Network, int | None]] = {
        "eight stations, refereed, regional": (regional, 8),
        "the same at magnitude 1": (small, 8),
        "the fewest for 90% within 300 m, corrected": (corrected, None),
        "the same with one down": (corrected.but(one_down="yes"), None),
        "the fewest for 90% within 1,200 m, regional": (small.but(within=1200, share=0.9), None),
        "no network passes": (small.but(within=300, share=0.9), None),
    }
    for index, (name, (scenario, count)) in enumerate(requests.items()):
        seconds, sizes = _timed_designs(scenario, count, first_seed=10 * index)
        print(f"{name}: {seconds:.2f} s, {sizes} stations", flush=True)


def picks(folder: Path) -> None:
    """It must be the first part of its run, for the peak of memory to be its own."""
    files = write(World(stations=60, events=2600), folder)
    start = time.perf_counter()
    fit = bedcore.calibrate(
        files["model"], stations=files["stations"], events=files["events"], picks=files["picks"]
    )
    seconds = time.perf_counter() - start
    print(
        f"calibration of {fit.picks + fit.bad_picks:,} picks: {seconds:.1f} s, "
        f"{_peak_megabytes():.0f} MB"
    )


def large(folder: Path) -> None:
    rng = generator(0, "large")
    swarms = rng.normal((0, 0, 6000), (5000, 5000, 1500), (12, 3))
    events = rng.normal(swarms[rng.integers(12, size=100_000)], (900, 900, 600))
    np.savetxt(folder / "events.csv", events, "%.0f", ",", header="x_m,y_m,depth_m", comments="")
    stations = (
        np.column_stack([rng.uniform(-20_000, 20_000, (40, 2)), rng.uniform(-900, 0, 40)])
        .round()
        .tolist()
    )
    settings = {"model_error": 0.02, "correlation": 3000, "magnitude": 1, "step": 250}
    reports, start = [], time.perf_counter()
    with progress.listening(lambda _: reports.append(time.perf_counter())):
        area = (-19_750, 19_750, -19_750, 19_750)
        scenario = in_gradient(
            folder, stations, 4000, 0.15, events=folder / "events.csv", area=area, **settings
        )
        errors = bedcore.accuracy(scenario, bedcore.design(scenario, 20).design).errors
    print(
        f"40 + 20 stations, {len(scenario.candidates):,} candidates, 100,000 events: "
        f"{time.perf_counter() - start:.1f} s, "
        f"{_peak_megabytes():.0f} MB, errors {np.round(errors)}, "
        f"longest silence {np.diff(reports).max():.1f} s"
    )


def browser(folder: Path) -> None:
    with chromium() as chrome:
        page = chrome.new_page(viewport={"width": 1366, "height": 768})
        for run, name in enumerate(("source_location", "network", "network")):
            caches = {key: str(folder / name) for key in ("BEDCORE_CACHE", "NUMBA_CACHE_DIR")}
            with server(environment=caches) as running:
                first = open_page(page, f"{running.url}/{name}", ".vega-embed image")
                start = time.perf_counter()
                page.wait_for_selector("#drawn", state="attached", timeout=90_000)
                whole, when = (
                    first + time.perf_counter() - start,
                    "after a restart" if run == 2 else "ever",
                )
                print(
                    f"{name}, first {when}: a picture in {first:.1f} s, the whole page in "
                    f"{whole:.1f} s",
                    flush=True,
                )
                time.sleep(15)
                for seed, query in enumerate(QUERIES if run == 2 else ()):
                    open_page(page, f"{running.url}/{name}?{query}&seed={seed}")
                    time.sleep(1.5)
                    page.get_by_role("slider", name="Pick noise").focus()
                    times = [move(page, "ArrowLeft") for _ in range(6)]
                    print(
                        f"slider to map, {query or 'default'}: median {np.median(times):.2f} s",
                        flush=True,
                    )


def calibrated(
    scenario: bedcore.Scenario, design: Sequence[Any], count: int
) -> Iterator[tuple[float, ...]]:
    """For east, north and depth: the share that the central 90% interval holds, and the
    root-mean-square miss.
    """
    truths = scenario.sample_prior(count, generator(0, "calibration"))
    found = [
        bedcore.survey(scenario, design, truth, seed=seed, samples=512)
        for seed, truth in enumerate(truths)
    ]
    ranks = np.array([each.weights @ (each.samples < each.truth) for each in found])
    squares = np.array([(each.mean - each.truth) ** 2 for each in found])
    yield from zip(
        np.mean(np.abs(ranks - 0.5) < 0.45, axis=0), np.sqrt(squares.mean(axis=0)), strict=True
    )


def calibration(_: Path) -> None:
    usual: dict[str, Any] = {
        "velocities": "regional",
        "scatter": Network.scatter,
        "uptime": Network.uptime,
    }
    print(
        "| setting | located | 90% holds: east, north, depth | stated errors | rms misses |\n"
        "|---|---|---|---|---|"
    )
    cases: tuple[tuple[str, dict[str, Any]], ...] = (
        ("volcano", {}),
        ("volcano", {"noise": 0.005}),
        ("volcano", {"noise": 0.5}),
        ("volcano", {"phases": "p"}),
        ("volcano", {"magnitude": 0.5}),
        ("volcano", {"magnitude": 0.25}),
        *(
            ("volcano", usual | {"magnitude": magnitude})
            for magnitude in (1.5, 1, 0.5, 0.25, 0, -0.5)
        ),
        ("volcano", usual | {"magnitude": 0.5, "velocities": "corrected"}),
        ("storage", {}),
    )
    for example, changes in cases:
        scenario = bedcore.network(example=example).but(**changes)
        assert isinstance(scenario, Network)
        design = bedcore.design(scenario, 4).design
        covered, (east, north, depth) = zip(*calibrated(scenario, design, 1000), strict=True)
        cells = (
            f"{example} {changes}",
            f"{bedcore.accuracy(scenario, design).located:.0%}",
            ", ".join(f"{share:.1%}" for share in covered),
            "{:.0f}, {:.0f}".format(*bedcore.accuracy(scenario, design).errors),
            f"{np.hypot(east, north):.0f}, {depth:.0f}",
        )
        print("|", " | ".join(cells), "|", flush=True)


def run_parts(description: str | None, *functions: Callable[[Path], None]) -> None:
    """Those that the command line names, each in a folder of its own."""
    parts = {part.__name__: part for part in functions}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}; all by default"
    )
    for name in parser.parse_args().parts or parts:
        with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
            parts[name](Path(folder))


if __name__ == "__main__":
    run_parts(__doc__, picks, large, engine, real_model, browser, calibration)
