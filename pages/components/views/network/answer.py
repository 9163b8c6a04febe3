"""The sentences above the map: what the design does, what else would do, and what that rests on."""

from collections.abc import Mapping
from dataclasses import dataclass
from html import escape

from bedcore.plan import Plan
from bedcore.results.accuracy import IN_A_LINE, Verdict
from bedcore.seismic.by_picks import Performance, worst_loss
from bedcore.seismic.network.instruments import Kind
from bedcore.seismic.network.scenario import Network
from pages.components.charts import maps
from pages.components.frame import instrument_words, network_words, words
from pages.components.views.network.editing import names_of


@dataclass(frozen=True)
class Answer:
    plan: Plan
    before: Verdict
    after: Verdict
    others: Mapping[str, Performance]
    """As `alternatives` gives them."""
    by_hand: bool
    limit: str = ""
    """What keeps a requirement from being met, as text."""

    @property
    def _scenario(self) -> Network:
        return maps.network_of(self.plan)

    @property
    def _subject(self) -> str:
        return network_words.subject(self._scenario, self.after.design, bool(self.plan.existing), self.by_hand)

    @property
    def _figures(self) -> tuple[Performance, Performance | None]:
        """After; and before, if there is such a thing."""
        has_before = self.after.design and self.plan.existing
        return Performance.of(self.after.accuracy), Performance.of(self.before.accuracy) if has_before else None

    @property
    def sentence(self) -> str:
        """HTML."""
        scenario = self._scenario
        if self.after.design and not self.after.score.eig and not scenario.has_requirement:
            return "At these settings <b>the stations learn nothing</b> about the question, so the places mean nothing."
        if scenario.has_requirement:
            return f"{network_words.verdict(scenario, self._subject, *self._figures)} {escape(self.limit)}".strip()
        if scenario.threshold is None:
            return network_words.locating(scenario, self._subject, *self._figures)
        before = self.before.accuracy if self.after.design else None
        return network_words.shallower(scenario, self._subject, self.after.accuracy, before)

    @property
    def _most_missed(self) -> str:
        scenario, design = self._scenario, self.after.design
        _, lost = worst_loss(scenario, [*self.plan.existing, *design], self.plan.method.seed)
        return "" if lost is None else names_of(scenario, design).get(lost) or scenario.label(lost)

    def _with_prior(self) -> str:
        """How the posterior's errors differ from those by the picks alone."""
        accuracy = self.after.accuracy
        known = words.level(self._scenario, accuracy)
        if accuracy.chance is not None:
            return "The answer also uses where events are expected."
        if accuracy.by_picks is None:
            return f"Using where events are expected too, we would know them to {known}."
        unlocated = ", and counting the unlocated ones" * (accuracy.located is not None and accuracy.located < 1)
        return f"Using where events are expected too{unlocated}, it is {known}."

    @property
    def details(self) -> list[str]:
        """HTML paragraphs: the other figures, and the other layouts."""
        scenario, (after, _) = self._scenario, self._figures
        is_lead = scenario.threshold is None and not scenario.has_requirement
        figures = []
        if after.by_picks and is_lead:
            kinds = scenario.make_space().kinds([*self.plan.existing, *self.after.design])
            only_picks = not scenario.has_amplitudes and Kind.ARRAY not in kinds
            figures.append(f"That is by the {'picks alone, as an agency locates' if only_picks else 'data alone'}.")
        elif after.by_picks:
            figures.append(network_words.locating(scenario, f"By the {scenario.evidence} alone", after, None))
        if network_words.is_unresolved(after):
            figures.append(network_words.UNRESOLVED)
        elif IN_A_LINE in self.after.accuracy.warnings:
            figures.append("It does not count the mirror images that receivers in a line leave.")
        figures.append(escape(self._with_prior()))
        if scenario.has_distance and not scenario.has_requirement:
            figures.append(network_words.verdict(scenario, f"By the {scenario.evidence} alone", *self._figures))
        if scenario.has_distance and scenario.one_down == "yes" and (lost := self._most_missed):
            figures.append(f"The worst loss is that of {escape(lost)}.")
        if scenario.has_budget:
            cost = instrument_words.money(scenario.cost_of(self.after.design))
            figures.append(f"It costs {cost}, of a budget of {scenario.budget:,g}. {instrument_words.prices(scenario)}")
        elif scenario.minimise == "cost" and self.after.design:
            figures.append(f"The new stations cost {scenario.cost_of(self.after.design):,.10g}.")
        return [" ".join(figures), network_words.beside(scenario, after, self.others)]

    def html(self, basis: str) -> str:
        """The `basis` is text, and comes last."""
        paragraphs = (f'<p class="detail">{each}</p>' for each in (*self.details, escape(basis)) if each)
        return f'<div class="tight">{words.answer(self.sentence)}{"".join(paragraphs)}</div>'
