"""How long a world of polygons takes to read and to clip to a network's region."""

import argparse
import json
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import shapely

import bedcore

PLACES = {"a coast": (25, -41), "the date line": (180, -17), "the South Pole": (0, -89.9)}


def island(
    longitude: float, latitude: float, radius: float, vertices: int, rng: np.random.Generator
) -> Any:
    """With a ragged coast. All are degrees."""
    bearings = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    radii = radius * (1 + 0.05 * np.sin(40 * bearings) + rng.normal(0, 3 / vertices, vertices))
    return shapely.Polygon(
        np.column_stack([longitude + radii * np.cos(bearings), latitude + radii * np.sin(bearings)])
    )


def made_up_worlds(folder: Path) -> list[Path]:
    """Its land, and its ocean as one polygon with holes.

    Each has 500,000 vertices, a fifth on one continent.
    """
    rng = np.random.default_rng(0)
    spots = [(x, y) for x in np.linspace(-179, 179, 200) for y in np.linspace(-70, -10, 20)]
    continent = island(25, -11, 30, 100_000, rng)
    free = [spot for spot in spots if not continent.intersects(shapely.Point(spot).buffer(1))]
    land = [continent, *(island(*spot, 0.5, 400_000 // len(free), rng) for spot in free)]
    ocean = shapely.Polygon(
        shapely.box(-180, -90, 180, 90).exterior, [each.exterior for each in land]
    )
    for name, world in (("land", shapely.MultiPolygon(land)), ("ocean", ocean)):
        (folder / f"{name}.geojson").write_text(json.dumps(shapely.geometry.mapping(world)))
    return [folder / "land.geojson", folder / "ocean.geojson"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "files", nargs="*", type=Path, help="such as Natural Earth's; by default, a made-up world"
    )
    with tempfile.TemporaryDirectory() as folder:
        bedcore.network()
        for file in parser.parse_args().files or made_up_worlds(Path(folder)):
            for name, place in PLACES.items():
                start = time.perf_counter()
                notes = bedcore.network(
                    gaussians=[(*place, 15_000, 10_000, 1000)], forbidden=file
                ).notes
                counts = next(note for note in notes if "in a forbidden polygon" in note)
                print(
                    f"{time.perf_counter() - start:4.1f} s  {file.name} at {name}. {counts}",
                    flush=True,
                )


if __name__ == "__main__":
    main()
