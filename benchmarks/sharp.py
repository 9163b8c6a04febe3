"""The EIG and the errors at low noise, over several seeds, against brute force."""

import numpy as np

import bedcore
from benchmarks.reference import SHARP

SEEDS = range(12)


def main() -> None:
    print(
        "| scenario | settings | receivers | brute force | mean | spread | stderr | errors, worst "
        "| seconds |"
    )
    print("|---" * 9 + "|")
    for name, options, design, eig, errors in SHARP:
        results = [bedcore.eig(name, design, **options, seed=seed) for seed in SEEDS]
        ratios = (
            np.array(
                [bedcore.accuracy(name, design, **options, seed=seed).errors for seed in SEEDS]
            )
            / errors
            - 1
        )
        values, stderr, seconds = np.array(
            [(each.eig, each.stderr, each.seconds) for each in results]
        ).T
        nats = (f"{value:.3f}" for value in (eig, values.mean(), values.std(ddof=1), stderr.mean()))
        cells = (
            name,
            ", ".join(map(str, options.values())),
            len(design),
            *nats,
            f"{max(ratios.flat, key=abs):+.1%}",
        )
        print("|", *(f"{cell} |" for cell in (*cells, f"{np.median(seconds):.1f}")), flush=True)


if __name__ == "__main__":
    main()
