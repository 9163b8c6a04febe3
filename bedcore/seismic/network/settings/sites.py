"""Where new stations may stand, and which old ones count."""

from dataclasses import dataclass

from bedcore.problems.space import parts_of
from bedcore.scenarios.settings import option, setting, stepped


@dataclass(frozen=True)
class SiteSettings:
    """Positions are in the user's own coordinates."""

    area: str = ""
    step: float = stepped(
        0,
        1e6,
        (0, 50, 100, 200, 250, 400, 500, 1000, 2000, 5000),
        "Grid step (m)",
        "Between the places that are tried. With 0, there are about 2,500.",
    )
    slope: float = setting(
        90, 0, 90, 1, "Steepest ground (°)", "No new station stands on a steeper slope."
    )
    ground: str = option(
        ("anywhere", "land", "seabed"), "Ground", "Land is what the terrain has above sea level."
    )
    without: str = ""
    """Existing stations to leave out: their names with ; between, or all."""
    names: str = ""
    """Of the new sites, in order, with ; between."""

    @property
    def site_names(self) -> tuple[str, ...]:
        """The setting `names`."""
        given = self.names.split(";") if isinstance(self.names, str) else parts_of(self.names)
        return tuple(dict.fromkeys(name for each in given if (name := str(each).strip())))
