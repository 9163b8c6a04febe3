import importlib.util
import shutil
import struct
import tempfile
from pathlib import Path

import numpy as np
import pytest
import segyio

from bedcore import InputError
from tests.seismic.readers.helpers import CASES, found_in, read, read_case

TAUP = Path(importlib.util.find_spec("obspy").origin).parent / "taup" / "data"


@pytest.mark.parametrize(
    ("name", "core"), [("prem.nd", 2891), ("iasp91.tvel", 2889), ("ak135.tvel", 2891.5)]
)
def test_the_standard_earths_agree_with_obspy(name, core):
    from obspy.taup.velocity_model import VelocityModel

    model, theirs = (
        read("model", (TAUP / name).read_bytes(), name),
        VelocityModel.read_velocity_file(TAUP / name),
    )
    depths = np.array([1.0, 30, 123, 500, 2000])
    assert model.tops[-1] == 1000 * core
    for speed, wave in ((model.vp, "p"), (model.vs, "s")):
        assert model.at(speed, 1000 * depths) == pytest.approx(
            1000 * theirs.evaluate_below(depths, wave)
        )


def test_velest_with_s_layers_of_their_own():
    model = read(
        "model",
        "title\n 2  vel,depth\n4.9 -2.0 1.0 P\n5.7 3.0 1.0\n 2\n2.8 -2.0 1.0 S\n3.2 1.0 1.0\n",
    )
    depths = np.array([0.0, 2000, 90_000])
    assert model.at(model.vp, depths) == pytest.approx([4900, 4900, 5700])
    assert model.at(model.vs, depths) == pytest.approx([2800, 3200, 3200])


@pytest.mark.parametrize(
    "content",
    [
        "Valley\n 4.90 0.00\n 5.70 3.00\n 7.9028.00\n",
        "4.9 0\n5.7 3\n7.9 28",
        "vp,depth\n4.9,0\n5.7,3\n7.9,28",
        "depth,vp\n0 km,4.9 km/s\n3000 m,5700 m/s\n28km,7.9km/s",
        "depth vp\n0 km 4.9 km/s\n3 km 5.7 km/s\n28 km 7.9 km/s",
        "depth;vp\n[km];[km/s]\n0;4,9\n3;5,7\n28;7,9",
        '"depth\n(km)","vp\n(km/s)"\n0,4.9\n3,5.7\n28,7.9',
        "depth_km,vp_kms\nkm,-\n0,4.9\n3,5.7\n28,7.9",
        "depth,vp,vs\n0,4.9,0\n3,5.7,0\n28,7.9,0",
    ],
)
def test_one_crust_written_many_ways(content):
    model = read("model", content)
    assert (model.tops.tolist(), model.vs) == ([0, 3000, 28_000], None)
    assert model.vp[0] == pytest.approx([4900, 5700, 7900]) and found_in(content)["kind"] == "model"


def test_a_row_of_units_beats_the_size_of_the_numbers():
    stations = read("stations", "name,lat,lon,elevation\n,deg,deg,m\nA,53.1,8.1,2\nB,53.2,8.2,4")
    assert stations.depth.tolist() == [-2, -4]


def test_feet_are_lengths_too():
    content = bytearray((CASES / "feet.sgy").read_bytes())
    content[3254:3256] = struct.pack(">h", 1)
    in_feet, as_metres = read_case("model", "feet.sgy"), read("model", bytes(content))
    for axis in ("x", "z", "vp"):
        assert getattr(in_feet, axis) == pytest.approx(0.3048 * getattr(as_metres, axis))


@pytest.mark.parametrize("marks", ["numbers", "coordinates"])
def test_a_cube_is_known_by_either_header(tmp_path, marks):
    spec, field = segyio.spec(), segyio.TraceField
    spec.format, spec.samples, spec.tracecount = 5, range(0, 40, 10), 18
    with segyio.create(tmp_path / "m.sgy", spec) as file:
        for index, (line, across) in enumerate(np.ndindex(3, 6)):
            file.trace[index] = np.full(4, 2000 + 100 * line, np.float32)
            file.header[index] = {
                "numbers": {field.INLINE_3D: line + 1, field.CROSSLINE_3D: across + 1},
                "coordinates": {
                    field.CDP_X: 40 * across - 30 * line,
                    field.CDP_Y: 30 * across + 40 * line,
                },
            }[marks]
    with pytest.raises(InputError, match="cube of 3 lines"):
        read("model", (tmp_path / "m.sgy").read_bytes())
    assert read("model", (tmp_path / "m.sgy").read_bytes(), line=2).vp.tolist() == [[2100] * 6] * 4


@pytest.mark.skipif(not Path("/proc/self/fd").exists(), reason="It lists open files as Linux does.")
def test_a_damaged_segy_file_is_closed_before_its_folder_goes(monkeypatch):
    still_open = []

    def remove(folder, **_):
        still_open.append(
            [link for link in Path("/proc/self/fd").iterdir() if folder in str(link.resolve())]
        )
        shutil.rmtree(folder)

    monkeypatch.setattr(tempfile.TemporaryDirectory, "_rmtree", staticmethod(remove))
    with pytest.raises(InputError, match="damaged or cut short"):
        read("model", (CASES / "delay.sgy").read_bytes()[:-100])
    assert still_open == [[]]
