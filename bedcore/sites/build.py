"""The one way from a user's files to a scenario.

    Inputs  ->  read_files  ->  Contents  ->  lay out, as a section or on a map  ->  Built

Only the laying out differs between a section and a network. Every step writes what it assumed, and what the user
should check, into one `Record`.
"""

from typing import Any

from bedcore.sites.contents import read_files
from bedcore.sites.inputs import Inputs, SectionGeometry
from bedcore.sites.networks.layout import lay_out_map
from bedcore.sites.record import Built, Record
from bedcore.sites.sections.layout import lay_out_section


def build(inputs: Inputs) -> Built[Any]:
    """The scenario that these inputs describe: a `Site` for a section, or a `Network` for a map.

    Raises InputError if the files cannot be read or do not fit together. That is a QuestionError if a reading option
    would settle the matter.
    """
    record = Record()
    contents = read_files(inputs, record)
    if isinstance(inputs.geometry, SectionGeometry):
        return lay_out_section(contents, inputs.geometry, record)
    return lay_out_map(contents, inputs.geometry, record, inputs.example)
