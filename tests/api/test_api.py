import dataclasses
import doctest
import inspect
import pydoc
import subprocess
import sys

import pytest

import bedcore
from bedcore.api import functions
from bedcore.api.options import Options
from bedcore.plan import Constraints, Method
from tests.conftest import ROOT

FUNCTIONS = [each for name in bedcore.__all__ if inspect.isfunction(each := getattr(bedcore, name))]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_help_names_every_argument_and_its_example_runs(function, monkeypatch):
    monkeypatch.chdir(ROOT)
    assert {
        name for name in inspect.signature(function).parameters if name not in function.__doc__
    } <= {"scenario"}
    [example] = doctest.DocTestFinder().find(function, globs=dict(vars(functions)))
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


def test_the_options_are_those_of_a_plan():
    fields = {
        field.name
        for kind in (Method, Constraints, bedcore.Scenario)
        for field in dataclasses.fields(kind)
    }
    assert Options.__annotations__.keys() == fields | {"optimiser"}
    assert "optimiser: str" in pydoc.render_doc(bedcore.design)


@pytest.mark.slow
def test_a_type_checker_sees_the_options_and_the_results(tmp_path):
    (tmp_path / "script.py").write_text(
        'import bedcore\nbest: bedcore.Design = bedcore.design("avo", noise=0.1)\n'
        'bedcore.eig("avo", [1], noise="loud")'
    )
    # With the project's strict settings, and so with the cache that `make lint` has filled.
    command = [sys.executable, "-m", "mypy", tmp_path / "script.py"]
    [error, _] = subprocess.run(
        command, capture_output=True, text=True, cwd=ROOT
    ).stdout.splitlines()
    assert 'script.py:3: error: Argument "noise"' in error


def test_curves_and_designs_become_frames():
    curve, best = bedcore.curve("avo", [971]), bedcore.design("avo", 3)
    assert curve.to_frame().set_index("position_m")["eig_nats"].to_dict() == dict(
        zip(curve.positions, curve.eig, strict=True)
    )
    assert tuple(best.to_frame()["position_m"]) == best.design
    assert set(best.to_frame()["design_eig_nats"]) == {best.eig}
