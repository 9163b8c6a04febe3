"""What the public functions return.

Each is `Shown`: it prints, plots and shows itself in a notebook.
"""

from dataclasses import dataclass, field, fields
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from bedcore import estimate
from bedcore.api.shown import Shown
from bedcore.arrays import Array, Position, frame
from bedcore.problems.prior import Quantity
from bedcore.problems.space import Space
from bedcore.results import accuracy, posterior
from bedcore.results.result import Result

if TYPE_CHECKING:
    from altair import ConcatChart, LayerChart
    from pandas import DataFrame


@dataclass(frozen=True)
class Design(Shown):
    """Where the new receivers go.

    `eig` is the referee's, in nats, with the existing receivers included.
    """

    design: tuple[Position, ...]
    eig: float
    stderr: float
    warnings: tuple[str, ...]
    seconds: float
    evaluations: int
    """Runs of the physics that the search and the referee needed: one prior sample at one
    position.
    """
    stations: tuple[str, ...]
    """The name of the station at each position, or an empty string."""
    sites: tuple[dict[str, Any], ...] = field(default=(), repr=False, compare=False)
    """Each position's name, coordinates and elevation, where it is a real place."""
    met: bool | None = field(default=None, repr=False)
    """Whether it meets a network's requirement. None if there is none."""
    limited_by: tuple[str, ...] = field(default=(), repr=False)
    """If it does not: any of "ground", "background", "velocities" and "picks"."""
    _heading: str = field(default=Space.heading, repr=False, compare=False)

    @classmethod
    def of(cls, result: Result) -> Self:
        """From the result of a search."""
        scenario = result.plan.scenario
        found = result.found
        score = result.score
        assert found
        return cls(
            result.design,
            score.eig,
            score.stderr,
            result.warnings,
            found.seconds,
            found.evaluations + score.evaluations,
            stations=tuple(map(scenario.make_space().station, result.design)),
            sites=scenario.named_sites(result.design),
            _heading=scenario.make_space().heading,
            **found.facts,
        )

    def to_frame(self) -> "DataFrame":
        """One row for each new receiver."""
        starts = [each[:2] if isinstance(each, tuple) else each for each in self.design]
        places: dict[str, Any] = estimate.position_columns(np.array(starts), self._heading)
        if any("type" in site for site in self.sites):
            places["type"] = [site["type"] for site in self.sites]
        return frame(
            places
            | {"station": self.stations, "design_eig_nats": self.eig, "stderr_nats": self.stderr}
        )


@dataclass(frozen=True)
class Estimate(estimate.Estimate, Shown):
    """The EIG of one design, in nats."""

    def to_frame(self) -> "DataFrame":
        """One row."""
        return frame({"eig_nats": [self.eig], "stderr_nats": [self.stderr]})


@dataclass(frozen=True, eq=False)
class Curve(Shown):
    """The EIG, in nats, of the fixed receivers together with one more at each position."""

    positions: Array
    eig: Array
    stderr: Array
    warnings: tuple[str, ...]
    seconds: float
    _heading: str = field(default=Space.heading, repr=False)

    def to_frame(self) -> "DataFrame":
        """One row for each position, with the command line's columns."""
        places = estimate.position_columns(self.positions, self._heading)
        return frame(places | {"eig_nats": self.eig, "stderr_nats": self.stderr})


@dataclass(frozen=True)
class Accuracy(accuracy.Accuracy, Shown):
    """What a design achieves in the quantities' own units, on average over the surveys that the
    prior expects.
    """

    by_picks: tuple[float, float] | None = None
    """For a network: the rms epicentre and depth errors of the located events, with no prior.

    None for none.
    """
    located: float | None = None
    """For a network: the share of the expected events that four stations pick."""
    share: float | None = None
    """For a network with `within`: the share of its zone's events that are located, and miss by no
    more than that.
    """
    _asked: tuple[Quantity, ...] = field(default=(), repr=False, compare=False)

    @classmethod
    def of(cls, found: accuracy.Accuracy, asked: tuple[Quantity, ...]) -> Self:
        """From what a scenario has assessed, with those of its own facts that have a field here."""
        values = vars(found) | found.facts
        return cls(
            **{each.name: values[each.name] for each in fields(cls) if each.name in values},
            _asked=asked,
        )

    def to_frame(self) -> "DataFrame":
        """One row for each quantity that is asked about.

        A figure of the whole design stands in every row.
        """
        asked = self._asked
        columns: dict[str, Any] = {
            "quantity": [each.name for each in asked],
            "unit": [each.unit for each in asked],
        }
        columns |= {"error": self.errors, "typical_error": self.typical_errors}
        columns |= {"chance": self.chance, "chance_stderr": self.chance_stderr}
        columns |= {"located": self.located, "share": self.share}
        if self.by_picks:
            by_name = dict(zip(("epicentre", "depth"), self.by_picks, strict=True))
            columns["error_by_picks"] = [by_name.get(each.name) for each in asked]
        return frame({name: values for name, values in columns.items() if values is not None})


@dataclass(frozen=True, eq=False)
class Posterior(posterior.Posterior, Shown):
    """Samples (samples, parameters) and their weights: the prior's, or if too few of those fit, the
    survey's own.
    """

    _quantities: tuple[Quantity, ...] = field(default=(), repr=False)

    def plot(self) -> "LayerChart | ConcatChart":
        """Before and after the survey, as an Altair chart: one map of an event, or a histogram for
        each quantity.
        """
        from bedcore.report.outlets import plots  # Altair takes a second to import.

        return plots.charts(self.report().figures)

    def to_frame(self) -> "DataFrame":
        """One row for each sample, with its `weight`.

        A parameter that has no name is known by its column.
        """
        names = {each.column: each.name for each in self._quantities}
        columns = {
            names.get(column, f"parameter_{column}"): values
            for column, values in enumerate(self.samples.T)
        }
        return frame(columns | {"sample_weight" if "weight" in columns else "weight": self.weights})


class Rows(list[dict[str, Any]], Shown):
    """Those of a study or a trade-off, as a list of dicts."""

    def to_frame(self) -> "DataFrame":
        """The same as a table. A dict within a row gives the columns `outer_inner`."""
        import pandas  # Slow to import.

        return pandas.json_normalize(list(self), sep="_")
