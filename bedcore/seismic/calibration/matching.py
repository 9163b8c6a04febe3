"""Picks, joined to their events and stations on a network's map."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from bedcore.arrays import Array
from bedcore.errors import count_of, quoted
from bedcore.files.reading import Notes
from bedcore.seismic.readers.events import Events
from bedcore.seismic.readers.picks import Picks


@dataclass(frozen=True, eq=False)
class PickTable:
    """Columns with one row for each pick. These three are indices."""

    event: Array
    station: Array
    phase: Array

    def __len__(self) -> int:
        return len(self.event)

    def only(self, rows: Array) -> Self:
        """Those that a mask or indices pick."""
        return replace(self, **{name: values[rows] for name, values in vars(self).items()})


@dataclass(frozen=True, eq=False)
class Arrivals(PickTable):
    """Picks as they were read."""

    time: Array
    """In seconds, from any moment."""


def _looked_up(wanted: Array, names: Sequence[str], spellings: Sequence[str]) -> Array:
    """The index among the `names` of each one that is `wanted`, or -1.

    Each of the `spellings` is a pattern whose matches are dropped from both. Names that it leaves
    alike match none.
    """
    asked = wanted.tolist()
    found = dict.fromkeys(asked, -1)
    for pattern in spellings:
        if not (missing := [name for name, index in found.items() if index < 0]):
            break
        keys = [re.sub(pattern, "", name.upper()) for name in names]
        counts = Counter(keys)
        indices = {key: index for index, key in enumerate(keys) if counts[key] == 1}
        found |= {name: indices.get(re.sub(pattern, "", name.upper()), -1) for name in missing}
    return np.array([found[name] for name in asked])


def event_rows(picks: Picks, events: Events) -> Array:
    """Each pick's event, or -1, by the column of names that fits best.

    A name may be the end of an identifier.
    """
    tries = (
        _looked_up(picks.events, column.tolist(), ("^$", r"^.*[/=]|\.0+$"))
        for column in events.names
    )
    return max(
        tries, key=lambda rows: np.count_nonzero(rows >= 0), default=np.full(len(picks.times), -1)
    )


def station_rows(picks: Picks, names: Sequence[str]) -> Array:
    """Each pick's station, or -1. NC.CCO is also NCCCO, NC.CCO..EHZ and CCO."""
    channel = r"\.\w{0,2}\.\w{2,3}$|\.$"
    return _looked_up(
        picks.stations, names, ("^$", rf"{channel}|[._ ]", rf"{channel}|^\w{{0,2}}[._]")
    )


def matched(picks: Picks, events: Events, stations: Sequence[str], notes: Notes) -> Arrivals:
    """The picks whose event and station are known.

    Of several of one phase, the earliest is the first arrival.
    """
    every = Arrivals(
        event_rows(picks, events), station_rows(picks, stations), picks.phases, picks.times
    )
    for kind, rows, names in (
        ("event", every.event, picks.events),
        ("station", every.station, picks.stations),
    ):
        if (unknown := rows < 0).any():
            example = quoted(names[np.argmax(unknown)])
            if unknown.all():
                raise notes.fault(
                    f"none of its {kind}s, such as {example}, is named in the list of {kind}s."
                )
            cause = (
                "is not in the catalogue"
                if kind == "event"
                else "is not listed, or is too far away to be used"
            )
            left_out = count_of(
                unknown.sum(), "pick is left out, as its", "picks are left out, as their"
            )
            notes.warn(f"{left_out} {kind} {cause}, such as {example}.")
    known = every.only((every.event >= 0) & (every.station >= 0))
    known = known.only(np.argsort(known.time))
    _, first = np.unique(
        (known.event * len(stations) + known.station) * 2 + known.phase, return_index=True
    )
    return known.only(first)
