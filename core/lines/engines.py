"""What game engines ask of a file's axes, units and name. This module imports nothing heavy."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

NAME = "{name}"
"""Stands for a line's name in the path of its file."""
ANIMATIONS = (".glb", ".fbx")


@dataclass(frozen=True)
class Engine:
    """ending: of the format that it prefers. file_name: of one clip's file, from {name}, {snake} and {model}.

    fbx: options of Blender's exporter. A glTF file is always in metres with Y up.
    """

    ending: str = ".glb"
    file_name: str = NAME
    fbx: Mapping[str, str] = field(default_factory=dict)


PRESETS = {
    "": Engine(),
    "unreal": Engine(
        ".fbx",
        "AS_{name}",
        {"axis_forward": "Y", "axis_up": "Z", "apply_scale_options": "FBX_SCALE_NONE", "mesh_smooth_type": "FACE"},
    ),
    "unity": Engine(".fbx", "{model}@{name}"),
    "godot": Engine(".glb", "{snake}"),
}
"""Unreal works in centimetres with Z up. The others take metres and Y up, as is written with no engine."""


def file_for(pattern: Path, name: str, engine: str = "", model: str = "") -> Path:
    """A line's file. That of an animation is named as the engine likes it. model: the character's name."""
    if pattern.suffix.lower() in ANIMATIONS:
        snake = re.sub(r"(?<=[a-z0-9])(?=[A-Z])|[- ]", "_", name).lower()
        styled = PRESETS[engine].file_name.format(name=name, snake=snake, model=model or "Head")
        pattern = pattern.with_name(pattern.name.replace(NAME, styled))
    return Path(str(pattern).replace(NAME, name))
