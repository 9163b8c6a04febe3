"""Each view of the trade-offs, as a report of its cases."""

from collections.abc import Callable

from bedcore.report.report import Report
from bedcore.report.tradeoffs import adapting, fronts, risks
from bedcore.results.tradeoffs.views import Case

REPORTS: dict[str, Callable[[list[Case]], Report]] = {
    "count": risks.count,
    "budget": fronts.budget,
    "questions": fronts.questions,
    "mishaps": risks.mishaps,
    "adaptive": adapting.adaptive,
}
"""By the names of `VIEWS`. A page also passes what its visitor has chosen, such as a target."""
