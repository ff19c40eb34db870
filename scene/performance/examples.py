"""Changing a target's examples. Its clips then count as not keyed yet. This module imports nothing heavy."""

from dataclasses import replace

import bpy

from ...core.errors import InputError
from ...core.retarget.example import Example
from ..animation.clips import clips_of
from ..character.members import examples_on, store_examples


def example_of(actor: bpy.types.Object, index: int) -> Example:
    if index >= len(examples := examples_on(actor)):
        raise InputError(actor.name, f"has no taught pose {index}; it has {len(examples)}")
    return examples[index]


def weaken(actor: bpy.types.Object, index: int, strength: float | None) -> None:
    """Give an example this strength. None removes it."""
    examples = list(examples_on(actor))
    examples[index : index + 1] = [] if strength is None else [replace(example_of(actor, index), strength=strength)]
    store_examples(actor, examples)
    for clip in clips_of(actor):
        clip.keyed = "before its examples changed"
