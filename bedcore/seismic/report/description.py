"""How a network's result becomes a report."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape

from bedcore.arrays import Position
from bedcore.plan import Plan
from bedcore.problems.prior import Quantity
from bedcore.report import amounts, assumptions, comparison, words
from bedcore.report.charts import errors
from bedcore.report.charts.axis import Axis
from bedcore.report.charts.figure import OWN, PRIOR, Figure
from bedcore.report.description import Description, Truth
from bedcore.report.report import Marked, Report, Table
from bedcore.results.result import Result
from bedcore.seismic import coverage
from bedcore.seismic.assessment import NetworkAccuracy, performance_of
from bedcore.seismic.network.scenario import DEPTH, Network
from bedcore.seismic.report import (
    answer,
    instrument_words,
    maps,
    network_model,
    network_words,
    site_tables,
)
from bedcore.seismic.requirements import Shortfall

MAP_ROOM = 110
"""Pixels by which a map is taller than the scene of a line."""


class NetworkDescription(Description):
    """It leads with the figures by the picks alone, which are those that an agency quotes."""

    scenario: Network
    draws_curve = False
    of_posterior_errors = (
        "These errors also use where events are expected, and can be far smaller than those by the "
        "picks alone, which a network's own answer gives."
    )

    def can_tell(self, result: Result) -> bool:
        """The figures by the picks alone are enough."""
        return isinstance(result.accuracy, NetworkAccuracy)

    def report(self, result: Result) -> Report:
        """A requirement that is not met is in the headline, and so is not among the warnings."""
        report = super().report(result)
        if not self.can_tell(result):
            return report
        return replace(
            report, warnings=[each for each in report.warnings if not isinstance(each, Shortfall)]
        )

    # The answer.

    def headline(self, result: Result) -> Marked:
        """The verdict on a requirement, if there is one."""
        return answer.headline(self.scenario, result)

    def details(self, result: Result) -> list[Marked]:
        """The sites themselves are in a table."""
        return answer.details(self.scenario, result)

    def technical(self, result: Result) -> str:
        """With the nats before the design."""
        return answer.technical(self.scenario, result)

    def under_more_noise(self, planned: Result, noisier: Result) -> Marked:
        """Events are lost too, if there is a magnitude."""
        usual, loud = (performance_of(each.accuracy).located or 0 for each in (planned, noisier))
        if usual - loud < network_words.PRECISION:
            return ""
        located = f"<b>{amounts.percent(loud)}</b> of the events would be located"
        return f"The background doubles too, so {located}, and not {amounts.percent(usual)}."

    # Tables.

    def design_cells(self, design: Sequence[Position]) -> dict[str, str]:
        """Only how many there are of each kind."""
        return {"New stations": instrument_words.count(self.scenario, design)}

    def further_cells(self, result: Result) -> dict[str, str]:
        """The figures by the picks alone. A mix of good and cheap sensors has none."""
        if not self.can_tell(result):
            return {}
        return network_words.columns(self.scenario, performance_of(result.accuracy))

    def _standing(self, result: Result) -> tuple[str, str, str]:
        """A design that fails is not recommended."""
        scenario = self.scenario
        share = performance_of(result.accuracy).share
        if result.found and scenario.has_requirement and not scenario.is_met_by(share):
            return "The best that was found", "The best found", "It has"
        return comparison.standing(result)

    def _sites(self, result: Result) -> Table:
        scenario, design = self.scenario, result.design
        title, _, verb = self._standing(result)
        if not design:
            return Table(
                title,
                [],
                "No new station is needed." if result.found else "No new station is placed.",
            )
        count = words.receivers(len(design), "station")
        if instrument_words.is_mixed(scenario, design):
            count = instrument_words.tally(scenario, design)
        placing = f"{verb} {escape(count)} at {'this site' if len(design) == 1 else 'these sites'}."
        lead = words.joined(
            placing, comparison.against_even(result, ", and with the expected events as a prior")
        )
        # A real place's counts are among its warnings.
        screened = (
            scenario.make_space().screening.summary
            if result.found and scenario.region.example
            else ""
        )
        return Table(
            title, site_tables.site_rows(scenario.named_sites(design)), lead, escape(screened)
        )

    def _by_picks(self, result: Result) -> Table:
        scenario, accuracy = self.scenario, result.accuracy
        assert isinstance(accuracy, NetworkAccuracy)
        found = {self._standing(result)[1]: accuracy.performance}
        found |= {
            network_words.ALTERNATIVES[key]: each for key, each in accuracy.alternatives.items()
        }
        if result.design and result.before:
            found["No new station"] = performance_of(result.before.accuracy)
        lead = note = ""
        if scenario.has_requirement:
            outcome = network_words.outcome(
                scenario, accuracy.performance, answer.is_misplaced(result)
            )
            lead = f"The requirement is {escape(scenario.requirement)}. <b>It is {outcome}.</b>"
        if scenario.has_distance and network_words.of_zone(scenario):
            note = (
                "The last column is of the zone's events, and the others are of the expected "
                "events."
            )
        rows = [
            {"Design": name} | network_words.columns(scenario, each) for name, each in found.items()
        ]
        return Table(f"By the {scenario.evidence} alone", rows, lead, note)

    def tables(self, result: Result) -> list[Table]:
        """The sites, any fibres, the figures by the picks alone, and any other designs."""
        tables = [self._sites(result)]
        if fibres := site_tables.fibre_rows(self.scenario, result.receivers):
            tables.append(Table("Fibre", fibres))
        tables.append(self._by_picks(result))
        if result.design and result.others:
            rows = comparison.rows(self, result, self._standing(result)[1])
            tables.append(
                Table("With the expected events as a prior", rows, technical=comparison.RANKING)
            )
        return tables

    # Assumptions.

    def purpose(self) -> str:
        """Information, perhaps for a budget; or else a requirement."""
        scenario = self.scenario
        if scenario.has_budget:
            budget = f"for a budget of {scenario.budget:,.10g}. {instrument_words.prices(scenario)}"
            return f"The design is made to learn {assumptions.aim(scenario)}, {budget}"
        if not scenario.has_requirement:
            return super().purpose()
        aim = "the fewest stations"
        if scenario.minimise == "cost":
            aim = f"the least cost, at {scenario.station_cost:,g} a station besides its site"
        return words.joined(
            f"A search aims to meet the requirement with {aim}, and tries up to "
            f"{scenario.most_stations:g} new ones.",
            ""
            if scenario.required_zone.is_expected_events
            else "Events are spread evenly through the zone.",
            "The share is from simulated events, and is good to about one percentage point.",
        )

    def noise_size(self) -> str:
        """Tremor has only amplitudes."""
        if self.scenario.has_picks:
            return super().noise_size()
        return f"about {self.scenario.amplitude_error:g} in the logarithm of the amplitude"

    def assumptions(self, result: Result) -> list[str]:
        """The models of only those instruments that the network has."""
        scenario = self.scenario
        # A requirement's search stops when the final figure passes, so it has seen that figure's
        # events.
        unseen = "" if scenario.has_requirement else assumptions.UNSEEN
        lines = [
            self.purpose(),
            network_model.in_full(scenario),
            words.joined(
                assumptions.noise(scenario, self.noise_size()), network_model.phases(scenario)
            ),
            network_model.detection(scenario),
            network_model.ground(scenario),
            *instrument_words.models(scenario, result.receivers),
            *assumptions.constraints(result.plan),
            words.joined(unseen, assumptions.meaning_of_errors(result.accuracy)),
            *scenario.provenance,
        ]
        return [line for line in lines if line]

    # Pictures.

    def caption(self) -> str:
        """Of the map."""
        return "The place from above. Brown dots are where earthquakes are expected."

    def scene(
        self,
        plan: Plan,
        design: Sequence[Position],
        own: Sequence[Position] = (),
        truth: Truth = None,
        height: int = 250,
    ) -> Figure:
        """The map."""
        figure = maps.network_map(plan, design, height + MAP_ROOM)
        self.mark(figure, "yours", OWN, own, "diamond")
        return figure

    def figures(self, result: Result) -> list[Figure]:
        """The map, with the new sites named as in their table."""
        [figure] = super().figures(result)
        maps.name_stations(figure, self.scenario, result.design)
        return [figure]

    def mark(
        self,
        figure: Figure,
        label: str,
        colour: str,
        design: Sequence[Position],
        shape: str = "triangle-down",
    ) -> None:
        """The legend names the kinds only if there are several."""
        kinds = set(self.scenario.make_space().kinds(design))
        maps.mark_stations(
            figure, self.scenario, label, colour, design, shape, by_kind=len(kinds) > 1
        )

    def error_bars(self, result: Result) -> Figure:
        """By the picks alone, if any event is located and the question is no yes or no."""
        stages = {
            "before": (PRIOR, result.before if result.design else None),
            "after": (errors.BLUE, result),
        }
        cases = []
        for index, name in enumerate(("Epicentre", "Depth")):
            for stage, (colour, each) in stages.items():
                if each and (found := performance_of(each.accuracy).by_picks):
                    label = words.joined(name, stage if result.design else "")
                    cases.append(
                        (f"{label}: {network_words.metres(found[index])}", colour, found[index])
                    )
        if not cases or self.scenario.threshold is not None:
            return super().error_bars(result)
        return errors.bars(f"By the {self.scenario.evidence} alone", Axis("Error (m)"), cases)

    def surveyed(self) -> list[Quantity]:
        """An epicentre has two coordinates, in flat metres."""
        return [Quantity("east", "m", 0), Quantity("north", "m", 1), Quantity("depth", "m", DEPTH)]

    def lesson_facts(self, plan: Plan, design: tuple[Position, ...]) -> dict[str, float]:
        """The gap in azimuth."""
        return {"gap": coverage.azimuthal_gap(self.scenario, [*plan.existing, *design])}
