"""Do posteriors and stated errors hold up against simulated surveys, at both ends of the noise slider?"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

import bedcore
from bedcore import posterior
from bedcore.arrays import generator
from bedcore.scenarios import SCENARIOS

CASES = [(name, factor, receivers) for name in SCENARIOS for factor in (0.1, 10) for receivers in (1, 10)]


@dataclass(frozen=True)
class Calibration:
    """For one quantity."""

    covered: float
    """The share of surveys whose central 90% interval held the truth."""
    stated: float
    missed: float
    """The root-mean-square miss of the posterior mean."""
    missed_stderr: float


def calibration(name: str, factor: float, receivers: int, surveys: int) -> Iterator[Calibration]:
    scenario = bedcore.scenario(name, noise=factor * SCENARIOS[name]().noise)
    design = bedcore.design(scenario, receivers).design
    truths, rng = scenario.sample_prior(surveys, generator(0, "truths")), generator(0, "noise")
    noise = scenario.noise * rng.standard_normal((receivers, surveys))
    ranks, misses = [], []
    for truth, observed in zip(truths, (scenario.forward(truths, np.array(design)) + noise).T, strict=True):
        found = posterior.given(scenario, design, truth, observed, posterior.SAMPLES, 0)
        ranks.append(found.weights @ (found.samples < truth))
        misses.append(found.mean - truth)
    for quantity, stated in zip(scenario.asked, bedcore.accuracy(scenario, design).errors, strict=True):
        squares = np.array(misses)[:, quantity.column] ** 2
        missed, covered = np.sqrt(squares.mean()), np.mean(np.abs(np.array(ranks)[:, quantity.column] - 0.5) < 0.45)
        yield Calibration(float(covered), stated, missed, squares.std() / np.sqrt(surveys) / (2 * missed))


def main() -> None:
    print(
        "| scenario | noise factor | receivers | 90% interval holds | stated error | rms miss |\n|---|---|---|---|---|---|"
    )
    for case in CASES:
        for each in calibration(*case, surveys=1000):
            figures = f"{each.covered:.1%} | {each.stated:.3g} | {each.missed:.3g} ± {each.missed_stderr:.2g}"
            print("|", *(f"{part} |" for part in (*case, figures)), flush=True)


if __name__ == "__main__":
    main()
