"""Which candidates the rules leave, how many each rule bars, and what is doubtful about that."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from bedcore.arrays import Array
from bedcore.caveats import Caveat, of_inputs
from bedcore.errors import count_of
from bedcore.seismic.network.region import FORBIDDEN, NOT_ALLOWED, SEA, Region


def _stray_polygons(region: Region, every: Array) -> list[str]:
    """Warns of a file none of whose polygons touches the area of `every` candidate."""
    files: dict[str, Any] = {"forbidden": region.forbidden, "allowed": region.allowed}
    given = {kind: shapes for kind, shapes in files.items() if shapes is not None}
    if not given:
        return []
    # One line through them all is quicker to make than a point for each, and has the same hull.
    area = shapely.linestrings(region.chart.flat(np.vstack([every, every[:1]]))).convex_hull
    return [
        of_inputs(
            f"No {kind} polygon touches the area of the candidates.",
            "If one should, check the file's coordinate system, and whether it has latitude first: "
            "longitude must come first.",
        )
        for kind, shapes in given.items()
        if not shapes.intersects(area)
    ]


def _sea(region: Region, left: Array, barred: int, listed: bool) -> list[str]:
    """Warns that heights alone cannot tell the sea from low land, whether such places were `barred`
    or are `left`.
    """
    if barred:
        finding = f"{barred:,} candidates at or below sea level are barred as sea."
        return [
            of_inputs(finding, "For dry land that low, or for the seabed, set ground=anywhere.")
        ]
    wet = region.relief.is_sea(region.chart.flat(left)).sum() if region.relief.surveyed else 0
    remedy = (
        "Remove any that should not, since the terrain bars no listed site"
        if listed
        else "Or set ground=land"
    )
    finding = f"{wet:,} candidates are at or below sea level, so stations may stand in the sea."
    return [Caveat(finding, f"{remedy}.")] if wet else []


class Screening(NamedTuple):
    """What became of the places that were tried for a station."""

    tried: int
    left: Array
    """(candidates, 2), in the user's own coordinates."""
    barred: dict[str, int]
    """How many each rule bars. Polygons are listed even where they bar none."""
    warnings: tuple[str, ...]

    @classmethod
    def of(
        cls, region: Region, every: Array, reasons: dict[str, Array], ground: str, listed: bool
    ) -> "Screening":
        """From `every` place, and where each of the `reasons` bars one.

        The rest are as for `Region.barred`.
        """
        left = every[~np.any([np.zeros(len(every), bool), *reasons.values()], axis=0)]
        counts = {why: int(where.sum()) for why, where in reasons.items()}
        barred = {
            why: count for why, count in counts.items() if count or why in (FORBIDDEN, NOT_ALLOWED)
        }
        warnings = _stray_polygons(region, every)
        if ground != "seabed":
            warnings += _sea(region, left, barred.get(SEA, 0), listed)
        return cls(len(every), left, barred, tuple(warnings))

    @property
    def summary(self) -> str:
        """The counts as a sentence, which is empty if no rule is at work."""
        if not self.barred:
            return ""
        causes = "; ".join(
            f"{count_of(count, 'is', 'are')} {why}" for why, count in self.barred.items()
        )
        overlap = (
            " Some break more than one rule."
            if sum(self.barred.values()) > self.tried - len(self.left)
            else ""
        )
        if not len(self.left):
            return (
                f"No station may stand at any of the {self.tried:,} candidates: {causes}.{overlap}"
            )
        return (
            f"Of {self.tried:,} candidates, {count_of(len(self.left), 'is', 'are')} left: "
            f"{causes}.{overlap}"
        )
