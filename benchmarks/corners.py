"""The four scenario pages at the ends of their sliders, against nested Monte Carlo that uses only
their physics.

Every corner is tried, except on the CO₂ page, whose 2^28 corners are sampled. For each, the default
search finds a design, and its EIG and chance are held against the independent value. That value is
a pair of bounds, with the truth among the inner samples and without, so a miss is the distance
outside them, less the bounds' own scatter.
"""

import argparse
import itertools
import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import special
from scipy.spatial.distance import cdist

import bedcore
from benchmarks.closed_forms import allowed_miss

QUESTIONS = {
    "avo": ("all", "above:1000", "above:3750", "above:8000"),
    "co2": ("all", "saturation", "above:0.01", "above:0.5", "above:0.99"),
    "source-location": ("all", "epicentre", "depth"),
    "dn-failure": ("all", "epicentre", "depth"),
}
OUTER, INNER = 2048, 2**14


def corners(name: str, most: int, rng: np.random.Generator) -> Iterator[dict[str, Any]]:
    """Up to `most` of them, with the receivers among the settings."""
    scenario = bedcore.scenario(name)
    ends: dict[str, Any] = {
        "noise": (scenario.noise / 10, scenario.noise * 10),
        "question": QUESTIONS[name],
    }
    for setting, about in scenario.about_settings.items():
        if "options" in about:
            ends[setting] = [each for each in about["options"] if each != "marmousi2"]
        elif "low" in about:
            ends[setting] = (about["low"], about["high"])
    ends["receivers"] = (1, 10)
    if math.prod(map(len, ends.values())) <= most:
        yield from (
            dict(zip(ends, values, strict=True)) for values in itertools.product(*ends.values())
        )
    else:
        yield from (
            {name: each[rng.integers(len(each))] for name, each in ends.items()}
            for _ in range(most)
        )


def bounds(scenario: bedcore.Scenario, design: Any) -> tuple[float, float, float] | None:
    """A lower and an upper reading of the EIG, and their standard error.

    None for a continuous question.
    """
    if scenario.kind == "continuous":
        return None
    rng, positions = np.random.default_rng(1), np.array(design, float)
    samples = scenario.sample_prior(OUTER + INNER, rng)
    truths, inner = np.split(
        scenario.forward(samples, positions).T / scenario.noise_at(positions), [OUTER]
    )
    is_heavy = scenario.noise_shape != "gaussian"
    noise = (
        rng.standard_t(4, truths.shape) / math.sqrt(2)
        if is_heavy
        else rng.standard_normal(truths.shape)
    )
    answers = scenario.target(samples)[:, 0]
    low, high = [], []
    for run in np.split(np.arange(OUTER), 32):
        observed = truths[run] + noise[run]
        if is_heavy:
            logs = sum(
                -2.5 * np.log1p((observed[:, [k]] - inner[:, k]) ** 2 / 2)
                for k in range(len(positions))
            )
            own = -2.5 * np.log1p(noise[run] ** 2 / 2).sum(axis=1)
        else:
            logs, own = (
                -0.5 * cdist(observed, inner, "sqeuclidean"),
                -0.5 * (noise[run] ** 2).sum(axis=1),
            )
        peak = np.max(logs, axis=1)
        weights = np.exp(np.maximum(logs - peak[:, None], -60))
        evidence = peak + np.log(weights.sum(axis=1))
        with_truth = np.logaddexp(evidence, own)
        if scenario.kind == "all":
            low.append(own - with_truth + math.log(INNER + 1))
            high.append(own - evidence + math.log(INNER))
            continue
        # Weighting overrates what is known, and the truth's own answer under those weights
        # underrates it.
        prior = answers.mean()
        yes = (weights @ answers[OUTER:] / weights.sum(axis=1)).clip(1e-9, 1 - 1e-9)
        high.append(
            special.rel_entr(yes, prior) + special.rel_entr(1 - yes, 1 - prior)
            if 0 < prior < 1
            else 0 * yes
        )
        is_resolved = (weights**2).sum(axis=1) < 0.01 * weights.sum(axis=1) ** 2
        low.append(high[-1] * is_resolved)
    lower, upper = np.concatenate(low), np.concatenate(high)
    return float(lower.mean()), float(upper.mean()), float(lower.std() / math.sqrt(OUTER))


def report(name: str, settings: dict[str, Any]) -> str:
    """One line of a table."""
    began, receivers = time.process_time(), settings.pop("receivers")
    scenario = bedcore.scenario(name, **settings)
    about = (
        f"{name} | {receivers} | {scenario.noise:g} | {scenario.noise_shape} | {scenario.question}"
    )
    try:
        found = bedcore.design(scenario, receivers)
        before, after = bedcore.accuracy(scenario, []), bedcore.accuracy(scenario, found.design)
    except bedcore.InputError as error:
        return f"| {about} | refused: {error} | {settings} |"
    seconds, faults = time.process_time() - began, [*found.warnings, *after.warnings]
    if after.chance is not None and before.chance is not None and after.chance < before.chance:
        faults.append("The chance is below the prior's.")
    if max(np.divide(after.errors, before.errors)) > 1.05:
        faults.append("An error is above the prior's.")
    miss = 0.0
    if reference := bounds(scenario, found.design):
        low, high, stderr = reference
        miss = max(low - found.eig - 2 * stderr, found.eig - high - 2 * stderr, 0) / allowed_miss(
            found.eig
        )
    details = f"{faults} {reference} {settings}" if faults or miss > 1 or seconds > 20 else ""
    return (
        f"| {about} | {found.eig:.4f} ± {found.stderr:.4f} | {miss:.1f} | {seconds:.1f} | "
        f"{details} |"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("scenarios", nargs="*", default=list(QUESTIONS))
    parser.add_argument("--most", type=int, default=512, help="corners of each scenario")
    given = parser.parse_args()
    print(
        "| scenario | receivers | noise | shape | question | EIG | miss / allowed | seconds | |",
        "|---" * 9 + "|",
        sep="\n",
    )
    for name in given.scenarios:
        for settings in corners(name, given.most, np.random.default_rng(0)):
            print(report(name, settings), flush=True)


if __name__ == "__main__":
    main()
