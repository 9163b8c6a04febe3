"""A catalogue with its picks, simulated in uniform rock from known figures.

It uses nothing of the engine.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import special
from scipy.spatial.distance import cdist

from bedcore.arrays import Array

VP, RATIO = 5000.0, 3**0.5
"""Metres a second, and Vp/Vs."""


@dataclass(frozen=True)
class World:
    """The figures have the meanings of a network's settings."""

    stations: int = 30
    events: int = 300
    noise: float = 0.03
    velocity_error: float = 0.1
    velocity_length: float = 6000.0
    ps_correlation: float = 0.8
    background: float = 20.0
    scatter: float = 0.35
    uptime: float = 0.9
    s_share: float = 0.6
    fixed: bool = True
    """Whether each station keeps its delay, as real ones do. If not, each event draws its own."""
    bad: float = 0.05
    """The share of picks that are off by about a second."""
    seed: int = 0


def _times(events: Array, stations: Array) -> Array:
    """(events, P and S, stations)."""
    return cdist(events, stations)[:, None] / VP * np.array([[1], [RATIO]])


def _errors(world: World, stations: Array, times: Array, rng: np.random.Generator) -> Array:
    distances = cdist(stations, stations)
    shared = (
        np.exp(-distances / world.velocity_length)
        if world.velocity_length
        else np.eye(len(stations))
    )
    root = np.linalg.cholesky(
        np.kron([[1, world.ps_correlation], [world.ps_correlation, 1]], shared)
    )
    delays = (rng.standard_normal((1 if world.fixed else len(times), len(root))) @ root.T).reshape(
        -1, *times.shape[1:]
    )
    noise = world.noise * np.array([[1], [2]]) * rng.standard_normal(times.shape)
    return world.velocity_error * times / np.sqrt(times[:, :1]) * delays + noise


def _located(events: Array, stations: Array, observed: Array, picked: Array) -> Array:
    """By damped least squares from the picks, as an agency would.

    So the catalogue is shifted by the delays.
    """
    found = events.copy()
    for _ in range(3):
        rays = found[:, None] - stations
        slopes = (
            (rays / np.linalg.norm(rays, axis=2, keepdims=True))[:, None]
            / VP
            * np.array([[[1]], [[RATIO]]])
        )
        columns = (
            np.concatenate([slopes, np.ones((*picked.shape, 1))], axis=3) * picked[..., None]
        ).reshape(len(events), -1, 4)
        residuals = (observed - _times(found, stations)).reshape(len(events), -1, 1)
        damping = np.diag([1e-9, 1e-9, 1e-8, 1e-9])
        found += np.linalg.solve(columns.mT @ columns + damping, columns.mT @ residuals)[:, :3, 0]
        found[:, 2] = found[:, 2].clip(500, 15_000)
    return found


def write(world: World, folder: Path) -> dict[str, Path]:
    """The model, stations, events and picks as tables.

    Only events with four P picks are in the catalogue.
    """
    rng = np.random.default_rng(world.seed)
    stations = np.column_stack(
        [rng.uniform(-20_000, 20_000, (world.stations, 2)), np.zeros(world.stations)]
    )
    events = rng.normal((0, 0, 6000), (3000, 3000, 1200), (world.events, 3))
    magnitudes = 0.5 + rng.exponential(0.7, world.events)
    times, kilometres = _times(events, stations), cdist(events, stations) / 1000
    thresholds = (
        np.log10(3 * world.background) + 1.11 * np.log10(kilometres) + 0.00189 * kilometres - 2.09
    )
    of_p = rng.random(thresholds.shape) < world.uptime * special.ndtr(
        (magnitudes[:, None] - thresholds) / world.scatter
    )
    of_p &= of_p.sum(axis=1, keepdims=True) >= 4
    picked = np.stack([of_p, of_p & (rng.random(of_p.shape) < world.s_share)], axis=1)
    observed = times + _errors(world, stations, times, rng)
    located = _located(events, stations, observed, picked)
    observed += (rng.random(times.shape) < world.bad) * rng.standard_normal(times.shape)
    tables = {
        "model": ["depth_m,vp_m_s", f"0,{VP:g}", f"30000,{VP:g}"],
        "stations": [
            "name,x_m,y_m,depth_m",
            *(f"S{n:02},{x:.0f},{y:.0f},0" for n, (x, y, _) in enumerate(stations)),
        ],
        "events": ["event,x_m,y_m,depth_m,magnitude"],
        "picks": ["event,station,phase,time_s"],
    }
    for n in np.flatnonzero(of_p.any(axis=1)):
        tables["events"].append(
            "{},{:.0f},{:.0f},{:.0f},{:.2f}".format(n, *located[n], magnitudes[n])
        )
    tables["picks"] += [
        f"{n},S{s:02},{'PS'[p]},{observed[n, p, s]:.3f}" for n, p, s in np.argwhere(picked).tolist()
    ]
    for name, lines in tables.items():
        (folder / f"{name}.csv").write_text("\n".join([*lines, ""]))
    return {name: folder / f"{name}.csv" for name in tables}
