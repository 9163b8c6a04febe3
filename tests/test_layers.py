import subprocess
import sys

import pytest
from importlinter.cli import lint_imports

from tests.conftest import ROOT


@pytest.mark.slow
def test_the_engine_loads_no_dashboard_library_and_torch_only_on_demand():
    script = """
import importlib, pkgutil, sys, bedcore
bedcore.design("avo")
assert "torch" not in sys.modules
for module in pkgutil.walk_packages(bedcore.__path__, "bedcore."):
    importlib.import_module(module.name)
assert not {"streamlit", "altair"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_imports_run_downwards():
    assert lint_imports(str(ROOT / "pyproject.toml"), no_cache=True) == 0
