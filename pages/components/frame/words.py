"""Results as sentences, in the user's units. Functions that return HTML escape what users wrote."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np

from bedcore.estimators import REGISTRY
from bedcore.own.scenario import OwnProblem
from bedcore.plan import Plan
from bedcore.results.accuracy import Accuracy, Verdict
from bedcore.scenarios.base import Quantity, Scenario
from bedcore.seismic.fieldwork import sites_of
from bedcore.seismic.network.mapping import in_words
from pages.components.frame.terms import Terms, terms_of

NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine", "ten")
MOST_NAMED = 5
"""Quantities that a sentence can go through one by one."""
UNRELIABLE = " (unreliable)"
STDERR_FOR_TENTHS = 0.002
"""The most at which a sentence may give a chance to a tenth of a per cent."""
ORDINARY_SIZES = (1e-5, 1e9)
"""Numbers outside this range have too many zeros to count, and are written with an exponent."""


def plain(text: str) -> str:
    """Text that Markdown will leave as it is.

    Streamlit finds addresses, :codes: and arrows after the escapes are undone, so a word joiner breaks those up.
    """
    joined = re.sub(r"(?i)(:(?=\S)|@|www(?=\.)|[-<>](?=[->=])|~(?==))", "\\1\u2060", " ".join(text.split()))
    escaped = re.sub(r"([\\`*_{}\[\]<>#+|~$&!])", r"\\\1", joined)
    return re.sub(r"^(\d*)([-.)])(?= |$)", r"\1\\\2", escaped)  # Or it would start a list.


def capitalised(text: str) -> str:
    """Unlike `str.capitalize`, it leaves the rest alone, as in "CO₂ saturation". A symbol such as "pH" is kept."""
    return text[:1].upper() + text[1:] if re.match(r"[a-z]{2}|a [a-z]{2}", text) else text


def with_unit(label: str, unit: str) -> str:
    return f"{label} ({unit})" if unit else label


def noise_is_a_factor(scenario: Scenario) -> bool:
    """Whether the setting multiplies a noise that the user wrote as more than one number."""
    return isinstance(scenario, OwnProblem) and scenario.definition.noise_level is None


def noise_label(scenario: Scenario) -> str:
    if noise_is_a_factor(scenario):
        return "Noise factor"
    return with_unit("Noise", scenario.noise_unit or terms_of(scenario).unitless)


def datum_label(scenario: Scenario) -> str:
    return with_unit(capitalised(terms_of(scenario).datum), scenario.noise_unit)


def channel_title(scenario: Scenario, channel: str) -> str:
    return scenario.definition.words.title_of(channel) if isinstance(scenario, OwnProblem) else channel


def channel_unit(scenario: Scenario, channel: str) -> str:
    return scenario.channel_unit(channel) if isinstance(scenario, OwnProblem) else scenario.noise_unit


def needs_exponent(value: float) -> bool:
    smallest, largest = ORDINARY_SIZES
    return 0 < abs(value) < smallest or abs(value) >= largest


def figure(value: float) -> str:
    """Two significant digits, or three from 100: as many as an average over surveys can support."""
    if not value:
        return "0"
    if needs_exponent(value):
        return f"{value:.1e}"
    decimals = max(0, 1 - math.floor(math.log10(abs(value))))
    rounded = float(f"{value:.3g}") if abs(value) >= 1000 else value
    return f"{rounded:,.{decimals}f}"


def span(low: float, high: float) -> str:
    """Such as "0.4 to 12", with the digits that it takes to tell the two apart."""
    size = max(abs(low), abs(high))
    digits = 2 + (min(math.floor(math.log10(size / (high - low))), 10) if size > high - low > 0 else 0)
    ends = (float(f"{each:.{digits}g}") for each in (low, high))
    return " to ".join(f"{each:z,.12g}" for each in ends)


def amount(value: float, unit: str) -> str:
    return f"±{figure(value)}\u00a0{unit}".strip()


def estimate(value: float, sd: float, unit: str) -> str:
    """Such as "1,960 ±85 m", with as many decimals as the error has."""
    if needs_exponent(sd):
        return f"{value:.4g} {amount(sd, unit)}"
    if sd >= 10_000:
        value = round(value, 2 - math.floor(math.log10(sd)))
    return f"{value:z,.{len(figure(sd).partition('.')[2])}f} {amount(sd, unit)}"


def percent(share: float | np.floating[Any]) -> str:
    return "over 99.9%" if 0.9995 < share < 1 else f"{share:.1%}" if 0.985 < share < 1 else f"{share:.0%}"


def chance(accuracy: Accuracy, with_stderr: bool = False) -> str:
    """Of a right answer, such as "92%", or for a table "92.3 ± 0.2%". It has no digit that is mere scatter."""
    share, stderr = accuracy.chance or 0, accuracy.chance_stderr or 0
    if with_stderr and stderr and share <= 0.9995:
        decimals = 1 if stderr < 0.0095 else 0
        return f"{100 * share:.{decimals}f}\u00a0±\u00a0{max(100 * stderr, 0.1):.{decimals}f}%"
    if share > 0.985 and stderr > STDERR_FOR_TENTHS:
        return "about 99%"
    if share > 0.9995 and share - 2 * stderr < 0.999:
        return "about 99.9%"
    return percent(share)


def listed(items: Iterable[str]) -> str:
    *others, last = list(items) or ["none"]
    return f"{', '.join(others)} and {last}" if others else last


def plural(noun: str) -> str:
    if re.search(r"[^aeiou]y$", noun):
        return f"{noun[:-1]}ies"
    if noun.endswith("sis"):
        return f"{noun[:-2]}es"
    return noun + ("es" if noun.endswith(("s", "x", "ch", "sh")) else "s")


def receivers(count: int, noun: str = "receiver", nouns: str = "") -> str:
    return f"{NUMBERS[count] if count < len(NUMBERS) else count} {noun if count == 1 else nouns or plural(noun)}"


def noun(scenario: Scenario) -> str:
    """What it places: a receiver, or in a user's problem perhaps a reading."""
    return terms_of(scenario).receiver


