"""Whether a learned estimator's standard error is its spread over seeds. docs/estimators.md has its
figures.
"""

import argparse

import numpy as np
from threadpoolctl import threadpool_limits

import bedcore
from bedcore.estimators import REGISTRY

DESIGNS = {"avo": (971, 1193), "source-location": (7311, 9984)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=10)
    seeds = range(parser.parse_args().seeds)
    print("| estimator |", *(f"{scenario}: spread, standard error |" for scenario in DESIGNS))
    print("|---" * (1 + len(DESIGNS)) + "|")
    for name in (name for name, entry in REGISTRY.items() if entry.trains):
        cells = []
        for scenario, design in DESIGNS.items():
            with threadpool_limits(1):
                results = [
                    bedcore.eig(scenario, design, estimator=name, seed=seed) for seed in seeds
                ]
            spread = np.std([each.eig for each in results], ddof=1)
            stderr = np.sqrt(np.mean([each.stderr**2 for each in results]))
            cells.append(f"{spread:.3f}, {stderr:.3f} |")
        print(f"| {name} |", *cells, flush=True)


if __name__ == "__main__":
    main()
