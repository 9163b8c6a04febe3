"""A user's own problem: the volcano's times, the same design in Pyro, and how the cost grows with
the parameters.
"""

import argparse
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy.stats import norm, uniform

import bedcore
from bedcore.arrays import Array

VOLCANO = Path(__file__).resolve().parents[1] / "assets" / "problems" / "volcano.py"
DESIGN, REFERENCE = [(0, 0), (4000, 0), (-2000, 3500), (-2000, -3500)], 6.669
"""Four receivers, and their EIG by an independent tempered sampler, which is good to about 0.08
nats.
"""
MATCHED = 0.12
"""Nats from the reference, within which Pyro counts as accurate enough."""
OUTER, BATCH = 2000, 50
"""Pyro's surveys in all, and at a time. It holds a batch's likelihoods in memory together."""
PLACES = 30
SIZES = (
    ("chambers", 12),
    ("caves", 12),
    ("linear", 12),
    ("caves", 24),
    ("linear", 24),
    ("linear", 40),
)


def _seconds(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    result = work()
    return time.perf_counter() - start, result


def _afresh(work: Callable[[bedcore.Scenario, int], Any]) -> float:
    """Median seconds, each on a problem that was just loaded and so has nothing cached."""
    runs = []
    for seed in range(6):
        volcano, start = bedcore.scenario(VOLCANO), time.perf_counter()
        work(volcano, seed)
        runs.append(time.perf_counter() - start)
    return statistics.median(runs[1:])  # The first loads compiled code.


def _whole_design(volcano: bedcore.Scenario, seed: int) -> None:
    bedcore.accuracy(volcano, bedcore.design(volcano, 4, seed=seed).design, seed=seed)


def volcano() -> None:
    gain_map = _afresh(lambda problem, seed: bedcore.curve(problem, DESIGN[:3], seed=seed))
    print(f"A gain map: {gain_map:.2f} s (target 0.5)")
    print(f"Four receivers, with the referee: {_afresh(_whole_design):.2f} s (target 5)")


def slider() -> None:
    from benchmarks.browser_latency import moves
    from benchmarks.harness import chromium, server

    with (
        chromium() as browser,
        server((sys.executable, "-m", "bedcore", "app", VOLCANO)) as running,
    ):
        page, url = (
            browser.new_page(viewport={"width": 1366, "height": 768}),
            f"{running.url}/scenario?scenario=volcano",
        )
        moves(page, url, [])
        time.sleep(12)
        first = [
            moves(page, f"{url}&seed={seed}", [key])[0]
            for seed, key in enumerate(["ArrowLeft", "ArrowRight"] * 4)
        ]
        least = [moves(page, f"{url}&seed={seed}", ["Home"])[0] for seed in range(10, 13)]
    print(
        f"The noise slider to a redrawn page: median {np.median(first):.2f} s, most "
        f"{max(first):.2f} s (target 1.5)"
    )
    print(f"To the least noise: median {np.median(least):.2f} s")


def _pyro_eig(inner: int) -> float:
    import pyro
    import pyro.distributions as distributions
    import torch
    from pyro.contrib.oed.eig import nmc_eig

    (x, y), noise = (
        torch.tensor(DESIGN, dtype=torch.float32).T,
        torch.tensor([2.0, 2, 6]).repeat_interleave(4),
    )

    def model(design: torch.Tensor) -> None:
        with pyro.plate_stack("designs", design.shape[:-1]):
            east, north = (
                pyro.sample(name, distributions.Normal(0.0, 1500.0))[..., None]
                for name in ("e", "n")
            )
            depth = pyro.sample("z", distributions.Uniform(2000.0, 8000.0))[..., None]
            volume = 10 ** pyro.sample("v", distributions.Uniform(6.0, 7.0))[..., None]
            strength = (
                750 * volume / (np.pi * ((x - east) ** 2 + (y - north) ** 2 + depth**2) ** 1.5)
            )
            mean = torch.cat(
                [strength * (x - east), strength * (y - north), strength * depth], dim=-1
            )
            pyro.sample("d", distributions.Normal(mean, noise).to_event(1))

    pyro.set_rng_seed(0)
    pyro.enable_validation(False)
    batches = [
        nmc_eig(model, torch.zeros(1, 8), ["d"], [*"enzv"], N=BATCH, M=inner)
        for _ in range(OUTER // BATCH)
    ]
    return float(torch.stack(batches).mean())


def against_pyro() -> None:
    ours, search = (
        _afresh(lambda problem, seed: bedcore.eig(problem, DESIGN, seed=seed)),
        _afresh(_whole_design),
    )
    problem = bedcore.scenario(VOLCANO)
    misses = [bedcore.eig(problem, DESIGN, seed=seed).eig - REFERENCE for seed in range(6)]
    print(
        f"bedcore scores the design in {ours:.3f} s, with an rms miss of "
        f"{np.sqrt(np.mean(np.square(misses))):.3f}"
    )
    _pyro_eig(16)
    for inner in (2**power for power in range(10, 19, 2)):
        seconds, eig = _seconds(lambda inner=inner: _pyro_eig(inner))  # type: ignore[misc]
        print(
            f"Pyro's nmc_eig, N = {OUTER:,}, M = {inner:,}: {seconds:.1f} s, miss "
            f"{eig - REFERENCE:+.3f}",
            flush=True,
        )
        if abs(eig - REFERENCE) < MATCHED:
            break
    else:
        print("Pyro is still not as accurate, so these ratios are lower bounds.")
    greedy = seconds * 4 * len(problem.candidates)
    print(f"One design's score: {seconds / ours:,.0f} times faster (aim 100)")
    print(
        f"A greedy search would take Pyro {greedy / 3600:.0f} hours at that pace: "
        f"{greedy / search:,.0f} times as long"
    )


def _chambers(count: int) -> bedcore.Scenario:
    """Magma chambers 6 km apart, with four parameters each and three channels."""
    chambers = range(count // 4)

    def displacement(x: Array, y: Array, **given: Array) -> dict[str, Array]:
        total = np.zeros(1)
        for each in chambers:
            parts = np.broadcast_arrays(
                x - given[f"east{each}"], y - given[f"north{each}"], given[f"depth{each}"]
            )
            squared = parts[0] ** 2 + parts[1] ** 2 + parts[2] ** 2
            total = total + 750 / np.pi * 10 ** given[f"volume{each}"] / (
                squared * np.sqrt(squared)
            ) * np.array(parts)
        return dict(zip(("e", "n", "u"), total, strict=True))

    prior: dict[str, Any] = {}
    for each in chambers:
        prior |= {f"east{each}": norm(6000 * (each - 1), 1000), f"north{each}": norm(0, 1000)}
        prior |= {f"depth{each}": uniform(2000, 3000), f"volume{each}": uniform(6, 1)}
    space = bedcore.Map(-10_000, 10_000, -10_000, 10_000, step=1000)
    return bedcore.problem(displacement, prior, space, {"e": 2, "n": 2, "u": 6})


def caves_in_a_row(count: int) -> bedcore.Scenario:
    """Caves 60 m apart, with three parameters each and one channel."""
    caves = range(count // 3)

    def gravity(x: Array, **given: Array) -> Array:
        parts = (
            (given[f"centre{each}"], given[f"depth{each}"], given[f"radius{each}"])
            for each in caves
        )
        return np.sum([-70 * r**3 * z / ((x - c) ** 2 + z**2) ** 1.5 for c, z, r in parts], axis=0)

    prior: dict[str, Any] = {}
    for each in caves:
        prior |= {
            f"centre{each}": norm(60 * each, 10),
            f"depth{each}": uniform(10, 15),
            f"radius{each}": uniform(4, 5),
        }
    return bedcore.problem(gravity, prior, bedcore.Line(-60, 60 * len(caves), 151), noise=5)


def _linear(count: int) -> bedcore.Scenario:
    """A series of cosines, whose EIG has a closed form."""

    def series(x: Array, **given: Array) -> Array:
        return np.sum([given[f"c{order}"] * np.cos(order * x) for order in range(count)], axis=0)

    return bedcore.problem(
        series, {f"c{order}": norm() for order in range(count)}, bedcore.Line(0, np.pi), noise=1
    )


def _one_size(kind: str, count: int) -> None:
    import resource  # Windows has none.

    problem = {"chambers": _chambers, "caves": caves_in_a_row, "linear": _linear}[kind](count)
    places = problem.candidates[
        np.linspace(0, len(problem.candidates) - 1, PLACES + 2)[1:-1].astype(int)
    ]
    scoring, (score, _) = _seconds(
        lambda: (bedcore.eig(problem, places), bedcore.accuracy(problem, places))
    )
    searching, best = _seconds(lambda: bedcore.design(problem, PLACES))
    exact = ""
    if kind == "linear":
        rows = np.cos(np.outer(places, range(count)))
        exact = f", exactly {np.linalg.slogdet(np.eye(count) + rows.T @ rows)[1] / 2:.2f}"
    peak, doubted = (
        resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
        bool(score.warnings or best.warnings),
    )
    print(
        f"{kind}, {count} parameters: {PLACES} places scored in {scoring:.1f} s ({score.eig:.2f} "
        f"nats{exact}) and chosen in {searching:.1f} s ({best.eig:.2f} nats); peak {peak:,.0f} "
        f"MB{'; with a warning' if doubted else ''}"
    )


def sizes() -> None:
    print("Targets for twelve parameters: 30 s and 1,500 MB", flush=True)
    for kind, count in SIZES:  # Each in a process of its own, for its own peak of memory.
        script = f"from benchmarks.own_problems import _one_size; _one_size({kind!r}, {count})"
        subprocess.run([sys.executable, "-c", script], check=True)


def main() -> None:
    parts = {"volcano": volcano, "slider": slider, "pyro": against_pyro, "sizes": sizes}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", nargs="?", choices=parts, help="by default, all of them")
    chosen = parser.parse_args().part
    for name in [chosen] if chosen else parts:
        parts[name]()


if __name__ == "__main__":
    main()
