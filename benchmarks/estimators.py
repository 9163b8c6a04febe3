"""The estimators' accuracy and time at their defaults, and what training once for all candidates
saves.
"""

import argparse
import time

import numpy as np

import bedcore
from bedcore import progress
from bedcore.estimators import REGISTRY
from bedcore.scenarios import SCENARIOS


def precise(scenario: str, design: tuple[float, ...]) -> float:
    return bedcore.eig(scenario, design, samples=32_768, seed=1000).eig


def accuracy(name: str, seeds: int) -> None:
    """Over the four scenarios, at each estimator's own two-receiver design."""
    regrets, errors, wrong_side, seconds = [], [], [], []
    for scenario in SCENARIOS:
        reference = precise(scenario, bedcore.design(scenario).design)
        for seed in range(seeds):
            design = bedcore.design(scenario, estimator=name, seed=seed).design
            curve, truth = (
                bedcore.curve(scenario, design[:1], estimator=name, seed=seed),
                precise(scenario, design),
            )
            index = np.searchsorted(curve.positions, design[1])
            regrets.append(reference - truth)
            errors.append(curve.eig[index] - truth)
            wrong_side.append(
                errors[-1]
                / curve.stderr[index]
                * (1 if REGISTRY[name].kind == "lower bound" else -1)
            )
            seconds.append(curve.seconds)
    side = f"{max(wrong_side):+.1f}" if "bound" in REGISTRY[name].kind else ""
    print(
        f"| `{name}` | {min(errors):+.3f} to {max(errors):+.3f} | {max(regrets):.3f} | {side} | "
        f"{np.median(seconds):.2g} | {max(seconds):.2g} |",
        flush=True,
    )


def saving(name: str) -> None:
    """Five candidates are each trained alone, at the least effort that is as tight as the shared
    training.
    """
    previews: list[float] = []
    bedcore.curve("avo", [971], estimator=name, samples=64)
    start = time.perf_counter()
    with progress.listening(
        lambda update: previews.append(time.perf_counter() - start) if update.preview else None
    ):
        curve = bedcore.curve("avo", [971], estimator=name)
    whole, chosen = time.perf_counter() - start, [20, 55, 65, 80, 150]
    sign = 1 if REGISTRY[name].kind == "lower bound" else -1
    for effort in (0.05, 0.1, 0.2, 0.35, 0.5, 0.75, 1, 2):
        alone = [
            bedcore.eig("avo", [971, curve.positions[index]], estimator=name, effort=effort)
            for index in chosen
        ]
        if sign * np.mean([each.eig for each in alone] - curve.eig[chosen]) > -0.005:
            break
    ratio = 200 * np.mean([each.seconds for each in alone]) / curve.seconds
    print(
        f"{name}: first picture {previews[0]:.1f} s, last {whole:.1f} s; "
        f"{ratio:.0f} times faster than one at a time (effort {effort})",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["accuracy", "saving"])
    parser.add_argument("estimators", nargs="*", default=list(REGISTRY))
    parser.add_argument("--seeds", type=int, default=5)
    given = parser.parse_args()
    if given.part == "accuracy":
        print(
            "| estimator | error | design's loss | wrong side (se) | median s | worst s |\n"
            "|---|---|---|---|---|---|"
        )
    for name in given.estimators:
        if given.part == "accuracy":
            accuracy(name, given.seeds)
        elif REGISTRY[name].trains:
            saving(name)


if __name__ == "__main__":
    main()
