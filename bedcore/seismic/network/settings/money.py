"""A budget, and what each instrument costs."""

from dataclasses import dataclass

from bedcore.scenarios.settings import NONE, optional, stepped


@dataclass(frozen=True)
class MoneySettings:
    """All are in one currency, which is the user's."""

    budget: float | str = optional(
        0,
        1e15,
        (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20),
        "Budget",
        "The search then chooses the kinds and their numbers too. A seismometer costs 1, unless "
        "you give it a price.",
        "none",
    )
    station_cost: float = stepped(
        0,
        1e12,
        (0, 1, 10, 100, 1000, 5000, 10_000, 50_000),
        "Cost of a station",
        "Besides that of its site.",
    )
    array_cost: float | str = optional(
        1e-6,
        1e12,
        (1.5, 2, 3, 4, 5, 10),
        "Cost of an array",
        "Besides that of its site.",
        "3 stations",
    )
    fibre_cost: float | str = optional(
        1e-6,
        1e12,
        (0.1, 0.2, 0.4, 0.6, 1, 2, 5),
        "Cost of 1 km of fibre",
        "With its trench.",
        "0.6 stations",
    )
    interrogator_cost: float = stepped(
        0,
        1e12,
        (0, 1, 2, 3, 5, 10, 20),
        "Cost of an interrogator",
        "The laser unit that each new fibre needs.",
    )

    @property
    def has_budget(self) -> bool:
        """Whether money, and not the plan's count, decides what a search adds."""
        return self.budget != NONE
