"""A design's sites and fibres, as the rows of tables."""

from collections.abc import Sequence

from bedcore.arrays import Position
from bedcore.seismic.fieldwork import Sites, points_of
from bedcore.seismic.network.instruments import fibres_in
from bedcore.seismic.network.scenario import Network

COLUMNS = {
    "name": ("Site", "{}"),
    "type": ("Type", "{}"),
    "latitude": ("Latitude (°)", "{:.5f}"),
    "longitude": ("Longitude (°)", "{:.5f}"),
    "x": ("East (m)", "{:z,.0f}"),
    "y": ("North (m)", "{:z,.0f}"),
    "elevation": ("Elevation (m)", "{:z,.0f}"),
    "burial": ("Below ground (m)", "{:z,.0f}"),
}
"""For each key of a site, its heading and its format."""


def site_rows(sites: Sites) -> list[dict[str, str]]:
    """A fibre has one for each corner."""
    points = [point for site in sites for point in points_of(site)]
    hidden = set()
    if not any(point["burial"] for point in points):
        hidden.add("burial")
    if any(point["x"] == point.get("longitude") for point in points):
        # They would only repeat the degrees.
        hidden |= {"x", "y"}
    shown = {key: column for key, column in COLUMNS.items() if key not in hidden}
    return [
        {
            heading: style.format(point[key])
            for key, (heading, style) in shown.items()
            if key in point
        }
        for point in points
    ]


def fibre_rows(scenario: Network, receivers: Sequence[Position]) -> list[dict[str, str]]:
    """One for each fibre among the `receivers`. They show how a file of routes was read."""
    space = scenario.make_space()
    rows = []
    for fibre in fibres_in(receivers):
        route = space.route(fibre)
        [channels] = space.sizes([fibre])
        heights = -route.path[:, 2]
        rows.append(
            {
                "Fibre": route.name or "The cable",
                "Length (m)": f"{route.length:,.0f}",
                "Channels": str(channels),
                "Elevations (m)": f"{heights.min():z,.0f} to {heights.max():z,.0f}",
            }
        )
    return rows
