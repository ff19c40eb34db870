"""The extension's zip for one target."""

import importlib.util
import json
import shutil
import subprocess
import sys
import tomllib
import zipfile
from collections.abc import Mapping, Sequence
from pathlib import Path

from ...cli.pinned import fetch
from ...core.errors import InputError
from ...core.io.atomic import replacing
from ..sources import DOWNLOADING, EXTENSION, ROOT, files_of
from .notices import check_notices
from .targets import Target

MANIFEST = "blender_manifest.toml"
MAX_BYTES = 200_000_000
_FIRST_WITHOUT_PYTHON_3_11 = "5.1.0"


def build_zip(target: Target, assets: Mapping[str, Path], folder: Path) -> Path:
    """Write the zip into a folder, provided that it is small enough and that Blender finds it valid."""
    wheels = {f"wheels/{wheel.file}": fetch(wheel) for wheel in target.wheels()}
    check_notices(next(file for file in wheels.values() if file.name.startswith("av-")))
    manifest = manifest_for(target, list(wheels))
    path = folder / "{id}-{version}-{name}.zip".format(**tomllib.loads(manifest) | {"name": target.name})
    with replacing(path) as draft:
        write_zip(draft, manifest, {**extension_files(), **assets, **wheels})
        if draft.stat().st_size > MAX_BYTES:
            raise InputError(path, f"would be larger than the limit of {MAX_BYTES // 10**6} MB")
        if faults := validate(draft):
            raise InputError(path, f"Blender finds it invalid: {faults}")
    return path


def extension_files() -> dict[str, Path]:
    return {name: file for name, file in files_of(EXTENSION).items() if name not in DOWNLOADING}


def manifest_for(target: Target, wheels: Sequence[str]) -> str:
    """The repository's manifest with a target's own fields, which must come before its first table."""
    fields: dict[str, object] = {"platforms": [target.platform], "wheels": [f"./{wheel}" for wheel in wheels]}
    if target.python == "3.11":
        fields["blender_version_max"] = _FIRST_WITHOUT_PYTHON_3_11
    added = "".join(f"{key} = {json.dumps(value, indent=2)}\n" for key, value in fields.items())
    return (ROOT / MANIFEST).read_text(encoding="utf-8").replace("\n[", f"\n{added}\n[", 1)


def write_zip(path: Path, manifest: str, files: Mapping[str, Path]) -> None:
    """The zip's bytes depend on its content alone. Packing the wheels again saves about 1.4 MB."""
    with zipfile.ZipFile(path, "w") as archive:

        def add(name: str, data: bytes) -> None:
            member = zipfile.ZipInfo(name)
            member.external_attr = 0o100644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)

        add(MANIFEST, manifest.encode())
        for name, file in files.items():
            add(name, file.read_bytes())


def validate(path: Path) -> str:
    """What Blender's own validator has against a zip: "" if nothing."""
    done = subprocess.run([*_validator(), "validate", str(path)], capture_output=True, text=True, check=False)
    return "" if done.returncode == 0 else f"{done.stdout} {done.stderr}".strip() or f"status {done.returncode}"


def _validator() -> list[str]:
    """The script behind `blender --command extension`, from bpy, or else that command itself."""
    for folder in getattr(importlib.util.find_spec("bpy"), "submodule_search_locations", None) or ():
        if script := next(Path(folder).glob("*/scripts/addons_core/bl_pkg/cli/blender_ext.py"), None):
            return [sys.executable, str(script)]
    if blender := shutil.which("blender"):
        return [blender, "--command", "extension"]
    raise InputError("Blender's validator", "was not found; install bpy, or put blender on the PATH")
