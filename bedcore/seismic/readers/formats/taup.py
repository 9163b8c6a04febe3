"""The .nd and .tvel models of TauP and Pyrocko: depth, Vp, Vs and more, in km and km/s, linear
between depths.

ObsPy's reader needs a path, and refuses Pyrocko's own names for discontinuities.
"""

import re
from collections.abc import Iterable

from bedcore.files.file import File
from bedcore.files.sheet import Sheet
from bedcore.seismic.readers.formats.base import Format, floats

_LABELLED = re.compile(
    r"(?im)\d[ \t]*\n[ \t]*(?:mantle|moho|conrad|outer-core|cmb|inner-core|icocb)[ \t]*\n[ \t]*\d"
)
"""The name of a discontinuity on a line of its own between two rows, which only .nd files have."""
_LABEL = re.compile(r"\s*[A-Za-z][\w' -]*$")
"""Any such name, since Pyrocko lets users make up their own."""


def _words(line: str) -> list[str]:
    return re.split(r"#|//|/\*", line)[0].split()


def _table(file: File, lines: Iterable[tuple[int, str]]) -> Sheet:
    # A row with one mistyped number is no label, and must be refused.
    rows = ((number, words) for number, line in lines if (words := _words(line)))
    rows = ((number, words[:3]) for number, words in rows if not _LABEL.match(" ".join(words)))
    return file.table("depth (km), vp (km/s), vs (km/s)", rows, interpolation="linear")


def _is_tvel(file: File) -> bool:
    """Two titles, for P and for S."""
    lines = file.opening[:5000].split("\n")[:3]
    if len(lines) < 3 or len(floats(_words(lines[2]))) not in (3, 4) or floats(_words(lines[1])):
        return False
    return file.upload.suffix == ".tvel" or bool(
        re.search(r"\bP\s*$", lines[0]) and re.search(r"\bS\s*$", lines[1])
    )


def _is_nd(file: File) -> bool:
    rows = [row for line in file.first_lines[:3] if len(row := floats(_words(line))) >= 3]
    in_km = bool(rows) and 0 < rows[0][1] < 20
    return in_km and (file.upload.suffix == ".nd" or bool(_LABELLED.search(file.opening)))


FORMATS = [
    Format(
        "taup-tvel",
        "model",
        "a TauP .tvel model, in km and km/s",
        _is_tvel,
        lambda file: _table(file, (each for each in file.lines("model") if each[0] > 2)),
        like_a_table=True,
    ),
    Format(
        "taup-nd",
        "model",
        "a TauP or Pyrocko .nd model, in km and km/s",
        _is_nd,
        lambda file: _table(file, file.lines("model")),
        like_a_table=True,
    ),
]
"""The two differ only in that .tvel has two lines of titles, and .nd has names among its rows."""
