"""Preset files: expressions, visemes and identities. This module imports nothing heavy, so panels may read it."""

import json
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import InputError, reading, require_file
from ..io.atomic import write_text

BUILT_IN = Path(__file__).resolve().parents[2] / "presets"
EXPRESSION, IDENTITY = "expression", "identity"
MAX_WEIGHT = 10.0

_VERSION = 1
_MAX_BYTES, _MAX_NAME = 1 << 20, 60  # generous limits, like MAX_WEIGHT; a name's is in letters
_UNFIT_NAME = re.compile(r'[\x00-\x1f<>:"/\\|?*]|^\.|^(con|prn|aux|nul|com\d|lpt\d)(\.|$)', re.IGNORECASE)


@dataclass(frozen=True)
class Preset:
    """Values of sliders by their names.

    regions: of an expression, those whose other sliders go to rest.
    model: of an identity, the name of the model that it belongs to.
    about: a line for a tooltip.
    sliders: of an expression, the same pose in a character's own keys, for a face that has them all.
    """

    weights: Mapping[str, float]
    regions: tuple[str, ...] = ()
    model: str = ""
    about: str = ""
    sliders: Mapping[str, float] = field(default_factory=dict)


def presets_in(folder: Path) -> dict[str, Path]:
    """A folder's preset files by their names. A folder that is not there has none."""
    files = (file for file in folder.glob("*.json") if file.stem.isprintable() and not file.name.startswith("."))
    return {file.stem: file for file in sorted(files, key=lambda file: file.stem.casefold())}


def save_preset(preset: Preset, kind: str, folder: Path, name: str, replace: bool = False) -> Path:
    name = name.strip()
    if not 0 < len(name) <= _MAX_NAME or _UNFIT_NAME.search(name) or not name.isprintable():
        raise InputError(name or "Name", f'a name must suit a file: 1 to {_MAX_NAME} letters, and none of <>:"/\\|?*')
    same = next((file for other, file in presets_in(folder).items() if other.casefold() == name.casefold()), None)
    if same and not replace:
        raise InputError(name, "is saved already; choose another name, or turn Replace on")
    fields = {"regions": preset.regions, "model": preset.model, "about": preset.about, "sliders": preset.sliders}
    content = {"facetensor": kind, "version": _VERSION} | {key: value for key, value in fields.items() if value}
    content["weights"] = {slider: round(value, 6) for slider, value in preset.weights.items()}
    path = same or folder / f"{name}.json"
    write_text(path, json.dumps(content, indent=2, ensure_ascii=False) + "\n")
    return path


def load_preset(path: Path, kind: str) -> Preset:
    content = _read_json(path)
    if not isinstance(content, dict) or content.get("facetensor") != kind:
        raise InputError(path, f"is not a FaceTensor {kind}")
    if content.get("version") != _VERSION:
        raise InputError(path, "is of a version that this FaceTensor cannot read; update FaceTensor")
    weights, sliders = (_weights(found, path) for found in (content.get("weights"), content.get("sliders", {})))
    regions, model, about = content.get("regions", []), content.get("model", ""), content.get("about", "")
    if not isinstance(regions, list) or not all(isinstance(text, str) for text in (model, about, *regions)):
        raise InputError(path, "its regions, model and description are not all text")
    return Preset(weights, tuple(regions), model, about, sliders)


def _weights(found: object, path: Path) -> dict[str, float]:
    if not isinstance(found, dict) or not all(map(_is_weight, found.values())):
        raise InputError(path, f"its weights are not all numbers from {-MAX_WEIGHT:g} to {MAX_WEIGHT:g}")
    return found


def _read_json(path: Path) -> object:
    require_file(path)
    if path.stat().st_size > _MAX_BYTES:
        raise InputError(path, "is over 1 MB, which no preset is")
    try:
        with reading(path):
            return json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(path, "is not a JSON file, or is damaged") from error


def _is_weight(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool) and abs(value) <= MAX_WEIGHT


def expression_file(name: str) -> Path:
    """That of a built-in expression of this name, or else the name as a path."""
    known = presets_in(BUILT_IN / "expressions")
    file = next((file for other, file in known.items() if other.casefold() == name.casefold()), Path(name))
    if file.suffix.lower() != ".json":
        raise InputError(name, f"is neither a preset's .json file nor one of {', '.join(known)}")
    return file
