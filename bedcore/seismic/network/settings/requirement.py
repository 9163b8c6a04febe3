"""What a network must achieve, such as 90% of the events within 500 m."""

from dataclasses import dataclass

from bedcore.scenarios.settings import NONE, option, optional, stepped


@dataclass(frozen=True)
class RequirementSettings:
    """With a `share`, a search seeks the least network that reaches it."""

    within: float | str = optional(
        1,
        1e6,
        (20, 50, 100, 150, 200, 300, 400, 500, 750, 1000, 1500, 2000, 3000, 5000),
        "Located within (m)",
        "The most by which an epicentre may miss.",
        "any",
    )
    share: float | str = optional(
        0.01,
        0.999,
        (0.5, 0.6, 0.7, 0.75, 0.8, 0.85, 0.9, 0.95, 0.98, 0.99),
        "Required share of events",
        "Of the zone's events, those that must be located that closely.",
        "none",
    )
    zone: str = ""
    """X,Y,RADIUS, or corners with ; between."""
    zone_depths: str = ""
    """TOP,BOTTOM."""
    one_down: str = option(
        ("no", "yes"), "With any one station down", "The share must hold whichever one fails."
    )
    minimise: str = option(
        ("stations", "cost"), "Meet it with the least", "Listed sites may have costs of their own."
    )
    most_stations: float = stepped(
        20, 50, (4, 6, 8, 10, 15, 20, 30, 40, 50), "Most new stations", "For a requirement.", low=1
    )

    @property
    def has_distance(self) -> bool:
        """Whether `within` is set, so that there is a share to report."""
        return self.within != NONE

    @property
    def has_requirement(self) -> bool:
        """Whether a design must reach a `share`."""
        return self.share != NONE

    def is_met_by(self, share: float | None) -> bool:
        """Whether a network that reaches this `share` meets the requirement."""
        return (share or 0) >= float(self.share)
