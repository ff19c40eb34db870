"""The platforms and Pythons that there is a zip for, and the wheels that each carries."""

import json
from dataclasses import dataclass
from pathlib import Path

from ...cli.pinned import Wheel

LOCK = Path(__file__).with_name("wheels.json")
PLATFORMS = ("windows-x64", "macos-arm64", "macos-x64", "linux-x64")
PYTHONS = ("3.11", "3.13")


@dataclass(frozen=True)
class Target:
    """A platform, as Blender's manifests name it, and the version of Blender's Python."""

    platform: str
    python: str

    @property
    def name(self) -> str:
        return f"{self.platform}-python{self.python}"

    def wheels(self) -> list[Wheel]:
        return [Wheel(*entry) for entry in json.loads(LOCK.read_text(encoding="ascii"))[self.name].items()]


TARGETS = tuple(Target(platform, python) for platform in PLATFORMS for python in PYTHONS)
