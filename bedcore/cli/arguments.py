"""The command line's options. Values stay text here, and the engine checks them."""

import argparse
import re
from importlib import metadata
from typing import Any, NoReturn

from bedcore.errors import InputError, quoted
from bedcore.estimators import REGISTRY
from bedcore.files.reading import SEVERAL_FILES
from bedcore.optimisers import OPTIMISERS
from bedcore.scenarios import SCENARIOS

SHARED = {
    "estimator": ", ".join(REGISTRY),
    "question": (
        "all (default); epicentre or depth; saturation; above:T; or for your own problem "
        "NAME,NAME,..."
    ),
    "noise": "standard deviation: seconds for locations, amplitude for avo and co2; "
    "on a problem's dict or function, a factor",
    "noise-shape": "gaussian or heavy-tailed",
    "samples": "prior samples in all; each estimator has its own default",
    "seed": "the same seed gives the same result (default 0)",
    "effort": "multiplies training steps and simulated data sets (default 1)",
    "components": "Gaussians in a learned mixture (default 8)",
    "width": "units in each layer of a network (default 64)",
    "model": "synthetic, marmousi2, or a velocity file for a site or network",
    "prior": "wells or broad",
    "noise-profile": "uniform or wells",
    "existing": "X,X,... of receivers that are already there; X,Y;X,Y for a network",
}
SEARCH = {
    "receivers": "how many new receivers (default 2)",
    "optimiser": ", ".join(OPTIMISERS),
    "spacing": "the least distance between receivers, in metres",
}
NETWORK = {
    "terrain": "elevations, as GeoTIFF, ESRI ASCII or SRTM .hgt; several tiles, a zip or a folder",
    "area": "where candidates lie on a grid, edges included",
    "candidates": "a list of sites to choose among instead",
    "forbidden": "polygons where none may go: GeoJSON, KML, shapefiles or GeoPackages",
    "allowed": "polygons where all must go",
    "example": "volcano (default) or storage: what stands in if no file is given",
    "zone": (
        "where a requirement holds: X,Y,RADIUS, corners X,Y;X,Y;..., or polygons; by default, the "
        "expected events"
    ),
    "fibre": "the routes of fibres that exist: a table of corners, or lines in GeoJSON or KML",
    "routes": "routes for a new fibre, of which design chooses the best",
}
NETWORK_SETTINGS = {
    "velocities": "how well they are known: regional (default), corrected or exact",
    "magnitude": "of the events; without it, every station picks",
    "within": (
        "metres by which an epicentre may miss; the share of events that do no worse is then "
        "reported"
    ),
    "share": (
        "such as 0.9: design finds the fewest new stations that reach it, up to --receivers or 20"
    ),
    "zone-depths": "TOP,BOTTOM in metres below sea level",
    "one-down": "the share must hold with any one station down",
    "amplitudes": (
        "stations read amplitudes too; for tremor, which has no picks, use --set phases=none"
    ),
    "arrays": "how many of the new receivers are arrays",
    "cable-length": (
        "metres of new fibre that design lays; it then adds stations only with --receivers"
    ),
    "cable-start": "X,Y or a station's name; without it, the search chooses",
    "channel-spacing": "metres between a fibre's channels (default 500)",
    "budget": "design chooses the kinds too, with up to --receivers or 20 stations; "
    "--set station_cost, array_cost and fibre_cost (for 1 km) give the prices",
}
FLAGS = ("one-down", "amplitudes")


