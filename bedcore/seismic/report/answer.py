"""The sentences that answer for a network: what the design does, what else would do, and what that
rests on.
"""

from html import escape

from bedcore.report import amounts, sentences, words
from bedcore.report.report import Marked
from bedcore.results.result import Result
from bedcore.results.solving import IN_VAIN
from bedcore.seismic.assessment import IN_A_LINE, NetworkAccuracy, performance_of
from bedcore.seismic.by_picks import Performance
from bedcore.seismic.network.fit import Fit
from bedcore.seismic.network.instruments import Kind
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.network.space import Misplaced
from bedcore.seismic.report import instrument_words, network_model, network_words
from bedcore.seismic.requirements import Shortfall

OF_EPICENTRE = "That distance is of the epicentre alone, and says nothing of the depth."


def is_misplaced(result: Result) -> bool:
    """Whether any of its sites is on ground that is ruled out."""
    return any(isinstance(each, Misplaced) for each in result.remarks)


def _subject(scenario: Network, result: Result) -> Marked:
    by_hand = result.found is None and not result.is_best_known
    return network_words.subject(scenario, result.design, bool(result.plan.existing), by_hand)


def _earlier(result: Result) -> Performance | None:
    """The figures before, if there was a network before and the design adds to it."""
    if result.before and result.design and result.plan.existing:
        return performance_of(result.before.accuracy)
    return None


def headline(scenario: Network, result: Result) -> Marked:
    """It answers what was asked: a requirement, a yes or no, or else how well events are
    located.
    """
    subject = _subject(scenario, result)
    after = performance_of(result.accuracy)
    if scenario.has_requirement:
        verdict = network_words.verdict(
            scenario, subject, after, _earlier(result), is_misplaced(result)
        )
        return words.joined(
            verdict, *(escape(each.limit) for each in result.remarks if isinstance(each, Shortfall))
        )
    if IN_VAIN in result.remarks:
        return (
            "At these settings <b>the stations learn nothing</b> about the question, so the places "
            "mean nothing."
        )
    if scenario.threshold is None:
        return network_words.locating(scenario, subject, after, _earlier(result))
    before = result.before.accuracy if result.before and result.design else None
    return network_words.shallower(scenario, subject, result.accuracy, before)


def _cost(scenario: Network, result: Result) -> str:
    cost = scenario.cost_of(result.design)
    if scenario.has_budget:
        spent = f"It costs {amounts.money(cost)}, of a budget of {scenario.budget:,.10g}."
        return f"{spent} {instrument_words.prices(scenario)}"
    if cost or (scenario.counts_cost and result.design):
        bought = "instruments" if instrument_words.is_mixed(scenario, result.design) else "stations"
        return f"The new {bought} cost {amounts.money(cost)}."
    return ""


def by_picks(scenario: Network, result: Result, accuracy: NetworkAccuracy) -> Marked:
    """The figures by the picks alone that the headline leaves out, and what the design costs."""
    after = accuracy.performance
    alone = f"By the {scenario.evidence} alone"
    said = [OF_EPICENTRE] if scenario.has_requirement else []
    if after.by_picks and (scenario.has_requirement or scenario.threshold is not None):
        said.append(network_words.locating(scenario, alone, after, None))
    elif after.by_picks:
        has_arrays = Kind.ARRAY in scenario.make_space().kinds(result.receivers)
        has_more = scenario.has_amplitudes or has_arrays
        said.append(
            f"That is by the {'data alone' if has_more else 'picks alone, as an agency locates'}."
        )
    if network_words.is_unresolved(after):
        said.append(network_words.UNRESOLVED)
    elif IN_A_LINE in accuracy.warnings:
        said.append("It does not count the mirror images that receivers in a line leave.")
    if scenario.has_distance and not scenario.has_requirement:
        said += [network_words.verdict(scenario, alone, after, _earlier(result)), OF_EPICENTRE]
    if lost := accuracy.most_missed:
        name = scenario.make_space().label(lost)
        if lost in result.design:
            name = scenario.named_sites(result.design)[result.design.index(lost)]["name"]
        said.append(f"The worst loss is that of {escape(name)}.")
    return words.joined(*said, _cost(scenario, result))


def with_prior(scenario: Network, accuracy: NetworkAccuracy) -> Marked:
    """How the posterior's errors differ from those by the picks alone."""
    if accuracy.chance is not None:
        return "The answer also uses where events are expected."
    known = escape(sentences.level(scenario, accuracy))
    found = accuracy.performance
    if found.by_picks is None:
        return f"Using where events are expected too, we would know them to {known}."
    unlocated = (
        ", and counting the unlocated ones"
        if found.located is not None and found.located < 1
        else ""
    )
    return f"Using where events are expected too{unlocated}, it is {known}."


def details(scenario: Network, result: Result) -> list[Marked]:
    """By the picks alone; then with the prior, and for other layouts; and last what it assumes."""
    accuracy = result.accuracy
    assert isinstance(accuracy, NetworkAccuracy)
    others = words.joined(
        with_prior(scenario, accuracy) if accuracy.errors else "",
        network_words.beside(scenario, accuracy.performance, accuracy.alternatives),
    )
    basis = words.joined(
        network_model.in_brief(scenario, result.receivers, accuracy.detection_limit),
        Fit.of(scenario.fitted).sentence(scenario.settings) if scenario.fitted else "",
    )
    return [each for each in (by_picks(scenario, result, accuracy), others, escape(basis)) if each]


def technical(scenario: Network, result: Result) -> str:
    """The nats, and the methods unless they are the defaults.

    A requirement's search does not aim at nats.
    """
    if scenario.has_requirement or not result.accuracy.errors:
        return ""
    plan, estimator = result.plan, result.plan.method.estimator
    earlier = (
        f", up from {result.before.score.eig:.2f}"
        if result.before and result.design and plan.existing
        else ""
    )
    said = [
        f"Expected information gain {amounts.nats(result.score.eig, result.score.stderr)}{earlier}."
    ]
    if result.found:
        said.append("The search aims at that, and not at the errors.")
    if result.found and (estimator, plan.optimiser) != (scenario.referee, scenario.optimiser):
        judged = "" if estimator == scenario.referee else f", and judged by {scenario.referee}"
        said.append(
            f"Found by {plan.optimiser} with {estimator} in "
            f"{amounts.duration(result.found.seconds)}{judged}."
        )
    return " ".join(said)
