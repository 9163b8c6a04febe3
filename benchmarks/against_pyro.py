"""A 200-candidate AVO curve with one receiver fixed, beside Pyro's nmc_eig at N = M = 2,000.

The physics is left out of every time: Pyro looks its data up in a table too.
"""

import statistics
import time

import numpy as np
import pyro
import pyro.distributions as distributions
import torch
from pyro.contrib.oed.eig import nmc_eig

import bedcore
from bedcore.arrays import Array

FIXED, SIZE = 971.0, 2000


def pyro_curve(indices: Array) -> tuple[Array, float]:
    """At these candidates, with the median seconds for one."""
    scenario = bedcore.scenario("avo")
    data = torch.from_numpy(scenario.table([scenario.candidates, [FIXED]], 2**16, 1).data)

    def model(design: torch.Tensor) -> None:
        with pyro.plate_stack("designs", design.shape[:-1]):
            quantile = pyro.sample("m", distributions.Uniform(0.0, 1.0))
            mean = rows[(quantile * (len(rows) - 1)).long()]
            pyro.sample("d", distributions.Normal(mean, scenario.noise).to_event(1))

    pyro.set_rng_seed(0)
    pyro.enable_validation(False)
    values, seconds = [], []
    for index in indices:
        rows, start = data[[-1, index]].T.contiguous(), time.perf_counter()
        values.append(float(nmc_eig(model, torch.zeros(1, 2), ["d"], ["m"], N=SIZE, M=SIZE)))
        seconds.append(time.perf_counter() - start)
    return np.array(values), statistics.median(seconds)


def main() -> None:
    indices = np.arange(200)
    # Independent of quadrature: nested Monte Carlo with 8 times the samples, averaged over two
    # seeds.
    truth = np.mean(
        [
            bedcore.curve("avo", [FIXED], estimator="nmc-reuse", samples=16 * SIZE, seed=seed).eig
            for seed in (8, 9)
        ],
        axis=0,
    )
    values, each = pyro_curve(indices)
    print(
        f"Pyro nmc_eig: {200 * each:.1f} s, rms error {np.sqrt(np.mean((values - truth) ** 2)):.4f}"
    )
    for name, samples, target in (("quadrature", None, 200), ("nmc-reuse", 2 * SIZE, 25)):
        curves = [
            bedcore.curve("avo", [FIXED], estimator=name, samples=samples, seed=seed)
            for seed in range(7)
        ]
        seconds = statistics.median(curve.seconds for curve in curves)
        error = np.sqrt(np.mean([(curve.eig - truth) ** 2 for curve in curves]))
        print(
            f"{name}: {seconds:.3f} s, rms error {error:.4f}, "
            f"{200 * each / seconds:,.0f} times faster (target {target})"
        )


if __name__ == "__main__":
    main()
