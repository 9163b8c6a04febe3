"""The CO2 scenario says what its Voigt average assumes."""

import html
import re

import numpy as np
import pytest

from bedcore.scenarios import Co2
from bedcore.scenarios.co2 import ROCK
from tests.conftest import ROOT
from tests.pages.test_pages import visit


def moduli(sentence):
    return re.findall(r"(\d\.\d\d) GPa", sentence)


def reservoir_vp(saturation, **changes):
    rock = {name: changes.get(name, getattr(Co2(), name)) for name in ROCK}
    return Co2().layers(np.array([[saturation, *rock.values()]]))[1].vp[0]


def test_the_page_and_the_report_give_both_moduli_for_their_own_settings(downloads):
    app = visit("co2?k_co2=0.2&k_brine=3&receivers=1&samples=256&present=1")
    [note] = [each.value for each in app.main.markdown if "Voigt" in each.value]
    visit("co2?k_co2=0.2&k_brine=3&receivers=1&samples=256&tab=share")
    assert moduli(note) == ["2.72", "1.25"]  # 0.02 + 2.7, and 1 / (0.5 + 0.3).
    assert "optimistic" in note and html.escape(note) in downloads["Report"]()


def test_the_manual_gives_those_of_the_defaults():
    manual = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    assert moduli(manual) == moduli(Co2().describe().fluid_mixing()) == ["2.09", "0.61"]


def test_the_engine_mixes_as_the_page_says():
    voigt = float(moduli(Co2().describe().fluid_mixing())[0])
    # Two fluids of one modulus give that modulus however they are mixed. Rounding it moves Vp by
    # under 1 m/s.
    assert reservoir_vp(0.1) == pytest.approx(reservoir_vp(0.1, k_co2=voigt, k_brine=voigt), abs=1)


def test_even_mixing_would_make_higher_saturations_much_harder_to_tell_apart():
    def evenly(saturation):
        reuss = 1 / (saturation / Co2().k_co2 + (1 - saturation) / Co2().k_brine)
        return reservoir_vp(saturation, k_co2=reuss, k_brine=reuss)

    higher = np.linspace(0.3, 1, 8)
    assert (
        np.ptp([evenly(each) for each in higher])
        < np.ptp([reservoir_vp(each) for each in higher]) / 5
    )
