"""Prints the table of docs/validation.md. It needs `bedcore marmousi2` to have run."""

import bedcore
from benchmarks.reference import VALUES


def main() -> None:
    print(
        "| scenario | settings | design (m) | reference | bedcore | difference |\n"
        "|---|---|---|---|---|---|"
    )
    for name, options, design, expected in VALUES:
        eig = bedcore.eig(name, design, **options).eig
        settings = ", ".join(
            value if key != "noise_profile" else f"{value} noise" for key, value in options.items()
        )
        places = " ".join(f"{position:.0f}" for position in design)
        print(
            f"| {name} | {settings} | {places} | {expected:.3f} | {eig:.3f} | "
            f"{eig - expected:+.3f} |"
        )


if __name__ == "__main__":
    main()
