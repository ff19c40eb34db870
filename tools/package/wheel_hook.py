"""Hatchling's hook: it lays the repository's root out as the package `facetensor`, with its assets."""

import importlib
import runpy
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_LOADER = '''\
"""Stands in for the checkout, whose root is the package whatever its folder is called."""

import importlib.util
import sys

spec = importlib.util.spec_from_file_location("facetensor", {init!a})
sys.modules["facetensor"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["facetensor"])
'''


class WheelHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._folder = tempfile.TemporaryDirectory()
        loader = Path(self._folder.name) / "loader.py"
        loader.write_text(_LOADER.format(init=str(Path(self.root) / "__init__.py")), encoding="ascii")
        runpy.run_path(str(loader))
        sources = importlib.import_module("facetensor.tools.sources")
        assets = importlib.import_module("facetensor.tools.package.assets")
        if version == "editable":
            assets.place_assets()
            build_data["force_include_editable"] = {str(loader): "facetensor/__init__.py"}
        else:
            files = sources.files_of(sources.WHEEL) | assets.packaged_assets()
            build_data["force_include"] = {str(file): f"facetensor/{name}" for name, file in files.items()}

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._folder.cleanup()
