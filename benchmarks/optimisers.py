"""Ten AVO receivers by each optimiser, beside the paper's best on the same samples; and three by
some.
"""

import time

import numpy as np

import bedcore
from bedcore.api.options import plan_of
from bedcore.optimisers import optimised
from bedcore.scenarios.published import AVO_TEN

TARGETS = {
    "construction": 3,
    "exchange": 10,
    "gradient": 30,
    "annealing": None,
    "destruction": None,
}
TARGETS |= {"genetic": None, "bayesian": None, "mcmc": None}


def main() -> None:
    def precise(design: tuple[float, ...]) -> float:
        return bedcore.eig("avo", design, samples=65_536, effort=2, seed=1000).eig

    print(f"""the paper's best: {precise(AVO_TEN["The paper's best"]):.3f} nats""")
    for name, target in TARGETS.items():
        start = time.perf_counter()
        found = optimised(plan_of("avo", receivers=10, optimiser=name))
        seconds = f"{time.perf_counter() - start:.1f} s" + (f" (target {target})" if target else "")
        print(
            f"{name}: {precise(found.design):.3f} nats, {seconds}, {found.evaluations:,} forward "
            "evaluations"
        )
        if found.trace.paths is not None:
            print(
                f"  from the even start alone: {precise(tuple(found.trace.paths[0, -1])):.3f} nats"
            )
    for name in ("exchange", "genetic", "bayesian", "mcmc"):
        runs = [
            optimised(plan_of("avo", receivers=3, optimiser=name, seed=seed)) for seed in range(5)
        ]
        worth = [precise(each.design) for each in runs]
        print(
            f"three receivers, five seeds, {name}: {min(worth):.3f} to {max(worth):.3f} nats, "
            f"{np.median([each.seconds for each in runs]):.1f} s, {runs[0].trace.scored:,} designs "
            "scored"
        )


if __name__ == "__main__":
    main()
