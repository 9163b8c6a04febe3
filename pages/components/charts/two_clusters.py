"""Why two clusters of events mislead D_N."""

import numpy as np

from bedcore.estimators import REGISTRY
from bedcore.noise import GAUSSIAN, NOISE_SHAPES
from bedcore.report.charts.axis import INK, Axis
from bedcore.report.charts.figure import PRIOR, Figure
from bedcore.scenarios import DnFailure

CLUSTER_COLOURS = {"deep cluster": "#6B7F99", "shallow cluster": "#C9A66B"}


def pictures(
    scenario: DnFailure, position: float, seed: int, cheap: str = "D_N"
) -> tuple[Figure, Figure]:
    """The arrival times along the line, and their distribution at one receiver."""
    x = scenario.candidates
    events = scenario.parameters(512, seed)
    times = scenario.table([x], 512, seed).data
    bands = Figure(
        "Arrival times", scenario.describe().line_axis(), Axis("S minus P time (s)"), 195
    )
    deep, shallow = (np.linalg.norm(events - mean, axis=1) for mean in scenario.events.means)
    groups = (deep < shallow, deep >= shallow)
    for (name, colour), members in zip(CLUSTER_COLOURS.items(), groups, strict=True):
        if members.any():
            early, late = np.quantile(times[:, members], [0.025, 0.975], axis=1)
            bands.band(
                name if groups[0].any() else "one cluster", colour, x, early, late, opacity=0.7
            )
    bands.rules("", INK, position, size=1)

    data = scenario.table([[position]], 1024, seed).data[0].astype(float)
    sd = np.hypot(data.std(), scenario.noise)
    grid = data.mean() + sd * np.linspace(-3.2, 3.2, 200)
    # Kernels no narrower than the grid, or very small noise would draw a comb.
    blur = max(scenario.noise, grid[1] - grid[0])
    density = (
        np.exp(
            np.maximum(
                NOISE_SHAPES[scenario.noise_shape].log_density((grid[:, None] - data) / blur), -50
            )
        ).mean(axis=1)
        / blur
    )
    evidence = Figure(
        f"At {position:,.0f} m",
        Axis("S minus P time (s)", (grid[0], grid[-1])),
        Axis("Density (1/s)", zero=True),
        160,
    )
    evidence.band("true data", PRIOR, grid, 0, density, 0.6)
    evidence.line(
        f"what {cheap} assumes",
        REGISTRY["dn"].colour,
        grid,
        np.exp(GAUSSIAN.log_density((grid - data.mean()) / sd)) / sd,
    )
    return bands, evidence
