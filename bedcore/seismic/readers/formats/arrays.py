"""NumPy's .npy and .npz."""

import io
import math

import numpy as np
from numpy.lib import format as npy

from bedcore.arrays import Array
from bedcore.errors import quoted
from bedcore.files.archives import is_zip, zip_members, zip_names
from bedcore.files.file import File
from bedcore.files.names import column_of
from bedcore.files.reading import Notes
from bedcore.seismic.readers.formats.base import Format
from bedcore.seismic.readers.gridded import Raw, finished, oriented
from bedcore.seismic.readers.velocities import Nodes


def _array(content: bytes, notes: Notes) -> Array:
    """Read in place. Nothing is unpickled, and no more is allocated than the file holds."""
    stream = io.BytesIO(content)
    try:
        read_header = (
            npy.read_array_header_1_0
            if npy.read_magic(stream) == (1, 0)
            else npy.read_array_header_2_0
        )
        shape, fortran, dtype = read_header(stream)
        if dtype.kind not in "fiu":
            return np.empty(0)
        values = np.frombuffer(content, dtype, math.prod(shape), stream.tell())
        values = values.reshape(shape, order="F" if fortran else "C")
    except Exception:  # NumPy's header parser raises many types.
        raise notes.fault("the NumPy array is damaged or cut short.") from None
    native_float = np.result_type(dtype, np.float32).newbyteorder("=")
    return values.squeeze().astype(native_float, copy=False)


def read(file: File) -> Nodes:
    """A 2-D model from one array of Vp, or from named arrays: vp, and perhaps vs, and axes or their
    steps.
    """
    upload = file.upload
    reading = file.reading
    notes = file.notes
    members = zip_members(upload) if is_zip(upload) else {"vp": upload.content}
    arrays = {
        name.removesuffix(".npy"): _array(content, notes) for name, content in members.items()
    }
    named = {column_of(name).role: name for name in arrays}
    grids = [name for name, values in arrays.items() if values.ndim > 1]
    vp = named.get("vp") or (grids[0] if len(grids) == 1 else None)
    if vp is None or not arrays[vp].size:
        found = ", ".join(map(quoted, list(arrays)[:10]))
        raise notes.fault(
            "it needs a 2-D array of plain numbers named vp (pickled objects are never loaded), "
            f"and holds {found}."
        )
    x = named.get("x")
    z = named.get("depth") or named.get("z") or named.get("elevation")
    raw = Raw(
        arrays[vp],
        arrays.get(named.get("vs", "")),
        upwards=z is not None and z == named.get("elevation"),
    )
    raw.x, raw.z = (np.ravel(arrays[name]).astype(float) if name else None for name in (x, z))
    raw.units = (column_of(x or "").unit, column_of(z or "").unit, column_of(vp).unit)
    raw = oriented(raw, reading, notes)
    scalars = {name.lower(): float(values) for name, values in arrays.items() if not values.ndim}
    for name, count in zip("zx", raw.vp.shape, strict=True):
        step = scalars.get(f"d{name}") or scalars.get("spacing")
        if getattr(raw, name) is None and step:
            setattr(raw, name, scalars.get(f"{name}0", 0) + step * np.arange(count))
    return finished(raw, reading, notes)


def _recognises(file: File) -> bool:
    return file.upload.content[:6] == b"\x93NUMPY" or any(
        name.endswith(".npy") for name in zip_names(file.upload)
    )


FORMATS = [Format("numpy", "model", "NumPy arrays", _recognises, read)]
"""One format for .npy and .npz, known by NumPy's signature or by the names in the zip."""
