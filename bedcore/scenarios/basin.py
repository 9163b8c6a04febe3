"""A made-up basin on the paper's section: layered, folded and faulted. It needs no download."""

import numpy as np

from bedcore.scenarios.physics.grid import Box, Grid, resample

LAYERS = (
    *((0, 1650), (700, 1800), (860, 1720), (1000, 2050), (1180, 2350), (1330, 2150), (1500, 2650)),
    *((1700, 3050), (1860, 2700), (2050, 3350), (2280, 3700), (2480, 3450), (2650, 4300)),
)
"""(Depth of the top before deformation in m, Vp in m/s)."""
FAULTS = ((7200, 140), (8700, 190), (12400, -170))
"""(x at the top of the section, throw), in m. Each dips at 55° towards the side that dropped."""


def synthetic_basin(box: Box, step: float) -> Grid:
    """Vp in m/s on cells of `step` metres.

    Each point is traced back to its depth before folding and faulting.
    """
    x, z = box.nodes(step / 2)
    across, down = np.meshgrid(x, z)
    burial = (down - box.top) / (box.bottom - box.top)
    anticline = 520 * np.exp(-(((across - 10200) / 1900) ** 2))
    folds = 90 * np.sin(across / 850) + 0.02 * (across - 10000)
    original_depth = down + (0.25 + 0.75 * burial) * (anticline + folds)
    for trace, throw in FAULTS:
        side = np.sign(throw)
        dropped = side * (across - trace) > (down - box.top) / np.tan(np.radians(55))
        original_depth -= abs(throw) * (dropped - 0.5) * (0.4 + 0.6 * burial)
    tops, speeds = np.array(LAYERS).T
    layer = np.clip(np.searchsorted(tops, original_depth) - 1, 0, None)
    compaction = 0.08 * (down - box.top)
    return resample(speeds[layer] + compaction, x, z, box, step)
