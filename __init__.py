"""FaceTensor: facial animation from ordinary video. Importing this package needs no Blender."""


def register() -> None:
    from . import operators, panels

    operators.register()
    panels.register()


def unregister() -> None:
    from . import operators, panels

    panels.unregister()
    operators.unregister()
