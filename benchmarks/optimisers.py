"""Ten AVO receivers by each optimiser, beside the paper's best on the same samples."""

import time

import bedcore
from bedcore.scenarios.published import AVO_TEN

TARGETS = {"construction": 3, "exchange": 10, "gradient": 30, "annealing": None, "destruction": None}


def main() -> None:
    def precise(design: tuple[float, ...]) -> float:
        return bedcore.eig("avo", design, samples=65_536, effort=2, seed=1000).eig

    print(f"""the paper's best: {precise(AVO_TEN["The paper's best"]):.3f} nats""")
    for name, target in TARGETS.items():
        start = time.perf_counter()
        found = bedcore.design("avo", 10, optimiser=name)
        seconds = f"{time.perf_counter() - start:.1f} s" + (f" (target {target})" if target else "")
        print(f"{name}: {precise(found.design):.3f} nats, {seconds}, {found.evaluations:,} forward evaluations")
        if found._trace.paths is not None:
            print(f"  from the even start alone: {precise(tuple(found._trace.paths[0, -1])):.3f} nats")


if __name__ == "__main__":
    main()
