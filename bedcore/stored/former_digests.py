"""The digests of studies that releases up to 18c9ac8 stored.

Each is the hash of a text, and that text is a stored format. So it is spelt out here, and never
changes. The studies in tests/stored hold it to that.
"""

import contextlib
import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from bedcore.arrays import Position
from bedcore.errors import InputError
from bedcore.estimators.precision import allowed_miss
from bedcore.own.scenario import OwnProblem
from bedcore.own.tabulated import Tabulated
from bedcore.plan import Plan
from bedcore.results.study import TRUTH_SAMPLES, Row, reference_design, truth
from bedcore.scenarios.base import Scenario

_CLASSES = {
    "avo": "Avo",
    "co2": "Co2",
    "dn-failure": "DnFailure",
    "source-location": "SourceLocation",
}
OLD_MISS = 0.012
"""Nats for each receiver, by which the referee of releases up to 18c9ac8 could be out for a weak
signal.
"""
OLD_CEILING = 25
"""Effective samples, below which that referee read low without limit."""


def listed(values: dict[str, Any]) -> str:
    """Settings, as the text has them."""
    return ", ".join(f"{name}={value!r}" for name, value in values.items())


def hashed(plan: Plan, scenario: str) -> str:
    """The estimator, the samples and the seed differ from row to row, so they are left at fixed
    values.
    """
    method, constraints = plan.method, plan.constraints
    text = (
        f"Plan(scenario={scenario}, method=Method(estimator='quadrature', samples=None, seed=0, "
        f"effort={method.effort!r}, components={method.components!r}, width={method.width!r}), "
        f"receivers={plan.receivers!r}, optimiser={plan.optimiser!r}, "
        f"constraints=Constraints(existing={constraints.existing!r}, "
        f"exclude={constraints.exclude!r}, spacing={constraints.spacing!r}), own_design=())"
    )
    # The letter keeps it text in a spreadsheet.
    return "s" + hashlib.sha256(text.encode()).hexdigest()[:12]


def former_digest(plan: Plan) -> str:
    """Of any scenario but a site or a network, which `seismic.studies` spells."""
    scenario, data = plan.scenario, plan.scenario.data_digest
    if isinstance(scenario, OwnProblem):
        return hashed(plan, f"Own({listed(scenario.settings | {'question': ''})}, digest={data!r})")
    if isinstance(scenario, Tabulated):
        level = scenario.arrays.noise_level
        return hashed(
            plan, f"Tabulated({listed(scenario.settings)}, noise_level={level!r}, digest={data!r})"
        )
    if scenario.name in _CLASSES and type(scenario).__module__.startswith("bedcore."):
        return hashed(plan, f"{_CLASSES[scenario.name]}({listed(scenario.settings)})")
    text = repr(scenario)  # A user's own class.
    return hashed(plan, text if data in text else text + data)


def with_noise_as_factor(plan: Plan, naming_arrays: bool) -> dict[str, Plan]:
    """By their digests, the plans of `from_arrays` that this request may have stored while `noise=`
    multiplied.

    The request may have been rewritten since, or not. A factor of 1 is what a study with no
    `noise=` stored. The earliest digests, without `naming_arrays`, are the same for any arrays, so
    they prove too little.
    """
    scenario = plan.scenario
    if not isinstance(scenario, Tabulated):
        return {}
    by_factor = {float(f"{scenario.noise_factor:.12g}"): scenario}
    if scenario.noise != 1:
        with contextlib.suppress(InputError):  # Then it never was a factor.
            by_factor[scenario.noise] = scenario.but(
                noise=scenario.noise * scenario.arrays.noise_level
            )
    arrays = {"digest": scenario.data_digest} if naming_arrays else {}
    plans = {}
    for factor, former in by_factor.items():
        settings = scenario.settings | {"noise": factor, "question": "all"} | arrays
        plans[hashed(plan, f"Tabulated({listed(settings)})")] = replace(plan, scenario=former)
    return plans


def _could_have_scored(scenario: Scenario, design: Sequence[Position], stored: float) -> bool:
    """Whether an earlier release's referee could have given this table's design the `stored`
    nats.
    """
    now = truth(scenario, design)
    margin = OLD_MISS * len(design) + allowed_miss(stored) + 3 * now.stderr
    ran_out_of_samples = stored > math.log(
        (scenario.problem.prior.size or TRUTH_SAMPLES) / OLD_CEILING
    )
    return stored - margin <= now.eig and (ran_out_of_samples or now.eig <= stored + margin)


def is_of_these_arrays(plan: Plan, rows: list[Row]) -> bool:
    """For rows whose digest leaves the arrays out: whether the referee still gives the scores that
    they hold.
    """
    candidates = plan.scenario.candidates
    stored = [(reference_design(plan), rows[0].reference_eig)]
    for text, true_eig in list({row.design: row.true_eig for row in rows}.items())[:4]:
        try:
            matches = [candidates[np.abs(candidates - each) <= 0.0501] for each in json.loads(text)]
        except (TypeError, ValueError):
            return False
        if not all(map(len, matches)):
            return False
        if all(len(each) == 1 for each in matches):
            # Else the rounding in the file has hidden which it was.
            stored.append(([*plan.existing, *np.concatenate(matches).tolist()], true_eig))
    return all(_could_have_scored(plan.scenario, design, eig) for design, eig in stored)
