"""The adapters of a user's own problem, and of the case that misleads the shortcut."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from bedcore.own.scenario import OwnProblem
from bedcore.plan import Plan
from bedcore.report.charts.figure import Figure
from bedcore.results.result import Result
from pages.components.adapter import Adapter
from pages.components.charts import two_clusters
from pages.components.compute.calls import Compute
from pages.components.standalone.frames import Frames, ShortcutFrames


class OwnAdapter(Adapter):
    scenario: OwnProblem

    @property
    def file(self) -> str:  # type: ignore[override]
        """Its name alone, since where it lies on the server is no business of a visitor's."""
        return Path(self.scenario.definition.words.path).name

    def in_python(self) -> tuple[str, dict[str, Any]]:
        return f"scenario({self.file!r}", OwnProblem.of(self.scenario.definition).settings


class ShortcutAdapter(Adapter):
    def frames(self, plan: Plan) -> Frames:
        return ShortcutFrames(plan)

    def lesson_picture(
        self, compute: Compute, cases: Sequence[tuple[str, str, Result]], predict: str
    ) -> Figure | None:
        """What D_N assumes at the first receiver, against the true data."""
        if predict != "claim":
            return None
        first = cases[0][2]
        return compute(two_clusters.pictures, first.plan.scenario, first.design[0], 0)[1]