def nouns(scenario: Scenario) -> str:
    return terms_of(scenario).receivers or plural(noun(scenario))


def counted(scenario: Scenario, count: int) -> str:
    """Such as "three readings"."""
    return receivers(count, noun(scenario), nouns(scenario))


def at_heading(scenario: Scenario) -> str:
    """Of a table's column of designs."""
    return f"{capitalised(nouns(scenario))} at"


def places(scenario: Scenario, design: Iterable[float]) -> str:
    return listed(scenario.label(position).replace(" m", "\u00a0m") for position in sorted(design))


def degrees(site: Mapping[str, Any]) -> str:
    return in_words(site["longitude"], site["latitude"]).replace(" ", "\u00a0")


def where(scenario: Scenario, design: Sequence[float]) -> str:
    """A sentence that gives a design's places, and their latitudes and longitudes if the site has any."""
    text = f"At {places(scenario, design)}."
    if sites := sites_of(scenario, sorted(design)):
        text += f" That is {listed(map(degrees, sites))}."
    return text


def thresholded(scenario: Scenario) -> Quantity:
    """The quantity that the yes/no question is about: the one in the first column."""
    return next(each for each in scenario.quantities if each.column == 0)


def question_names(scenario: Scenario) -> dict[str, str]:
    """The label of each value that the question's control can take."""
    names = {"all": terms_of(scenario).everything}
    if isinstance(scenario, OwnProblem):
        definition = scenario.definition
        keys = [*definition.questions, *scenario.questions]
        return names | {key: capitalised(definition.words.title_of(key)) for key in keys}
    names |= {key: capitalised(key.replace("_", " ")) for key in scenario.questions}
    if scenario.threshold_range:
        names["above"] = terms_of(scenario).yes_or_no
    return names


def question(scenario: Scenario) -> str:
    if scenario.threshold is None:
        # A user's problem may also be asked about any list of its parameters.
        named = question_names(scenario).get(scenario.question)
        return named or capitalised(listed(each.name for each in scenario.asked))
    return f"{terms_of(scenario).above} {scenario.threshold:,g} {thresholded(scenario).unit}".strip() + "?"


def question_in_a_sentence(scenario: Scenario) -> str:
    """Such as "above 2 MPa". Only the first letter is lowered, since a unit's case is part of its meaning."""
    text = question(scenario).rstrip("?")
    if isinstance(scenario, OwnProblem) and scenario.question in (*scenario.questions, *scenario.definition.questions):
        return scenario.definition.words.title_of(scenario.question).rstrip("?")
    return text[:1].lower() + text[1:]


