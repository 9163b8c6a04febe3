"""Doing at install what would otherwise hold up the first picture: compiling, and the built-in
travel times.
"""

import compileall
from collections.abc import Callable
from functools import partial
from pathlib import Path

import bedcore
from bedcore import progress
from bedcore.api import functions as api
from bedcore.cli.launcher import dashboard_folder
from bedcore.estimators.algebra import compile_particles
from bedcore.report.charts import vega
from bedcore.scenarios import SCENARIOS

COARSE_STEP = 2500
"""Metres between a network's candidates. The same code is compiled however few they are."""


def _compile_python() -> None:
    """An editable install has no bytecode until each module is first imported."""
    for folder in (Path(bedcore.__file__).parent, dashboard_folder() / "pages"):
        compileall.compile_dir(folder, quiet=2)


def _design_networks() -> None:
    """Each question and setting here runs kernels that the others do not."""
    network = api.network(step=COARSE_STEP)
    for settings in (
        {},
        {"question": "depth", "velocities": "regional"},
        {"within": 500, "share": 0.9},
    ):
        found = api.design(network, 1, **settings)
        api.accuracy(network, found.design, **settings)


def prepare() -> None:
    """Fills the caches on disk, by running one small problem of each kind.

    What they hold already is kept.
    """
    steps: dict[str, Callable[[], object]] = {
        "Compiling the Python code": _compile_python,
        "Bundling the charts' library": vega.script,
        "Compiling the estimators": compile_particles,
        **{f"Preparing {name}": partial(api.design, name, 1) for name in SCENARIOS},
        "Compiling for sharp posteriors": partial(api.design, "source-location", 2, noise=0.002),
        "Compiling for networks": _design_networks,
    }
    for index, (message, step) in enumerate(steps.items()):
        progress.report(index / len(steps), message)
        with progress.listening(lambda update: None):
            # While a step compiles, its own estimates of time are far out.
            step()
