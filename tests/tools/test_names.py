"""The benchmarks and the window's tours name modules in strings, and run too seldom to notice a move."""

import importlib
import re

import pytest

from facetensor.tools.benchmarks.__main__ import BENCHMARKS
from facetensor.tools.sources import ROOT


def test_every_benchmark_imports_and_has_its_function():
    pytest.importorskip("bpy")
    for name, module in BENCHMARKS.items():
        assert callable(getattr(importlib.import_module(f"facetensor.tools.benchmarks.{module}"), f"measure_{name}"))
    for file in (ROOT / "tools/benchmarks").glob("*.py"):
        importlib.import_module(f"facetensor.tools.benchmarks.{file.stem}")


def test_the_tours_name_modules_and_attributes_that_exist():
    pytest.importorskip("bpy")
    source = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "tools/window").rglob("*.py"))
    named = re.findall(r'module\("([\w.]+)"\)(?:\.(\w+))?', source)
    assert len(named) > 10
    for module, attribute in named:
        assert hasattr(importlib.import_module(f"facetensor.{module}"), attribute or "__name__"), (module, attribute)
