"""The stakeholder's report: one HTML file that needs nothing else, and prints on one page."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from html import escape

from bedcore.arrays import Position
from bedcore.errors import InputError
from bedcore.own.scenario import OwnProblem
from bedcore.plan import Plan
from bedcore.results.accuracy import Verdict
from bedcore.seismic.by_picks import Performance
from bedcore.seismic.fieldwork import sites_of
from bedcore.seismic.instruments import plans
from bedcore.seismic.instruments.alternatives import alternatives
from bedcore.seismic.network.instruments import fibres_in
from bedcore.seismic.network.scenario import Network
from bedcore.seismic.requirements import has_requirement
from pages.components import scenes
from pages.components.charts import comparison, curves
from pages.components.charts.figure import Figure
from pages.components.compute import results
from pages.components.compute.best import best_known
from pages.components.compute.calls import quietly
from pages.components.frame import instrument_words, network_words, words
from pages.components.frame.terms import terms_of
from pages.components.page import asset
from pages.components.share import exports
from pages.components.share.assumptions import assumptions

RANKING = (
    '<p class="small">Designs are ranked by EIG, the expected information gain: one nat narrows the possibilities 2.7 '
    "times.\nA higher EIG need not make every error smaller.</p>"
)


@dataclass(frozen=True)
class Brief:
    """What a page has shown."""

    question: str
    answer: str | None
    """HTML. With None, the answer and the figures follow the design that is recommended."""
    plan: Plan
    """With the user's own design."""
    shown: Verdict
    figures: Sequence[Figure]
    notes: Sequence[str]
    links: tuple[str, str] | None
    """To the page as it is, and with the closer search's design."""
    acceptable: Callable[[Verdict], bool] | None
    """Whether a design with more information may take the place of the one shown. With None, none is looked for."""
    by_hand: bool
    """Whether the design shown is the user's own. It is then assessed, and not recommended."""


def _pictures(figures: Sequence[Figure], one_row: bool) -> str:
    """Two by two, two above each other, or two in `one_row`: what fits on the page."""
    half = len(figures) >= 4 or one_row
    tall = 250 if len(figures) < 4 else 200
    width, height = 380 if half else 780, tall if one_row else 170
    return "".join(
        f'<figure class="{"half" * half}">{figure.heading(hint=False)}{figure.svg(width, height)}</figure>'
        for figure in figures[: 4 if len(figures) >= 4 else 2]
    )


def _figures_of(plan: Plan, best: Verdict) -> list[Figure]:
    scene = scenes.scene(plan, best.design, plan.own_design, None, 170)
    if isinstance(plan.scenario, Network):  # Its page draws no curve.
        return [scene]
    return [curves.last_curve(plan, best.design, quietly(results.curve, plan.by_referee, best.design[:-1])), scene]


def _table(plan: Plan, verdicts: dict[str, Verdict], nothing: Verdict) -> str:
    rows = [comparison.row(plan.scenario, name, verdict) for name, verdict in verdicts.items()]
    rows.append({"Design": f"No new {words.noun(plan.scenario)}"} | words.columns(plan.scenario, nothing.accuracy))
    return words.table([{heading: row[heading] for heading in row if heading != "New stations"} for row in rows])


def _by_picks(plan: Plan, name: str, subject: Verdict, nothing: Verdict) -> str:
    """For a network: the requirement with its verdict, and the figures by the picks alone. Else it is empty."""
    scenario = plan.scenario
    if not isinstance(scenario, Network) or not Performance.of(subject.accuracy).was_computed:
        return ""
    own, others = Performance.of(subject.accuracy), quietly(alternatives, plan, subject.design)
    found = {name: own} | {network_words.ALTERNATIVES[key]: each for key, each in others.items()}
    found |= {"No new station": Performance.of(nothing.accuracy)} if subject.design else {}
    rows = [{"Design": label} | network_words.columns(scenario, each) for label, each in found.items()]
    verdict = ""
    if scenario.has_requirement:
        outcome = network_words.outcome(scenario, own)
        verdict = f"<p>The requirement is {escape(scenario.requirement)}. <b>It is {outcome}.</b></p>"
    if network_words.of_zone(scenario) and scenario.has_distance:
        verdict += "<p>The last column is of the zone's events, and the others are of the expected events.</p>"
    return f"<h2>By the {scenario.evidence} alone</h2>{verdict}{words.table(rows)}"


def _evenly_spaced(plan: Plan, design: tuple[Position, ...]) -> results.Even | None:
    """As many receivers of the same kinds. None for a design with a fibre, which has no such counterpart."""
    if not isinstance(plan.scenario, Network):
        return quietly(results.even, plan)
    return None if fibres_in(design) else quietly(results.even, plans.like(plan, design))


