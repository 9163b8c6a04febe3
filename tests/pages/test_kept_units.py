"""A value that a page, a link or a scenario file keeps, after the problem's file has changed its
unit.
"""

from urllib.parse import urlencode

import pytest

from pages.components.compute import catalogue
from tests.pages.test_pages import errors, run, text, visit

FILE = """import bedcore
from scipy.stats import norm

problem = bedcore.problem(
    lambda x, m, gain: gain * m * x,
    {"m": norm(0, 1)},
    bedcore.Line(0, 2, 5),
    noise=0.1,
    receivers=1,
    sliders={"gain": bedcore.Slider(1, 0.5, 3)},
    units={"x": "h", "data": "m", "gain": "V"},
)
"""
AS_A_FUNCTION = FILE.replace("noise=0.1", "noise=lambda x: 0.1 + 0 * x")


@pytest.fixture
def file(monkeypatch, tmp_path):
    (path := tmp_path / "kept.py").write_text(FILE)
    monkeypatch.setattr(catalogue, "_SERVED", [catalogue.ProblemFile(path)])
    return path


def notes(app):
    return " ".join(each.value for each in app.info).replace("\\", "").replace("\u2060", "")


def address(app):
    return {
        key: values[0] if isinstance(values, list) else values
        for key, values in app.query_params.items()
    }


def test_a_noise_level_never_becomes_a_factor_on_an_open_page_or_by_its_link(file):
    app = visit("scenario?scenario=kept")
    app.sidebar.select_slider[0].set_value(0.05)
    assert "gain 3.69" in text(run(app))  # ½ ln(1 + (2 / 0.05)²)
    link = urlencode(address(app))
    file.write_text(AS_A_FUNCTION)
    for page in (run(app), visit(f"scenario?{link}")):
        assert "gain 3.00" in text(page) and not errors(page)
        assert "'0.05' was in m, and this setting is now a factor" in notes(page)
    app.sidebar.select_slider[0].set_value(2)
    assert not notes(run(app))
    file.write_text(FILE)
    assert "gain 3.00" in text(run(app)) and "'2' was a factor" in notes(app)


def test_only_the_values_whose_unit_changed_are_reset(file):
    app = visit("scenario?scenario=kept&noise=0.2&gain=2&own=1&existing=0.5")
    file.write_text(FILE.replace('"h"', '"min"').replace('"V"', '"mV"'))
    assert address(run(app)) == {"v": "1", "scenario": "kept", "noise": "0.2", "noise.unit": "m"}
    assert notes(app).count("has been reset") == 3


def test_to_state_a_unit_resets_nothing(file):
    file.write_text(FILE.replace("units=", "#"))
    app = visit("scenario?scenario=kept&noise=0.2&gain=2&own=1")
    file.write_text(FILE)
    assert (
        address(run(app)).items()
        >= {"noise": "0.2", "gain": "2", "own": "1", "own.unit": "h"}.items()
    )
    assert not notes(app) and not errors(app)


def test_a_link_without_units_opens_and_says_how_a_doubtful_noise_is_read(file):
    file.write_text(AS_A_FUNCTION)
    assert not notes(visit("scenario?v=1&scenario=kept&noise=2"))
    assert "taken to be a factor" in notes(visit("scenario?v=1&scenario=kept&noise=0.05"))