def yes_or_no(scenario: Scenario) -> str:
    """A yes/no question, as a sentence of its own."""
    if scenario.threshold is None:
        return question(scenario).rstrip("?") + "?"
    return f"Is the {scenario.asked[0].name} {question_in_a_sentence(scenario)}?"


def unreliable_mark(*accuracies: Accuracy) -> str:
    """Goes wherever a figure does, since a reader may never reach the warning that says why."""
    return "" if all(each.reliable for each in accuracies) else UNRELIABLE


def quoted_errors(accuracy: Accuracy) -> tuple[float, ...]:
    """The root-mean-square errors, or the typical ones if the prior's far tail would decide those."""
    return accuracy.typical_errors or accuracy.errors


def error_name(accuracy: Accuracy) -> str:
    """Of the `quoted_errors`."""
    return "typical error" if accuracy.typical_errors else "error"


def errors(scenario: Scenario, accuracy: Accuracy) -> list[float]:
    """Without the digits that this kind of scenario cannot support."""
    digits = terms_of(scenario).digits
    return [float(f"{error:.{digits}g}") if digits else error for error in quoted_errors(accuracy)]


def columns(scenario: Scenario, accuracy: Accuracy) -> dict[str, str]:
    """For a table."""
    if accuracy.chance is not None:
        return {"Chance of a right answer": chance(accuracy, with_stderr=True) + unreliable_mark(accuracy)}
    pairs = zip(scenario.asked, errors(scenario, accuracy), strict=True)
    return {
        f"{capitalised(each.name)} {error_name(accuracy)}": amount(error, each.unit) + unreliable_mark(accuracy)
        for each, error in pairs
    }


def level(scenario: Scenario, accuracy: Accuracy) -> str:
    """Such as "±30 m in epicentre and ±60 m in depth"."""
    if accuracy.chance is not None:
        return f"a right yes or no in {chance(accuracy)} of surveys{unreliable_mark(accuracy)}"
    pairs = zip(scenario.asked, errors(scenario, accuracy), strict=True)
    text = listed(f"{amount(error, each.unit)} in {each.name}" for each, error in pairs) + unreliable_mark(accuracy)
    return f"typically {text}" if accuracy.typical_errors else text


def _range_of_changes(scenario: Scenario, before: Accuracy, after: Accuracy, singular: bool) -> str:
    """HTML, for more quantities than a sentence can name: the two whose errors end smallest and largest."""
    triples = zip(scenario.asked, quoted_errors(before), quoted_errors(after), strict=True)
    shares = sorted((new / old if old else 1.0, each.name) for each, old, new in triples)
    least, most = (f"<b>{figure(100 * share)}%</b> ({escape(name)})" for share, name in (shares[0], shares[-1]))
    return f"leave{'s' * singular} the {len(shares)} {error_name(after)}s between {least} and {most} of what they were"


def _change_of_chance(before: Accuracy, after: Accuracy, singular: bool) -> str:
    """HTML. A difference within two standard errors is none."""
    old, new, what = chance(before), chance(after), "the chance of a right yes or no"
    difference = (after.chance or 0) - (before.chance or 0)
    ending = "s" if singular else ""
    if old == new:
        return f"leave{ending} {what} at <b>{new}</b>"
    if abs(difference) <= 2 * math.hypot(before.chance_stderr or 0, after.chance_stderr or 0):
        return f"leave{ending} {what} much as it was, at <b>{new}</b>"
    return f"{'raise' if difference > 0 else 'lower'}{ending} {what} from {old} to <b>{new}</b>"


