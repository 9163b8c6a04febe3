import os
import subprocess
import sys

import pytest
from importlinter.cli import lint_imports

from tests.conftest import ROOT


@pytest.mark.slow
def test_each_library_is_loaded_only_when_it_is_needed(tmp_path):
    script = """
import importlib, pkgutil, sys, bedcore
from bedcore.cli import main
from bedcore.stored.document import Saved
from bedcore.stored.scenario_file import dumps
from bedcore.api.options import plan_of

def loaded(*names):
    return [name for name in names if name in sys.modules]

assert not loaded("altair", "pandas", "shapely", "PIL", "vl_convert")
for name in ("avo", "co2", "source-location", "dn-failure"):
    open("saved.toml", "wb").write(dumps(Saved(plan_of(name, receivers=1)))[0])
    assert not main(["design", "saved.toml"])
    assert not loaded("torch", "streamlit")
    bedcore.design(name, 1).plot()
bedcore.study("avo", estimators=["dn"], budgets=[64], seeds=1, out="study.csv")._repr_html_()
assert not loaded("bedcore.seismic", "streamlit", "pages")
for module in pkgutil.walk_packages(bedcore.__path__, "bedcore."):
    importlib.import_module(module.name)
assert not loaded("streamlit", "pages")
"""
    subprocess.run(
        [sys.executable, "-c", script],
        check=True,
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": str(ROOT)},
    )


def test_imports_run_downwards():
    assert lint_imports(str(ROOT / "pyproject.toml"), no_cache=True) == 0
