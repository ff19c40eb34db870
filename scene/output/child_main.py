"""The script that a `SceneJob`'s Blender runs. It finds this package under whatever name and path it was given."""

import importlib
import json
import os
import sys
import traceback
from pathlib import Path
from types import ModuleType

_PACKAGE = "facetensor_child"


def main(request_file: Path) -> None:
    request = json.loads(request_file.read_text(encoding="ascii"))
    sys.path += [path for path in request["module_paths"] if path not in sys.path]  # in the child alone
    sys.modules[_PACKAGE] = ModuleType(_PACKAGE)
    sys.modules[_PACKAGE].__path__ = [str(Path(__file__).parents[2])]
    importlib.import_module(f"{_PACKAGE}.core.jobs.child").serve(request_file.parent, request)


if __name__ == "__main__":
    try:
        main(Path(sys.argv[-1]))
    except Exception:
        traceback.print_exc()
    sys.stderr.flush()
    os._exit(1)  # the parent reads a result from the messages; Blender's own shutdown may hang
