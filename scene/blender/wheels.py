"""Whether Blender has installed the wheels of the extension's zip. Some releases leave wheels out without a word."""

import tomllib
from importlib import metadata
from pathlib import Path

from ...core.errors import InputError, listed

_MANIFEST = Path(__file__).parents[2] / "blender_manifest.toml"
_ADVICE = (
    "Blender 4.3.0, and 4.2.0 on macOS, cannot: update to the newest 4.2 or 4.3, or to a later version. "
    "With any other Blender, install the zip that is made for its system and its Python"
)


def require_wheels(manifest: Path = _MANIFEST) -> None:
    """Refuse an install that lacks one of its manifest's wheels. Only the manifest in a zip names any."""
    wheels = tomllib.loads(manifest.read_text(encoding="utf-8")).get("wheels", ())
    names = (Path(wheel).name.partition("-")[0] for wheel in wheels)
    if missing := [name for name in names if not any(metadata.distributions(name=name))]:
        raise InputError("FaceTensor", f"Blender did not install {listed(missing)} from the zip. {_ADVICE}")
