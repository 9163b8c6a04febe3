"""The one way from a user's files to a scenario.

    Inputs  ->  read_files  ->  Contents  ->  lay out, as a section or on a map  ->  Built

Only the laying out differs between a section and a network. Every step writes what it assumed, and what the user
should check, into one `Record`.
"""

import contextlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from bedcore.errors import InputError
from bedcore.seismic.sites.contents import read_files
from bedcore.seismic.sites.inputs import Inputs, SectionGeometry
from bedcore.seismic.sites.networks.layout import lay_out_map
from bedcore.seismic.sites.record import Built, Record
from bedcore.seismic.sites.sections.layout import lay_out_section
from bedcore.stored.seismic.readings import as_formerly_read


def build(inputs: Inputs) -> Built[Any]:
    """The scenario that these inputs describe: a `Site` for a section, or a `Network` for a map.

    Raises InputError if the files cannot be read or do not fit together. That is a QuestionError if a reading option
    would settle the matter.
    """
    record = Record()
    contents = read_files(inputs, record)
    built: Built[Any]
    if isinstance(inputs.geometry, SectionGeometry):
        built = lay_out_section(contents, inputs.geometry, record)
    else:
        built = lay_out_map(contents, inputs.geometry, record, inputs.example)
    for part, source in inputs.sources.items():
        record.files[part].settle(source.reading)
    if inputs.read_again is None or not inputs.sources:
        return built
    site: Any = built.site
    return replace(built, site=replace(site, readings=partial(_readings, inputs.read_again)))


def _readings(read_again: Callable[[], Inputs]) -> Iterator[Any]:
    """The scenario of these inputs, and then what each earlier release made of them, as far as they can be read."""
    with contextlib.suppress(InputError):
        inputs = read_again()
        yield build(inputs).site
        for former in as_formerly_read(inputs):
            with contextlib.suppress(InputError):
                yield build(former).site