def change(scenario: Scenario, before: Accuracy, after: Accuracy, singular: bool = False) -> str:
    """HTML, such as "cut the depth error from ±200 m to <b>±110 m</b>". Each verb follows its own numbers."""
    doubt = f"<b>{said}</b>" if (said := unreliable_mark(before, after)) else ""
    if after.chance is not None:
        return _change_of_chance(before, after, singular) + doubt
    if len(scenario.asked) > MOST_NAMED:
        return _range_of_changes(scenario, before, after, singular) + doubt
    triples = zip(scenario.asked, errors(scenario, before), errors(scenario, after), strict=True)
    typical = "typical " if after.typical_errors else ""
    parts = [
        (
            f"the {typical}{each.name} error",
            amount(old, each.unit),
            amount(new, each.unit),
            "cut" if new < old else "raise",
        )
        for each, old, new in triples
    ]
    clauses, last_verb = [], ""
    for what, old, new, verb in parts:
        what, old, new = (escape(text, quote=False) for text in (what, old, new))
        verb, numbers = ("leave", f"at <b>{new}</b>") if old == new else (verb, f"from {old} to <b>{new}</b>")
        clauses.append(f"{'' if verb == last_verb else verb + 's' * singular} {what} {numbers}".strip())
        last_verb = verb
    *others, last = clauses
    whole = f"{', '.join(others)}, and {last}" if others else last
    return whole + doubt


def improvement(scenario: Scenario, before: Accuracy, after: Accuracy, singular: bool) -> str:
    """As `change`, for receivers that are added. On average they cannot do harm, so any that shows is scatter."""
    capped = replace(after, errors=tuple(map(min, before.errors, after.errors)))
    if before.typical_errors and after.typical_errors:
        capped = replace(capped, typical_errors=tuple(map(min, before.typical_errors, after.typical_errors)))
    return change(scenario, before, capped, singular)


def what_it_does(plan: Plan, before: Accuracy, after: Verdict) -> str:
    """HTML: the sentence that answers a scenario's question."""
    scenario, count, existing = plan.scenario, len(after.design), len(plan.existing)
    subject = f"this {noun(scenario)}" if count == 1 else f"these {counted(scenario, count)}"
    if existing:
        there = ("station", "stations") if noun(scenario) == Terms.receiver else (noun(scenario), nouns(scenario))
        subject = f"added to the {receivers(existing, *(f'existing {each}' for each in there))}, {subject}"
    asked = f"{yes_or_no(scenario)} " if scenario.kind == "yes-no" else ""
    opening = escape(asked + capitalised(subject), quote=False)
    return f"{opening} {improvement(scenario, before, after.accuracy, count == 1)}."


def more(eig: float, than: float) -> str:
    """Such as "3% more"."""
    share = eig / than - 1 if than > 0 else math.inf
    return "several times more" if share > 2 else f"{share:.0%} more" if share >= 0.01 else "a little more"


def without_jargon(warning: str) -> str:
    """Estimators sign their warnings."""
    name, _, rest = warning.partition(": ")
    if name in REGISTRY:
        warning = f"{'For the shortcut' if name == 'dn' else 'In this calculation'}, {rest}"
    return warning.replace("the EIG", "the information").replace("far from Gaussian", "far from bell-shaped")


def without_nats(row: Mapping[str, str]) -> dict[str, str]:
    return {heading: cell for heading, cell in row.items() if not heading.startswith("EIG")}


def nats(eig: float, stderr: float | None = None) -> str:
    decimals = 3 if abs(eig) < 0.3 else 2
    error = "" if stderr is None else f"\u00a0±\u00a0{max(stderr, 10**-decimals):.{decimals}f}"
    return f"{eig:.{decimals}f}{error}\u00a0nats"


def duration(seconds: float) -> str:
    return f"{figure(1000 * seconds)}\u00a0ms" if seconds < 0.1 else f"{figure(seconds)}\u00a0s"


def answer(sentence: str, detail: str = "") -> str:
    """`sentence` is HTML; `detail` is text."""
    return f'<p class="answer">{sentence}</p>' + (f'<p class="detail">{escape(detail)}</p>' if detail else "")


def table(rows: Sequence[Mapping[str, str]], bold: Iterable[tuple[int, str]] = ()) -> str:
    """HTML. `bold` holds (row, heading) pairs."""
    headings, stressed = list(dict.fromkeys(heading for row in rows for heading in row)), set(bold)

    def cell(index: int, heading: str) -> str:
        text = escape(rows[index].get(heading, "–"))
        return f"<td><b>{text}</b></td>" if (index, heading) in stressed else f"<td>{text}</td>"

    head = "".join(f"<th>{escape(heading)}</th>" for heading in headings)
    body = "".join(f"<tr>{''.join(cell(index, heading) for heading in headings)}</tr>" for index in range(len(rows)))
    return f'<div class="rows"><table><tr>{head}</tr>{body}</table></div>'
