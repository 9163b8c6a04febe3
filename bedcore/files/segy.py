"""Velocity models in SEG-Y: one trace for each x, one sample for each depth."""

import struct
import tempfile
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import segyio

from bedcore.arrays import Array
from bedcore.errors import InputError
from bedcore.files.upload import Upload

SAMPLE_FORMATS = (1, 2, 3, 5, 6, 8)


@dataclass(frozen=True, eq=False)
class Segy:
    values: Array
    """(z, x), as stored."""
    x: Array | None
    """Each trace's position in metres, if the headers give one."""
    depth_step: float | None
    """Metres, if the headers give one."""
    in_feet: bool
    """Then `x` and `depth_step` are feet."""
    assumptions: list[str]


def byte_order(content: bytes) -> str | None:
    """None if this is not SEG-Y."""
    for name, mark in (("big", ">"), ("little", "<")):
        if len(content) > 3840 and struct.unpack(f"{mark}h", content[3224:3226])[0] in SAMPLE_FORMATS:
            return name
    return None


def _depth_step(file: segyio.SegyFile, notes: list[str]) -> float | None:
    # The field is unsigned, but segyio reads values above 32,767 as negative.
    in_binary = file.bin[segyio.BinField.Interval] % 65536
    interval = in_binary or file.header[0][segyio.TraceField.TRACE_SAMPLE_INTERVAL] % 65536
    # Seismic Unix and SEPlib keep the step as a float in bytes 181-184, and may overflow the usual field.
    first, last = (file.header[index][segyio.TraceField.CDP_X] for index in (0, file.tracecount - 1))
    [as_float] = struct.unpack(">f", struct.pack(">i", first))
    if not in_binary and first == last and 0.01 <= as_float <= 5000:
        notes.append(f"The depth step is {as_float:g} m, from the Seismic Unix field d1.")
        return float(as_float)
    if not interval:
        return None
    step, unit = (interval, "metres") if interval <= 200 else (interval / 1000, "millimetres")
    notes.append(f"The sample interval, {interval}, is taken as {unit}: a depth step of {step:g} m.")
    return float(step)


def _trace_positions(file: segyio.SegyFile, depth_step: float | None, notes: list[str]) -> Array | None:
    fields = segyio.TraceField
    scalar = file.header[0][fields.SourceGroupScalar]
    pairs = {
        "CDP": (fields.CDP_X, fields.CDP_Y),
        "source": (fields.SourceX, fields.SourceY),
        "group": (fields.GroupX, fields.GroupY),
    }
    for name, pair in pairs.items():
        x, y = (file.attributes(field)[:].astype(float) for field in pair)
        counts_traces = not scalar and np.all(np.diff(x) == 1) and depth_step != 1
        if name == "CDP" and not np.ptp(x) and np.all(np.diff(y) == 1):
            continue  # Crossline numbers, in files from before these bytes held coordinates.
        steps = np.hypot(np.diff(x), np.diff(y))
        if counts_traces or not np.all(steps > 0):
            continue
        if np.ptp(y):
            x = np.concatenate([[0], np.cumsum(steps)])
            notes.append("The line runs obliquely on the map, so x is the distance from its first trace.")
        elif abs(np.sign(np.diff(x)).sum()) != len(steps):
            continue
        x = x * scalar if scalar > 0 else x / max(-scalar, 1)
        if abs(scalar) <= 1 and depth_step and np.median(steps) >= 500 * depth_step:
            x = x / 1000
            notes.append("Trace positions are taken as millimetres: as metres, cells would be over 500 times too wide.")
        notes.append(f"Traces are {abs(x[-1] - x[0]) / len(steps):.4g} m apart, from the {name} coordinates.")
        return x
    return None


def read_segy(upload: Upload) -> Segy:
    order = byte_order(upload.content)
    if order is None:
        raise InputError(f"{upload.name} is not a SEG-Y file: its header names no known sample format.")
    notes: list[str] = []
    with tempfile.TemporaryDirectory() as folder:  # segyio opens only paths.
        path = Path(folder) / "model.segy"
        path.write_bytes(upload.content)
        try:
            with (
                warnings.catch_warnings(action="ignore"),
                segyio.open(path, ignore_geometry=True, endian=order) as file,
            ):
                if file.tracecount < 2 or len(file.samples) < 2:
                    raise InputError(f"{upload.name} needs at least two traces of two samples.")
                step = _depth_step(file, notes)
                x = _trace_positions(file, step, notes)
                in_feet = file.bin[segyio.BinField.MeasurementSystem] == 2
                if in_feet:
                    notes.append("The binary header says feet, so the steps above are feet, not metres.")
                return Segy(file.trace.raw[:].T, x, step, in_feet, notes)
        except (RuntimeError, OSError, IndexError) as error:
            raise InputError(f"{upload.name} is damaged or cut short, and cannot be read as SEG-Y ({error}).") from None
