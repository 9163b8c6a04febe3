"""The one way from a user's files to a scenario.

    Inputs  ->  read_files  ->  Contents  ->  lay out, as a section or on a map  ->  Built

Only the laying out differs between a section and a network. Every step writes what it assumed, and
what the user should check, into one `Record`.
"""

from dataclasses import replace
from typing import Any

from bedcore.report.words import listed
from bedcore.seismic.sites.contents import read_files
from bedcore.seismic.sites.inputs import Inputs, SectionGeometry
from bedcore.seismic.sites.networks.layout import lay_out_map
from bedcore.seismic.sites.record import Built, Record
from bedcore.seismic.sites.sections.layout import lay_out_section

MADE_UP = "This place is made up."


def build(inputs: Inputs) -> Built[Any]:
    """The scenario that these inputs describe: a `Site` for a section, or a `Network` for a map.

    Raises InputError if the files cannot be read or do not fit together. That is a QuestionError if
    a reading option would settle the matter.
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
    site: Any = built.site
    site = replace(site, provenance=(_origin(inputs), *built.assumptions["section"]))
    if inputs.sources:
        site = replace(site, read_again=inputs.read_again)
    return replace(built, site=site)


def _origin(inputs: Inputs) -> str:
    files = [f"{part} from {source.upload.name}" for part, source in inputs.sources.items()]
    return f"Made with {listed(files)}." if files else MADE_UP
