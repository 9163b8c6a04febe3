"""Computing what the first visitors of a new server will most likely ask for."""

import threading

from bedcore.estimators.algebra import compile_particles
from bedcore.plan import Plan
from bedcore.report.charts import marks, vega
from bedcore.scenarios import SourceLocation
from bedcore.stored import registry
from pages.components.compute import catalogue, results
from pages.components.compute.calls import directly
from pages.components.settings import plan_controls, plan_from


def compute_first_pages() -> None:
    """The two pages that take longest to open, as they start.

    A server of a user's own problem opens on that.
    """
    threading.Thread(target=vega.script, daemon=True).start()
    compile_particles()
    for mark in marks.ORDER:
        marks.template(mark)
    if catalogue.served():
        return
    directly(results.outcome, Plan.of(SourceLocation()))
    volcano = registry.by_name("network")
    plan = plan_from({control.key: control.default for control in plan_controls(volcano)}, volcano)
    directly(results.outcome, plan)
    volcano.describe().scene(plan, ())
