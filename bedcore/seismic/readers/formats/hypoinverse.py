"""HYPOINVERSE's layered crust: a title, then each layer's velocity in km/s and its top in km."""

from bedcore.files.file import File
from bedcore.files.names import column_of
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats.base import Format, floats


def _cells(line: str) -> list[str]:
    """The columns are five wide, and touch from a depth of 10 km."""
    words = line.split()
    return words[:2] if len(floats(words[:2])) == 2 else [line[:5], line[5:10]]


def _recognises(file: File) -> bool:
    title, *lines = file.opening[:5000].rstrip().split("\n")
    rows = [floats(_cells(line)) for line in lines if line.strip()]
    if not rows or not all(rows) or floats(_cells(title)):
        return False
    if file.upload.suffix == ".crh":
        return True
    # Otherwise it takes a title that names no column, over rising velocities whose depths start at
    # 0.
    if any(column_of(word).role for word in title.lstrip("#").split()) or any(
        len(line.split()) > 2 for line in lines
    ):
        return False
    speeds, tops = zip(*rows, strict=True)
    return (
        len(rows) > 1
        and tops[0] == 0
        and list(tops) == sorted(set(tops))
        and 0 < speeds[0] < speeds[-1] < 10
    )


def read(file: File) -> Sheet:
    """Every line after the title, as the top of a layer of constant Vp. The format has no Vs."""
    rows = ((number, _cells(line)) for number, line in file.lines("model") if number > 1)
    return file.table("vp (km/s), depth (km)", rows, interpolation="layers")


FORMATS = [
    Format(
        "hypoinverse-crust",
        "model",
        "a HYPOINVERSE crust, in km/s and km, with its depth 0 at sea level",
        _recognises,
        read,
        like_a_table=True,
    )
]
"""Known by the suffix .crh, or by its shape alone.

So it is the last of all the formats to be tried.
"""
