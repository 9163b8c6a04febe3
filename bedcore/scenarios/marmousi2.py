"""The Marmousi2 P-wave model (Martin, Wiley and Marfurt 2006; CC BY 4.0), once it is in the
cache.
"""

from pathlib import Path

from bedcore.errors import InputError
from bedcore.runtime import disk_cache
from bedcore.scenarios.physics.grid import Box, Grid

URL = "https://www.agl.uh.edu/downloads/modeling_grids/MODEL_P-WAVE_VELOCITY_1.25m.segy.zip"
"""The publisher's copy. The model is not shipped with bedcore, so each user fetches it."""
HOME_PAGE = "https://wiki.seg.org/wiki/AGL_Elastic_Marmousi"
"""Where users are sent if that address fails."""
CREDIT = (
    "Marmousi2: Martin, Wiley and Marfurt (2006), © Allied Geophysical Laboratory, University of "
    "Houston, CC BY 4.0"
)
SECTION = Box(3000, 16_500, 500, 2600)
"""The part of the model that the paper uses, in metres. The water above it is left out."""
STEP = 20.0
"""Metres. The EIG differs by about 0.01 nats from that on a 5 m grid."""

_loaded: dict[Path, Grid] = {}


def path() -> Path:
    """Of the section's copy in the cache."""
    return disk_cache.folder() / "models" / "marmousi2.npz"


def installed() -> bool:
    """Whether that copy can be read. It then stays in memory."""
    place = path()
    if place not in _loaded and (speed := disk_cache.load(place)) is not None:
        _loaded[place] = Grid(speed, SECTION)
    return place in _loaded


def load() -> Grid:
    """Vp in m/s, or a refusal that says how to install it."""
    if not installed():
        raise InputError(
            "Marmousi2 is not installed, or its copy is damaged. Run `bedcore marmousi2` to fetch "
            "it."
        )
    return _loaded[path()]


def keep(grid: Grid) -> bool:
    """False if it could be kept only in memory."""
    _loaded[path()] = grid
    return disk_cache.store(path(), grid.speed)
