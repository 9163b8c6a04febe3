"""Do posteriors and stated errors hold up against simulated surveys, at both ends of the noise
slider?
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import stats

import bedcore
from bedcore.arrays import generator
from bedcore.results import posterior
from bedcore.scenarios import SCENARIOS

POOL, RARE = 16_384, 64
CASES = [
    (name, factor, receivers) for name in SCENARIOS for factor in (0.1, 10) for receivers in (1, 10)
]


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
    rng, columns = generator(0, "calibration"), [quantity.column for quantity in scenario.asked]
    # Rare truths can hold most of the error. So after the ordinary surveys come all of the rarest
    # in a large pool.
    pool = scenario.sample_prior(POOL, rng)
    extremeness = (stats.zscore(pool[:, columns]) ** 2).sum(axis=1)
    rare = extremeness >= np.sort(extremeness)[-RARE]
    truths = np.vstack([pool[:surveys], pool[rare]])
    shares = np.append(~rare[:surveys] / surveys, np.full(rare.sum(), 1 / POOL))
    noise = scenario.noise * stats.norm.ppf(
        stats.qmc.LatinHypercube(receivers, rng=rng).random(len(truths))
    )
    ranks, misses = [], []
    for truth, observed in zip(
        truths, scenario.forward(truths, np.array(design)).T + noise, strict=True
    ):
        found = posterior.given(scenario, design, truth, observed, posterior.SAMPLES, 0)
        ranks.append(found.weights @ (found.samples < truth))
        misses.append(found.mean - truth)
    for column, stated in zip(columns, bedcore.accuracy(scenario, design).errors, strict=True):
        terms = shares * np.array(misses)[:, column] ** 2
        covered = np.mean(np.abs(np.array(ranks)[:surveys, column] - 0.5) < 0.45)
        missed = np.sqrt(terms.sum())
        yield Calibration(
            float(covered), stated, missed, terms.std() * np.sqrt(len(terms)) / (2 * missed)
        )


def main() -> None:
    print(
        "| scenario | noise × | receivers | 90% holds | stated error | rms miss |\n"
        "|---|---|---|---|---|---|"
    )
    for case in CASES:
        for each in calibration(*case, surveys=1000):
            figures = (
                f"{each.covered:.1%} | {each.stated:.3g} | {each.missed:.3g} ± "
                f"{each.missed_stderr:.2g}"
            )
            print("|", *(f"{part} |" for part in (*case, figures)), flush=True)


if __name__ == "__main__":
    main()
