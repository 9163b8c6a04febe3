"""How a scenario's result becomes a report. `Description.report` is the one way there."""

from __future__ import annotations

import inspect
import sys
from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, ClassVar

from bedcore.arrays import Position
from bedcore.estimators import REGISTRY
from bedcore.plan import Plan
from bedcore.problems.prior import Quantity
from bedcore.report import amounts, assumptions, comparison, sentences, words
from bedcore.report.charts import curves, errors, plain_map, predicted, zoom
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import EXISTING, OWN, POSTERIOR, PRIOR, Figure
from bedcore.report.report import Marked, Report, Table
from bedcore.report.vocabulary import title_and_description
from bedcore.results.posterior import Posterior
from bedcore.results.result import Result, Role

if TYPE_CHECKING:
    from bedcore.scenarios.base import Scenario

Truth = tuple[float, ...] | None
"""A value for each of a scenario's quantities, if a true model is chosen."""


def _docstring(kind: type) -> str:
    """The class's own, or else its module's."""
    own = kind.__doc__ or ""
    if own.startswith(f"{kind.__name__}("):
        # A dataclass without a docstring is given its signature as one.
        own = ""
    return inspect.cleandoc(own or getattr(sys.modules.get(kind.__module__), "__doc__", None) or "")


class Description:
    """It suits any scenario.

    For words or pictures of its own, a scenario's `describe` returns a subclass.
    """

    draws_curve: ClassVar[bool] = True
    """Whether its pictures include the EIG at each candidate."""
    of_posterior_errors: ClassVar[str] = ""
    """What a trade-off says of its errors, if this `headline` gives errors of another kind."""
    told_settings: ClassVar[tuple[str, ...]] = ()
    """Those that `world` puts into words. The others are listed by their labels."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def report(self, result: Result) -> Report:
        """In words alone, since most outlets draw pictures of their own choosing or none."""
        if not self.can_tell(result):
            return self._in_nats(result)
        return Report(
            self.question,
            self.headline(result),
            self.details(result),
            result.warnings,
            self.tables(result),
            assumptions=self.assumptions(result),
            technical=self.technical(result),
        )

    def can_tell(self, result: Result) -> bool:
        """Whether the result has the figures that its headline needs."""
        return bool(result.accuracy.errors)

    def _in_nats(self, result: Result) -> Report:
        """For a result that has no error in any unit, such as one of a table of arrays."""
        gain = amounts.nats(result.score.eig, result.score.stderr)
        details = [escape(self.where(result.design))] if result.design else []
        return Report(
            self.question,
            f"The expected information gain is <b>{gain}</b>.",
            details,
            result.warnings,
        )

    # What the scenario says of itself.

    def introduction(self) -> tuple[str, str]:
        """The question with which its docstring opens, if it does; and the rest, in Markdown."""
        whole = _docstring(type(self.scenario))
        heading, rest = title_and_description(whole)
        return (heading, rest) if heading.endswith("?") else ("", whole)

    @property
    def question(self) -> str:
        """The heading of its page and its reports."""
        if heading := self.introduction()[0]:
            return heading
        quantities = self.scenario.quantities
        names = words.listed(f"the {each.name}" for each in quantities)
        if len(quantities) > words.MOST_NAMED:
            names = f"the {len(quantities)} parameters"
        purpose = f" to learn {names}" if quantities else ""
        return f"Where should the {words.nouns(self.scenario)} go{purpose}?"

    # The answer.

    def headline(self, result: Result) -> Marked:
        """One sentence."""
        return sentences.what_it_does(result)

    def where(self, design: Sequence[Position]) -> str:
        """A sentence that gives a design's places."""
        return f"At {words.places(self.scenario, design)}."

    def details(self, result: Result) -> list[Marked]:
        """Where the receivers go and what their sites cost; and how the user's own design does."""
        paragraphs = []
        if result.design:
            space = self.scenario.make_space()
            cost = space.cost_at(space.array(result.design)).sum()
            priced = f"The sites cost {amounts.money(cost)} in all." if cost else ""
            paragraphs.append(words.joined(self.where(result.design), priced))
        if own := result.others.get(Role.OWN):
            achieved = sentences.level(self.scenario, own.accuracy)
            paragraphs.append(f"◆ Yours, at {words.places(self.scenario, own.design)}: {achieved}.")
        return [escape(each, quote=False) for each in paragraphs]

    def technical(self, result: Result) -> str:
        """The nats, and the work that the design took."""
        said = [f"Expected information gain {amounts.nats(result.score.eig, result.score.stderr)}."]
        said.append(sentences.precision_of_chance(result.accuracy))
        if own := result.others.get(Role.OWN):
            said.append(f"Yours gains {amounts.nats(own.score.eig)}.")
        if found := result.found:
            runs = found.evaluations + result.score.evaluations
            said.append(
                f"Finding and scoring it took {runs:,} forward evaluations and {found.seconds:.2f} "
                "s."
            )
            if result.plan.optimiser != "construction":
                said.append(f"It scored {found.trace.scored:,} designs.")
        return words.joined(*said)

    def under_more_noise(self, planned: Result, noisier: Result) -> Marked:
        """Whatever twice the noise costs besides larger errors."""
        return ""

    # Tables.

    def design_cells(self, design: Sequence[Position]) -> dict[str, str]:
        """What stands for a design in a table."""
        return {words.at_heading(self.scenario): words.places(self.scenario, design)}

    def further_cells(self, result: Result) -> dict[str, str]:
        """Any figures of its own, besides the errors and the EIG."""
        return {}

    def row(self, name: str, result: Result) -> dict[str, str]:
        """Of a table that compares designs."""
        gain = amounts.nats(result.score.eig, result.score.stderr)
        achieved = sentences.columns(self.scenario, result.accuracy)
        return {"Design": name} | self.design_cells(result.design) | achieved | {"EIG": gain}

    def tables(self, result: Result) -> list[Table]:
        """The design beside the others, if it has any."""
        if not (result.design and result.others):
            return []
        title, name, verb = comparison.standing(result)
        count = escape(words.counted(self.scenario, len(result.design)))
        placing = f"{verb} {count} at <b>{escape(words.places(self.scenario, result.design))}</b>."
        lead = words.joined(placing, comparison.against_even(result))
        rows = comparison.rows(self, result, name)
        return [Table(title, rows, lead, comparison.why_not_even(result), comparison.RANKING)]

    # Assumptions.

    def purpose(self) -> str:
        """What the search aims at."""
        return f"The design is made to learn {assumptions.aim(self.scenario)}."

    def world(self) -> str:
        """Its physics and its prior."""
        return words.joined(assumptions.prior(self.scenario), assumptions.sensor(self.scenario))

    def noise_size(self) -> str:
        """Follows "A measurement's noise is"."""
        unitless = self.scenario.vocabulary.unitless
        unit = self.scenario.noise_unit or (f"in {unitless}" if unitless else "")
        return words.joined(f"about {self.scenario.noise:g}", unit)

    def assumptions(self, result: Result) -> list[str]:
        """One sentence or a few in each."""
        lines = [
            self.purpose(),
            self.world(),
            assumptions.noise(self.scenario, self.noise_size()),
            assumptions.other_settings(self.scenario, self.told_settings),
            *assumptions.constraints(result.plan),
            words.joined(assumptions.UNSEEN, assumptions.meaning_of_errors(result.accuracy)),
        ]
        return [line for line in lines if line]

    # Pictures.

    def figures(self, result: Result) -> list[Figure]:
        """The scene with the design, and the curve if the result has one."""
        own = result.others[Role.OWN].design if Role.OWN in result.others else ()
        figures = [self.scene(result.plan, result.design, own)]
        if result.curve:
            figures.append(curves.last_curve(result.plan, result.design, result.curve))
        return figures

    def line_axis(self) -> Axis:
        """Of every picture along its line."""
        vocabulary = self.scenario.vocabulary
        space = self.scenario.make_space()
        first, last = space.candidates[[0, -1]]
        start = first if vocabulary.origin is None else min(vocabulary.origin, first)
        title = words.with_unit(words.capitalised(vocabulary.position), space.unit)
        return Axis(title, (start, last), log=space.is_logarithmic)

    def background(self, receivers: Sequence[Position], truth: Truth, height: int) -> Figure:
        """What the receivers are drawn on: by default, the data that the prior predicts."""
        channels = predicted.comparable_channels(self.scenario)
        if self.scenario.make_space().dimensions == 2:
            return predicted.on_map(self.scenario, channels, truth, height)
        return predicted.along_line(self.scenario, channels, truth, height)

    def caption(self) -> str:
        """What its scene shows, for a reader who has no other help."""
        nouns = words.nouns(self.scenario)
        if self.scenario.make_space().dimensions == 2:
            return f"The {nouns}, seen from above."
        return f"Grey shows what might be measured, and the triangles are the {nouns}."

    def scene(
        self,
        plan: Plan,
        design: Sequence[Position],
        own: Sequence[Position] = (),
        truth: Truth = None,
        height: int = 250,
    ) -> Figure:
        """The `background`, with the existing receivers, those of the `design`, and the user's
        `own`.
        """
        figure = self.background([*plan.existing, *(design or own)], truth, height)
        for start, end in plan.constraints.exclude:
            figure.add("stretch", "excluded", x=start, x2=end, colour=PRIOR, opacity=0.35)
        self.mark(figure, "existing", EXISTING, plan.existing)
        self.mark_design(figure, REGISTRY[plan.method.estimator].colour, design)
        self.mark(figure, "yours", OWN, own, "diamond")
        return figure

    def mark_design(self, figure: Figure, colour: str, design: Sequence[Position]) -> None:
        """The new receivers. On a line, each has a rule down through the data."""
        if self.scenario.make_space().dimensions == 2:
            colour = POSTERIOR  # The estimators' blues would not show on the map's.
        else:
            figure.rules("", colour, design, size=1, opacity=0.6)
        self.mark(figure, words.nouns(self.scenario), colour, design)

    def mark(
        self,
        figure: Figure,
        label: str,
        colour: str,
        design: Sequence[Position],
        shape: str = "triangle-down",
    ) -> None:
        """Adds receivers to its scene."""
        if self.scenario.make_space().dimensions == 2:
            plain_map.mark(figure, self.scenario, label, colour, design, shape)
            return
        assert figure.y.limits
        predicted.mark_on_line(
            figure, self.scenario, label, colour, design, shape, max(figure.y.limits)
        )

    def geometry(self, receivers: Sequence[Position], colour: str, height: int) -> Figure:
        """Where the receivers stand on a line, with nothing about the data."""
        figure = Figure("Geometry", self.line_axis(), Axis("", (-1, 1), hidden=True), height)
        figure.line("", PRIOR, self.scenario.candidates[[0, -1]], 0)
        figure.points(words.nouns(self.scenario), colour, receivers, 0, "triangle-down", 130)
        return figure

    def error_bars(self, result: Result) -> Figure:
        """The headline's figures, before and after."""
        return errors.before_and_after(result)

    def surveyed(self) -> list[Quantity]:
        """What one survey's posterior is told of: its quantities, and last any that the question
        derives.
        """
        return list(dict.fromkeys([*self.scenario.quantities, *self.scenario.asked]))

    def posterior_figures(
        self, receivers: Sequence[Position], posterior: Posterior, height: int
    ) -> list[Figure]:
        """One for each quantity that is `surveyed`."""
        values = posterior.of_values(self.scenario.problem)
        return [zoom.histograms(self.scenario, each, values, height) for each in self.surveyed()]

    def lesson_facts(self, plan: Plan, design: tuple[Position, ...]) -> dict[str, float]:
        """Figures of a design's geometry that a lesson may quote. docs/teaching.md lists them."""
        table = self.scenario.table([design], 4096, 0)
        return {
            "position": design[-1],
            "spread": float((table.data.std(axis=1) / table.noise).max()),
        }
