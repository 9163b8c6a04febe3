"""What the greedy choice and a trained policy gain over the best fixed design, and their times."""

import argparse

import bedcore

CASES = (
    ("avo", "all", 2),
    ("avo", "all", 4),
    ("co2", "all", 2),
    ("co2", "all", 4),
    ("co2", "saturation", 4),
    ("source-location", "all", 2),
    ("source-location", "depth", 4),
    ("dn-failure", "all", 2),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    seed = parser.parse_args().seed
    print(
        "| | Receivers | Greedy's gain | Policy's gain | A decision: greedy; policy (ms) | "
        "Training (s) |"
    )
    print("|---" * 6 + "|")
    for name, question, count in CASES:
        fixed, *others = bedcore.tradeoff(
            name, "adaptive", receivers=count, question=question, policy=True, seed=seed
        )
        gains = " | ".join(
            f"{row['eig'] - fixed['eig']:.3f} ± {row['stderr']:.3f}" for row in others
        )
        times = "; ".join(
            f"{1000 * row['decision_seconds']:.{digits}f}" for digits, row in enumerate(others)
        )
        print(
            f"| `{name}`, `{question}` | {count} | {gains} | {times} | "
            f"{others[1]['training_seconds']:.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
