"""The errors of several quantities on one axis."""

from collections.abc import Sequence

from bedcore.results.accuracy import Accuracy
from bedcore.scenarios.base import Scenario
from pages.components.frame import words

MORE_COLOURS = ("#009E73", "#8877DD", "#D55E00", "#56B4E9", "#6B4A2B", "#8A94A0")
"""For the quantities after a chart's first two."""


def share_a_unit(scenario: Scenario) -> bool:
    """Whether the errors of the quantities that are asked about can be compared as they are."""
    return len({each.unit for each in scenario.asked}) == 1


def error_series(
    scenario: Scenario, before: Sequence[Accuracy], after: Sequence[Accuracy]
) -> tuple[str, dict[str, list[float]]]:
    """The axis's title, and each asked quantity's errors `after`.

    Errors in different units are given as percentages of those `before`, which has as many entries.
    """
    columns = {each.name: index for index, each in enumerate(scenario.asked)}
    title = words.capitalised(words.error_name(after[0]))
    if share_a_unit(scenario):
        errors = {name: [words.quoted_errors(each)[index] for each in after] for name, index in columns.items()}
        return words.with_unit(title, scenario.asked[0].unit), errors
    pairs = list(zip(map(words.quoted_errors, before), map(words.quoted_errors, after), strict=True))
    # A parameter that is known beforehand keeps all of its error, which is none.
    shares = {
        name: [100 * new[at] / old[at] if old[at] else 100.0 for old, new in pairs] for name, at in columns.items()
    }
    return f"{title} left (%)", shares
