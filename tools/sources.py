"""The project's source files, and what they import."""

import ast
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "facetensor"
_COMMON = ("__init__.py", "api.py", "LICENSE", "core", "scene", "operators", "panels", "presets", "cli")
EXTENSION = _COMMON
WHEEL = (*_COMMON, "__main__.py", "blender_manifest.toml")
DOWNLOADING = ("cli/commands/demo.py", "cli/pinned.py", "cli/sample.py")
"""These run pip, which an extension must not."""


def files_of(parts: tuple[str, ...]) -> dict[str, Path]:
    """The files of these top-level files and folders, by their path from the root."""
    found = (file for part in parts for file in (ROOT / part, *(ROOT / part).rglob("*")) if file.is_file())
    names = {file.relative_to(ROOT).as_posix(): file for file in found}
    return {name: names[name] for name in sorted(names) if "__pycache__" not in name and "/." not in name}


def imports_of(file: Path) -> set[str]:
    """The full dotted names that a file imports anywhere in it; `from a import b` counts as `a` and `a.b`."""
    package = [PACKAGE, *file.parent.relative_to(ROOT).parts]
    names: set[str] = set()
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            names.update(alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) + 1 - node.level] if node.level else []
            module = ".".join([*base, node.module] if node.module else base)
            names.update([module, *(f"{module}.{alias.name}" for alias in node.names)])
    return names


def needed_by(file: Path) -> set[Path]:
    """A module's file, and those of all the project's modules that it imports, directly or not."""
    needed, waiting = {file}, [file]
    while waiting:
        for top, *rest in (name.split(".") for name in imports_of(waiting.pop())):
            module = ROOT / f"{'/'.join(rest)}.py"
            if top == PACKAGE and module.is_file() and module not in needed:
                needed.add(module)
                waiting.append(module)
    return needed
