"""The script that a child process runs. It finds this package under whatever name and path Blender gave it."""

import importlib
import importlib.util
import json
import sys
from pathlib import Path

_PACKAGE = "facetensor"


def main(request_file: Path) -> None:
    request = json.loads(request_file.read_text(encoding="ascii"))
    sys.path[:] = request["module_paths"]  # in the child alone; they include the extension's wheels
    spec = importlib.util.spec_from_file_location(_PACKAGE, Path(__file__).parents[2] / "__init__.py")
    if spec is None or spec.loader is None:
        raise ImportError("the FaceTensor package is incomplete")
    sys.modules[_PACKAGE] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules[_PACKAGE])
    importlib.import_module(f"{_PACKAGE}.core.jobs.child").serve(request_file.parent, request)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
