"""Registering a feature's operators with its settings."""

from collections.abc import Callable, Sequence

import bpy


def registration(name: str, settings: type, classes: Sequence[type]) -> tuple[Callable[[], None], Callable[[], None]]:
    """`register` and `unregister`. Each scene keeps the settings, which are among the classes, under the name."""
    register_classes, unregister_classes = bpy.utils.register_classes_factory(classes)

    def register() -> None:
        register_classes()
        setattr(bpy.types.Scene, name, bpy.props.PointerProperty(type=settings))

    def unregister() -> None:
        delattr(bpy.types.Scene, name)
        unregister_classes()

    return register, unregister
