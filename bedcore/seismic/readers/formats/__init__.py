"""The formats that define their own columns, units and signs. One module each."""

from bedcore.seismic.readers.formats import (
    arrays,
    fdsn_text,
    growclust,
    hypodd,
    hypoinverse,
    isf,
    nonlinloc,
    nordic,
    pyrocko,
    quakeml,
    segy,
    stationxml,
    taup,
    velest,
    zmap,
)

FORMATS = {
    each.name: each
    for module in (
        arrays,
        segy,
        stationxml,
        quakeml,
        fdsn_text,
        isf,
        nonlinloc,
        nordic,
        velest,
        pyrocko,
        hypodd,
        growclust,
        zmap,
        taup,
        hypoinverse,
    )
    for each in module.FORMATS
}
"""In the order in which they are tried: those with the surest marks first."""