class _Once(argparse.Action):
    """Stores an option's value. argparse's own action would drop all but the last of several."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, values: Any, option: str | None = None
    ) -> None:
        earlier = getattr(namespace, self.dest)
        if earlier is not None and earlier != values:
            parser.error(
                f"{option} takes one value, but was given {quoted(earlier)} and then "
                f"{quoted(values)}"
            )
        setattr(namespace, self.dest, values)


class Parser(argparse.ArgumentParser):
    """It raises an `InputError` where argparse would exit."""

    def __init__(self, **settings: Any) -> None:
        # Abbreviations would turn ambiguous, and break scripts, as options are added.
        super().__init__(allow_abbrev=False, **settings)
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        """With a pointer to the help."""
        raise InputError(f"{message}. See {self.prog} --help.")


def joined_negatives(arguments: list[str]) -> list[str]:
    """argparse takes a value such as -500,200 for an option, unless it is joined to its own."""
    joined: list[str] = []
    for argument in arguments:
        if (
            joined
            and re.fullmatch(r"--[\w-]+", joined[-1])
            and re.match(r"-(\.?\d|inf|nan)", argument)
        ):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined


def one_file_each(arguments: list[str]) -> list[str]:
    """Repeats an option for each file that follows it. argparse's lists would swallow a scenario
    that comes next.
    """
    spread: list[str] = []
    for argument in arguments:
        follows_a_file = len(spread) > 1 and spread[-2] in [f"--{part}" for part in SEVERAL_FILES]
        if follows_a_file and argument != "network" and not argument.startswith("-"):
            spread.append(spread[-2])
        spread.append(argument)
    return spread


def parser() -> Parser:
    """For all the commands."""
    top = Parser(
        prog="bedcore",
        description="Where should the sensors go? Positions are metres; EIG is in nats.",
    )
    top.add_argument(
        "--version", action="version", version=f"bedcore {metadata.version('bedcore')}"
    )
    commands = top.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        each = commands.add_parser(name, help=summary, description=summary)
        if name != "app":
            each.add_argument("--json", action="store_true", help="print one JSON object")
        return each

    def on_scenario(name: str, summary: str, searches: bool = False) -> argparse.ArgumentParser:
        each = command(name, summary)
        each.add_argument(
            "scenario",
            metavar="SCENARIO",
            help=(
                f"{', '.join(SCENARIOS)}, site, network, a saved scenario file, or a problem's .py "
                "file"
            ),
        )
        for option, meaning in (SHARED | (SEARCH if searches else {})).items():
            each.add_argument(f"--{option}", help=meaning)
        if searches:
            each.add_argument(
                "--exclude", action="append", metavar="FROM:TO", help="a stretch where none may go"
            )
        each.add_argument(
            "--set", action="append", default=[], metavar="NAME=VALUE", help="any other setting"
        )
        own = each.add_argument_group("your own site")
        own.add_argument("--stations", metavar="FILE", help="existing and candidate stations")
        own.add_argument("--events", metavar="FILE", help="a catalogue of past events")
        own.add_argument(
            "--gaussian",
            action="append",
            default=[],
            metavar="X,Z,LONG,SHORT",
            help="expected events",
        )
        own.add_argument(
            "--read",
            action="append",
            default=[],
            metavar="FILE.OPTION=VALUE",
            help="such as model.length_unit=km",
        )
        network = each.add_argument_group(
            "a network",
            "Positions are X,Y;X,Y in the stations' own coordinates: metres east and north, or "
            "longitude and latitude. An array is X,Y,array and a cable X,Y,fibre,X,Y,... through "
            "its corners. A --gaussian is X,Y,DEPTH,HORIZONTAL_SD,VERTICAL_SD. --set takes phases, "
            "background, step, slope, ground, minimise (stations or cost), and the other settings "
            "of docs/networks.md. The background is nanometres of horizontal displacement, "
            "Wood-Anderson filtered at gain 1.",
        )
        for option, meaning in NETWORK.items():
            not_files = {"area": "WEST,EAST,SOUTH,NORTH", "example": "NAME", "zone": "ZONE"}
            metavar = not_files.get(option, "FILE")
            as_list: dict[str, Any] = {"action": "append"} if option in SEVERAL_FILES else {}
            network.add_argument(f"--{option}", metavar=metavar, help=meaning, **as_list)
        for option, meaning in NETWORK_SETTINGS.items():
            as_flag: dict[str, Any] = (
                {"action": "store_const", "const": "yes"} if option in FLAGS else {}
            )
            network.add_argument(f"--{option}", help=meaning, **as_flag)
        return each

    app = command(
        "app",
        "Serve the dashboard. With FILE.py, it opens on that file's problem. Other options go to "
        "Streamlit, such as --server.port 8600.",
    )
    app.usage = "bedcore app [-h] [--classroom] [FILE.py ...]"
    app.add_argument(
        "--classroom", action="store_true", help="let other computers on the network connect"
    )
    on_scenario("eig", "The EIG of a design.").add_argument(
        "--design",
        metavar="X,X,...",
        help="a network may do without, to score the stations that exist",
    )
    on_scenario("curve", "The EIG with one more receiver, at each candidate.").add_argument(
        "--fixed", metavar="X,X,..."
    )
    on_scenario("design", "The best design.", searches=True).add_argument(
        "--export",
        action="append",
        default=[],
        metavar="FILE",
        help="write the sites: .csv, .geojson, .kml or .txt",
    )
    export = on_scenario(
        "export",
        "Write a live page in one HTML file, which needs no server. With lessons as the SCENARIO, "
        "write all the lessons as a web site.",
        searches=True,
    )
    export.add_argument(
        "--out",
        metavar="PATH",
        help="the file (default SCENARIO.html), or the lessons' folder (default lessons)",
    )
    study = on_scenario("study", "Estimators compared over budgets and seeds.", searches=True)
    study.add_argument("--estimators", metavar="A,B,...", help="default: all that do not train")
    study.add_argument("--budgets", metavar="N,N,...", help="sample counts (default 256,1024,4096)")
    study.add_argument("--seeds", help="how many seeds, counting up from --seed (default 3)")
    study.add_argument(
        "--out", metavar="FILE", help="the CSV to write or resume (default SCENARIO-study.csv)"
    )
    study.add_argument("--workers", help="local processes (default: one for each core)")
    study.add_argument("--scheduler", metavar="ADDRESS", help="a Dask scheduler to use instead")
    calibrate = command("calibrate", "Fit a network's errors and detection to its own picks.")
    calibrate.add_argument("--model", metavar="FILE", help="the 1-D velocity model")
    calibrate.add_argument(
        "--stations", metavar="FILE", required=True, help="the stations that made the picks"
    )
    calibrate.add_argument(
        "--picks",
        metavar="FILE",
        help="QuakeML, hypoDD phases, or a table: event,station,phase,time",
    )
    calibrate.add_argument(
        "--events", metavar="FILE", help="their catalogue; QuakeML and hypoDD phases hold both"
    )
    calibrate.add_argument(
        "--read", action="append", default=[], metavar="FILE.OPTION=VALUE", help="as for a network"
    )
    calibrate.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="the magnitude scale"
    )
    marmousi2 = command("marmousi2", "Download the Marmousi2 model into the cache.")
    marmousi2.add_argument(
        "--from", dest="copy", metavar="FILE", help="a copy at hand: zip, tar.gz or SEG-Y"
    )
    inspect = command("inspect", "What a file holds, and what was assumed in reading it.")
    inspect.add_argument("file", metavar="FILE")
    inspect.add_argument(
        "--kind", help="model, stations, events, terrain, polygons or fibre, if it is misjudged"
    )
    inspect.add_argument(
        "--read", action="append", default=[], metavar="OPTION=VALUE", help="such as length_unit=km"
    )
    command(
        "prepare",
        "Compile, and solve the built-in travel times, so that the dashboard starts quickly.",
    )
    return top