def _wording(brief: Brief, subject: Verdict) -> tuple[str, str, str]:
    """The design's heading, its name in a table, and the verb before its count. One that fails is not recommended."""
    scenario = brief.plan.scenario
    if brief.by_hand:
        return "Your design", "Yours", "You placed"
    if isinstance(scenario, Network) and scenario.has_requirement and not scenario.is_met_by(subject.accuracy.share):
        return "The best that was found", "The best found", "It has"
    return "Recommendation", "Recommended", "Place"


def report(brief: Brief) -> str:
    """HTML. A download has no page to show a refusal on, so the file then holds that."""
    try:
        body = _body(brief)
    except InputError as error:
        body = f"<body><h1>{escape(brief.question)}</h1>{words.answer('No report can be made.', str(error))}</body>"
    return f"""<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<title>{escape(brief.question)}</title><style>{asset("report.css")}</style></head>
{body}</html>"""


def _body(brief: Brief) -> str:
    shown, own, scenario = brief.shown, brief.plan.own_design, brief.plan.scenario
    plan = replace(brief.plan, receivers=max(len(shown.design), 1), own_design=())
    nothing, even, best = quietly(results.judge, plan, ()), _evenly_spaced(plan, shown.design), shown
    rivals = [own, *([even.verdict.design] if even else [])]
    if brief.acceptable:
        found = best_known(quietly, plan, shown, rivals)
        best = found if brief.acceptable(found) else shown
    has_site_table = terms_of(scenario).tabulates_sites
    subject = shown if brief.by_hand else best
    answer, figures, other, closer = brief.answer, brief.figures, "", False
    verdicts = {"Best known" if brief.by_hand else "Recommended": best} if brief.acceptable or not brief.by_hand else {}
    verdicts |= (
        {"From the quick search" if answer is None else "On the page": shown}
        if shown.design not in (best.design, own)
        else {}
    )
    verdicts |= {"Yours": quietly(results.judge, plan, own)} if own else {}
    if subject.design != shown.design:
        if answer is None or has_site_table:
            answer, figures, closer = None, _figures_of(brief.plan, best), best.design not in rivals
        else:
            other = " They give more information than the design on the page, which the answer and pictures describe."
    answer = answer or words.what_it_does(plan, nothing.accuracy, subject)
    where, sites = f"at <b>{escape(words.places(scenario, subject.design))}</b>", ""
    if has_site_table and subject.design:
        where, sites = "at these sites", words.table(exports.site_rows(sites_of(scenario, subject.design)))
    title, label, verb = _wording(brief, subject)
    sites += _by_picks(plan, label, subject, nothing)
    placing, table, ranking = "No new station is placed.", "", ""
    if subject.design:
        count = escape(words.counted(scenario, len(subject.design)))
        if isinstance(scenario, Network) and instrument_words.is_mixed(scenario, subject.design):
            count = escape(instrument_words.tally(scenario, subject.design))
        placing = f"{verb} {count} {where}."
    if subject.design and not has_requirement(plan):  # A requirement asks for a share, and not for information.
        with_prior = ", and with the expected events as a prior" * has_site_table
        if even:
            usual = even.named(f"evenly spaced {words.nouns(scenario)}")
            placing += (
                f"\nCompared with {escape(usual)}{with_prior}, these positions\n"
                f"{words.change(scenario, even.verdict.accuracy, subject.accuracy)}.{other}"
            )
            verdicts[even.named("Usual: evenly spaced")] = even.verdict
        heading = "<h2>With the expected events as a prior</h2>" * has_site_table
        table, ranking = heading + _table(plan, verdicts, nothing), RANKING
    at_edge = () if brief.by_hand else scenario.make_space().at_its_edge(subject.design)
    warnings = [*subject.score.warnings, *subject.accuracy.warnings, *at_edge]
    models = (
        instrument_words.models(scenario, [*plan.existing, *subject.design]) if isinstance(scenario, Network) else []
    )
    lines = dict.fromkeys([*assumptions(plan), *models, *brief.notes, *warnings])
    source = (
        f"To reproduce it, open {escape(brief.links[closer])}" if brief.links else "The scenario file reproduces it."
    )
    if isinstance(scenario, OwnProblem):
        source += escape(f" in a dashboard that has {exports.problem_file(scenario)}.")
    return f"""<body class="{"compact" * has_site_table}">
<h1>{escape(brief.question)}</h1><p class="answer">{answer}</p>
<h2>{title}</h2>
<p>{placing}</p>
{sites}{table}
<div class="figures">{_pictures(figures, has_site_table or any(figure.equal for figure in figures))}</div>
<h2>Assumptions</h2><ul class="small">{"".join(f"<li>{escape(line)}</li>" for line in lines)}</ul>
{ranking}
<p class="small source">Made with bedcore on {datetime.date.today().isoformat()}. {source}</p>
</body>"""
