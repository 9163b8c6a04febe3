"""The digest of a study's settings, by which a stored file is known to belong to a plan.

It is the hash of a text, and that text is a stored format. So it is spelt out here and never taken from the names of
the engine's classes, which are free to change. A setting that is added to a released scenario must stay out of the text
while it has the value that gives what was there before. The studies in tests/stored hold both rules.
"""

import contextlib
import hashlib
from dataclasses import replace
from typing import Any

from bedcore.errors import InputError
from bedcore.own.scenario import OwnProblem
from bedcore.own.tabulated import Tabulated
from bedcore.plan import Plan
from bedcore.scenarios.settings import NONE
from bedcore.seismic.network.instruments import fibres_in
from bedcore.seismic.network.scenario import SHARP_DETECTION, Network
from bedcore.seismic.network.velocities import FIGURES, PERCENTAGE
from bedcore.stored.seismic.studies import former_warnings

_SPELLINGS = {
    "avo": "Avo({settings})",
    "co2": "Co2({settings})",
    "dn-failure": "DnFailure({settings})",
    "source-location": "SourceLocation({settings})",
    "site": "Site({settings}, ground=Ground(warnings={warnings!r}, digest={data!r}))",
    "network": "Network({settings}, region=Region(digest={data!r}))",
    "table": "Tabulated({settings}, noise_level={scenario.arrays.noise_level!r}, digest={data!r})",
}
"""Of the scenarios that come with bedcore, by name."""
_ADDED_TO_NETWORK = SHARP_DETECTION | {
    "velocities": PERCENTAGE,
    **dict.fromkeys((*FIGURES, "within", "share"), NONE),
    **dict.fromkeys(("zone", "zone_depths", "names"), ""),
    "s_share": 1,
    "one_down": "no",
    "minimise": "stations",
    "station_cost": 0,
    "most_stations": 20,
    "amplitudes": "no",
    "amplitude_error": 0.3,
    "frequency": 2,
    "quality": 50,
    "arrays": 0,
    "slowness_error": 0.02,
    "array_slope": 10,
    "fibre_noise": 1,
    "fibre_background": 1,
    "cable_length": 0,
    "cable_start": "",
    "cable_legs": 4,
    "new_routes": 0,
    **dict.fromkeys(("budget", "array_cost", "fibre_cost"), NONE),
    "interrogator_cost": 0,
}
"""The settings that networks have gained, each with the value that gives what was there before it."""


def _listed(values: dict[str, Any]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())


def _unsaid(plan: Plan) -> dict[str, Any]:
    """The settings that stay out of the text, if they have these values."""
    if not isinstance(plan.scenario, Network):
        return {}
    idle = {} if fibres_in(plan.existing) else {"channel_spacing": plan.scenario.channel_spacing}
    return _ADDED_TO_NETWORK | idle


def _spelt(plan: Plan) -> str:
    scenario = plan.scenario
    if isinstance(scenario, OwnProblem):  # The digest holds its question's answers, so the question needs no name.
        return f"Own({_listed(scenario.settings | {'question': ''})}, digest={scenario.data_digest!r})"
    if scenario.name in _SPELLINGS and type(scenario).__module__.startswith("bedcore."):
        spelling, added = _SPELLINGS[scenario.name], _unsaid(plan)
        settings = {name: value for name, value in scenario.settings.items() if (name, value) not in added.items()}
        warnings = former_warnings(scenario) if scenario.name == "site" else ()
        return spelling.format(
            warnings=warnings, settings=_listed(settings), data=scenario.data_digest, scenario=scenario
        )
    # A user's own class. Its name is all that tells its physics from its parent's.
    text = repr(scenario)
    return text if scenario.data_digest in text else text + scenario.data_digest


def _hashed(plan: Plan, scenario: str) -> str:
    """The estimator, the samples and the seed differ from row to row, so they are left at fixed values."""
    method, constraints = plan.method, plan.constraints
    text = (
        f"Plan(scenario={scenario}, method=Method(estimator='quadrature', samples=None, seed=0, "
        f"effort={method.effort!r}, components={method.components!r}, width={method.width!r}), "
        f"receivers={plan.receivers!r}, optimiser={plan.optimiser!r}, "
        f"constraints=Constraints(existing={constraints.existing!r}, exclude={constraints.exclude!r}, "
        f"spacing={constraints.spacing!r}), own_design=())"
    )
    return "s" + hashlib.sha256(text.encode()).hexdigest()[:12]  # The letter keeps it text in a spreadsheet.


def digest(plan: Plan) -> str:
    """Equal for plans whose studies may share a file."""
    return _hashed(plan, _spelt(plan))


def with_noise_as_factor(plan: Plan, naming_arrays: bool) -> dict[str, Plan]:
    """By their digests, the plans of `from_arrays` that this request may have stored while `noise=` multiplied.

    The request may have been rewritten since, or not. A factor of 1 is what a study with no `noise=` stored. The
    earliest digests, without `naming_arrays`, are the same for any arrays, so they prove too little.
    """
    scenario = plan.scenario
    if not isinstance(scenario, Tabulated):
        return {}
    by_factor = {float(f"{scenario.noise_factor:.12g}"): scenario}
    if scenario.noise != 1:
        with contextlib.suppress(InputError):  # Then it never was a factor.
            by_factor[scenario.noise] = scenario.but(noise=scenario.noise * scenario.arrays.noise_level)
    arrays = {"digest": scenario.data_digest} if naming_arrays else {}
    plans = {}
    for factor, former in by_factor.items():
        settings = scenario.settings | {"noise": factor, "question": "all"} | arrays
        plans[_hashed(plan, f"Tabulated({_listed(settings)})")] = replace(plan, scenario=former)
    return plans
