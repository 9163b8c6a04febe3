"""The formats that define their own columns, units and signs. One module each."""

from bedcore.files.formats import (
    arrays,
    fdsn_text,
    growclust,
    hypodd,
    hypoinverse,
    nonlinloc,
    quakeml,
    segy,
    stationxml,
    taup,
    velest,
)

FORMATS = {
    each.name: each
    for module in (
        arrays,
        segy,
        stationxml,
        quakeml,
        fdsn_text,
        nonlinloc,
        velest,
        hypodd,
        growclust,
        taup,
        hypoinverse,
    )
    for each in module.FORMATS
}
"""In the order in which they are tried: those with the surest marks first."""
