"""From a command's options to a scenario, and the options to put over it."""

import os
from argparse import Namespace
from collections.abc import Collection
from typing import Any

from bedcore.api import functions as api
from bedcore.api.options import Request, ScenarioLike, names_files, request_of
from bedcore.cli.arguments import NETWORK, NETWORK_SETTINGS, SEARCH, SHARED
from bedcore.errors import InputError, quoted
from bedcore.own.sources import FileLog


def pairs(items: list[str]) -> dict[str, str]:
    """From the values of --set or --read."""
    found: dict[str, str] = {}
    for item in items:
        if "=" not in item:
            raise InputError(f"{quoted(item)} should be NAME=VALUE.")
        written, _, value = item.partition("=")
        name = written.strip().replace("-", "_")
        if found.setdefault(name, value) != value:
            raise InputError(
                f"{name} is set twice, to {quoted(found[name])} and to {quoted(value)}. Give it "
                "once."
            )
    return found


def _options(given: Namespace) -> dict[str, Any]:
    """Those with a flag of their own, and those of --set."""
    names = [name.replace("-", "_") for name in (*SHARED, *SEARCH, *NETWORK_SETTINGS)]
    options = {name: value for name in names if (value := getattr(given, name, None)) is not None}
    if getattr(given, "exclude", None):
        options["exclude"] = ",".join(given.exclude)
    settings = pairs(given.set)
    # A user's slider may be called area.
    others = () if given.scenario.lower().endswith(".py") else vars(given)
    either_way = {name.replace("-", "_") for name in NETWORK_SETTINGS}
    if own_option := (settings.keys() - either_way) & {
        *names,
        "scenario",
        "design",
        "fixed",
        *others,
    }:
        raise InputError(f"{min(own_option)} is not for --set. See --help for its own option.")
    if twice := [name for name, value in settings.items() if options.get(name, value) != value]:
        raise InputError(f"{twice[0]} is given both by its own option and by --set. Give it once.")
    return options | settings


def scenario_and_options(given: Namespace) -> tuple[ScenarioLike, dict[str, Any]]:
    """A site's or a network's files are read here."""
    options = _options(given)
    own_files = (
        given.stations is not None or given.events is not None or given.gaussian or given.read
    )
    files = {"stations": given.stations, "events": given.events, "read": pairs(given.read)}
    files["gaussians"] = [each.split(",") for each in given.gaussian]
    of_network = {name: value for name in NETWORK if (value := getattr(given, name)) is not None}
    if "zone" in of_network and not names_files(given.zone):
        if len(set(given.zone)) > 1:
            raise InputError(
                "--zone takes one circle or outline. For several, give a file of polygons."
            )
        options["zone"] = of_network.pop("zone")[0]
    if given.scenario == "network":
        if "zone" in of_network and "within" not in options:
            raise InputError(
                "No distance is set with --within, so --zone has no use. Leave it out."
            )
        return api.network(options.pop("model", None), **files, **of_network), options
    if "area" in of_network and os.path.isfile(given.scenario):  # noqa: PTH113
        options["area"] = of_network.pop("area")
    if of_network:
        raise InputError(f"--{min(of_network)} needs the scenario network.")
    if given.scenario == "site":
        return api.site(options.pop("model", None), **files), options
    if own_files:
        raise InputError(
            "--stations, --events, --gaussian and --read need the scenario site, with --model "
            "FILE, or network."
        )
    return given.scenario, options


def request_from(given: Namespace) -> Request:
    """All that a command asks."""
    return request_of(*scenario_and_options(given))


def request_and_inputs(given: Namespace) -> tuple[Request, Collection[str]]:
    """With every file that was read for it: also by way of a folder, a scenario file or a problem's
    own code.
    """
    with (opened := FileLog()).listening():
        return request_from(given), opened.read
