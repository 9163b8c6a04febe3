"""Whether the cheap estimator D_N can be trusted: its design, set against a careful one."""

from dataclasses import replace
from html import escape

from bedcore.report import amounts, sentences, words
from bedcore.report.report import Marked, Report
from bedcore.results.comparing import about_level
from bedcore.results.result import Result, Role

PLAIN_NAMES = ("the shortcut", "the full method")
CLEARLY_SMALLER = 0.97
"""The share of another error below which a sentence calls an error smaller."""


def _verdict(cheap: Result, careful: Result, names: tuple[str, str]) -> Marked:
    scenario = careful.plan.scenario
    its, other = names
    if about_level(cheap.score.eig, careful.score.eig):
        return f"Here, yes: {its}'s design learns <b>about as much as</b> {other}'s."
    if cheap.score.eig > careful.score.eig:
        return f"Here, yes: {its}'s design learns <b>more than</b> {other}'s."
    share = amounts.percent(1 - cheap.score.eig / careful.score.eig)
    errors = zip(scenario.asked, cheap.accuracy.errors, careful.accuracy.errors, strict=True)
    smaller = [
        escape(each.name) for each, ours, theirs in errors if ours < CLEARLY_SMALLER * theirs
    ]
    despite = "".join(f", despite its smaller {name} error" for name in smaller)
    return f"Not here: {its}'s design learns <b>{share} less</b>{despite}."


def against_shortcut(shown: Result, other: Result, names: tuple[str, str] = PLAIN_NAMES) -> Report:
    """The report of the result that is `shown`, led by the comparison.

    One of the two results is D_N's.

    `names` are the cheap estimator's and the careful one's.
    """
    scenario = shown.plan.scenario
    is_cheap = shown.plan.method.estimator == "dn"
    cheap, careful = (shown, other) if is_cheap else (other, shown)
    usual = scenario.describe().report(shown if is_cheap else shown.beside(Role.SHORTCUT, cheap))
    its, others = (sentences.level(scenario, each.accuracy) for each in (cheap, careful))
    both = f"It gives {its}; {names[1]}'s gives {others}."
    places = [words.places(scenario, each.design) for each in (cheap, careful)]
    where = f"By {names[0]}: {places[0]}. By {names[1]}: {places[1]}."
    gain = amounts.nats(shown.score.eig, shown.score.stderr)
    whose = names[0] if is_cheap else names[1]
    return replace(
        usual,
        headline=_verdict(cheap, careful, names),
        details=[escape(both, quote=False), *usual.details[1:]],
        technical=f"{where} Expected information gain {gain} for {whose}'s.",
    )
