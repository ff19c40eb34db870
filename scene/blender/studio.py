"""Whether a scene has a camera and light of the user's, and light for one that has none."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import bpy

from . import compat
from .nodes import Graph


class _Sun(NamedTuple):
    """down: degrees from overhead. around: degrees from the front. width: in degrees, which softens its shadows."""

    name: str
    strength: float
    down: float
    around: float
    width: float
    rgb: tuple[float, float, float] = (1.0, 1.0, 1.0)


_SUNS = (
    _Sun("Key", 2.45, down=52, around=-32, width=28, rgb=(1.0, 0.98, 0.96)),
    _Sun("Fill", 1.25, down=92, around=8, width=14),
    _Sun("Rim", 2.2, down=62, around=140, width=25, rgb=(0.92, 0.96, 1.0)),
)
"""Three-point portrait light, by eye. It shows a surface that faces the camera in about its own colour.

The key is low enough to reach under the brows. The fill casts no shadow, so that it reaches teeth and eyes.
"""
_SKY_RGBA = (0.16, 0.16, 0.17, 1.0)  # by eye
_BACKDROP_RGBA = (0.15, 0.175, 0.21, 1.0), (0.03, 0.037, 0.05, 1.0)  # in its middle and at its corners; by eye
_BACKDROP_MIDDLE, _BACKDROP_FADE = (0.45, 0.55, 0.0), (0.0, 0.85)  # in sides of the picture; by eye
_NEAR_DIVISOR, _FAR_FACTOR = 50, 500  # of a subject's distance, for clipping; round guesses
_STARTUP = {"CAMERA": (7.3589, -6.9258, 4.9583), "LIGHT": (4.0762, 1.0055, 5.9039)}
"""Where a new file's camera and light stand. They suit its cube, and no face."""


def own_camera(scene: bpy.types.Scene) -> bpy.types.Object | None:
    """The scene's camera, or else any that the user has placed."""
    cameras = (scene.camera, *(each for each in scene.objects if each.type == "CAMERA"))
    return next((camera for camera in cameras if camera and not _is_untouched(camera)), None)


def use_camera(scene: bpy.types.Scene, camera: bpy.types.Object, size: Sequence[int]) -> None:
    """Render through a camera, at this size in square pixels."""
    scene.camera, render = camera, scene.render
    render.resolution_x, render.resolution_y, render.pixel_aspect_x, render.pixel_aspect_y = *size, 1.0, 1.0


def set_clipping(data: bpy.types.Camera, distance: float) -> None:
    """Clip well before and behind a subject at this distance."""
    data.clip_start, data.clip_end = distance / _NEAR_DIVISOR, distance * _FAR_FACTOR


def is_lit(scene: bpy.types.Scene) -> bool:
    """Whether the user has placed a light, or given the world a picture or a sky."""
    tree = scene.world.node_tree if scene.world else None
    if tree and any(link.from_node.type in ("TEX_ENVIRONMENT", "TEX_SKY", "GROUP") for link in tree.links):
        return True
    return any(each.type == "LIGHT" and not _is_untouched(each) for each in rendered_objects())


def rendered_objects(layer: bpy.types.LayerCollection | None = None) -> Iterator[bpy.types.Object]:
    """The objects that a render of the view layer shows."""
    layer = layer or bpy.context.view_layer.layer_collection
    if not (layer.exclude or layer.collection.hide_render):
        yield from (each for each in layer.collection.objects if not each.hide_render)
        for child in layer.children:
            yield from rendered_objects(child)


def is_startup(scene: bpy.types.Scene) -> bool:
    """Whether this is the file that Blender starts with, in no window: a cube, a camera and a light."""
    placed = [each for each in scene.objects if not _is_untouched(each)]
    is_cube = all(each.name == "Cube" and each.matrix_world.is_identity and not each.animation_data for each in placed)
    return bool(bpy.app.background and not bpy.data.filepath and is_cube and len(scene.objects) == 3)


def _is_untouched(candidate: bpy.types.Object) -> bool:
    moved = candidate.animation_data or candidate.constraints or candidate.parent
    return not moved and math.dist(candidate.location, _STARTUP.get(candidate.type, (math.inf,) * 3)) < 1e-3


def add_lights(scene: bpy.types.Scene, camera: bpy.types.Object | None = None) -> None:
    """Three soft suns, which suit a head of any size, under a grey sky. The front is the camera's side, or else -Y."""
    back = camera.matrix_world.col[2] if camera else None
    front = math.atan2(back.x, -back.y) if back else 0.0
    for name, strength, down, around, width, rgb in _SUNS:
        light = bpy.data.lights.new(name, "SUN")
        light.energy, light.angle, light.color = strength, math.radians(width), rgb
        light.use_shadow = name != "Fill"
        sun = bpy.data.objects.new(name, light)
        sun.rotation_euler = (math.radians(down), 0.0, front + math.radians(around))
        sun.location = sun.rotation_euler.to_matrix().col[2] * 2
        scene.collection.objects.link(sun)
    if scene.world is None:
        scene.world = bpy.data.worlds.new("World")
        compat.shader_of(scene.world).inputs["Color"].default_value = _SKY_RGBA


def add_backdrop(world: bpy.types.World) -> None:
    """Show the camera a soft pool of light, as on a studio's paper. The light that the world gives stays the same."""
    colour, graph = compat.shader_of(world).inputs["Color"], Graph(world.node_tree, -1500, 300)
    window = graph.node("TexCoord").node.outputs["Window"]
    fade = graph.ramp(graph.vectors("DISTANCE", window, _BACKDROP_MIDDLE), _BACKDROP_FADE)
    paper = graph.node("MixRGB", fade, *_BACKDROP_RGBA, label="Backdrop")
    is_seen = graph.node("LightPath").node.outputs["Is Camera Ray"]
    world.node_tree.links.new(graph.node("MixRGB", is_seen, tuple(colour.default_value), paper), colour)
    world.cycles.sampling_method = "NONE"  # its light is even, so a map of it would only cost time
