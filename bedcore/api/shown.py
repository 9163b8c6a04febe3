"""What every public result can do: print itself, show itself in a notebook, and plot itself."""

from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Any, Self

from bedcore.errors import InputError
from bedcore.report.outlets import notebook, terminal
from bedcore.report.report import Report

if TYPE_CHECKING:
    from altair import ConcatChart, LayerChart

Telling = Callable[[bool], Report]
"""Gives a result's report, with its figures or without.

It is called only when the report is wanted.
"""


class Shown:
    """All of it is drawn from one report."""

    _telling: Telling | None = None

    def _told_by(self, telling: Telling) -> Self:
        vars(self)["_telling"] = cache(telling)
        return self

    def __getstate__(self) -> dict[str, Any]:
        """A copy keeps the figures, but not the scenario, which may be large or hold a user's
        functions.
        """
        return {name: value for name, value in vars(self).items() if name != "_telling"}

    def report(self) -> Report:
        """Its headline, details, warnings, tables, figures and assumptions, as every outlet gets
        them.
        """
        if self._telling is None:
            raise InputError(
                "This is a copy of a result, and does not hold its scenario. Plot or report the "
                "original."
            )
        return self._telling(True)

    def plot(self) -> "LayerChart | ConcatChart":
        """Its picture, as an Altair chart.

        Change it with `properties`, and `save` it as .svg, .png or .pdf.
        """
        from bedcore.report.outlets import plots  # Altair takes a second to import.

        return plots.chart(self.report().figures[0])

    def __str__(self) -> str:
        return terminal.text(self._telling(False)) if self._telling else repr(self)

    def _repr_html_(self) -> str | None:
        return notebook.cell(self.report()) if self._telling else None
