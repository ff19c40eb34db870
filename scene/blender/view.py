"""Selecting a new head, and showing it in the 3D view."""

import bpy

from . import records

_VIEW_DISTANCE = 2.5  # in sizes of the head; by eye


def select_only(context: bpy.types.Context, chosen: bpy.types.Object) -> None:
    context.view_layer.update()  # it lists a new object only after this
    objects = context.view_layer.objects
    if chosen.name in objects:
        for other in list(objects.selected):
            other.select_set(False)
        chosen.select_set(True)
        objects.active = chosen


def hide_startup_cube(context: bpy.types.Context, head: bpy.types.Object) -> bool:
    """Hide the cube of a new file if it is untouched and has swallowed the head. Says whether it did."""
    cube = context.view_layer.objects.get("Cube")
    if cube is None or cube.type != "MESH" or not cube.visible_get():
        return False
    untouched = cube.matrix_world.is_identity and not cube.modifiers and not cube.animation_data
    corners = len(cube.data.vertices) == 8 and all(abs(x) == 1 for vertex in cube.data.vertices for x in vertex.co)
    if not (untouched and corners and max(map(abs, head.location)) < 1):
        return False
    cube.hide_set(True)
    cube.hide_render = True
    return True


def show_colours(context: bpy.types.Context, screen: bpy.types.Screen | None) -> None:
    """Let solid shading show a head's texture or its colour attribute, if no other mesh loses its look by it."""
    meshes = [other for other in context.view_layer.objects if other.type == "MESH" and other.visible_get()]
    if all(records.is_head(records.owner_of(mesh)) for mesh in meshes):
        trees = (
            each.node_tree
            for mesh in filter(records.is_head, meshes)
            for each in mesh.data.materials
            if each and each.node_tree
        )
        images = (node.image for tree in trees for node in tree.nodes if node.type == "TEX_IMAGE" and node.image)
        textured = any(not image.colorspace_settings.is_data for image in images)  # wrinkle maps are data
        shade_by(screen, "TEXTURE" if textured else "VERTEX")


def shade_by(screen: bpy.types.Screen | None, colour_type: str) -> None:
    view = _largest_view(screen)
    if view and view.shading.type == "SOLID":
        view.shading.color_type = colour_type


def look_through_camera(screen: bpy.types.Screen | None) -> None:
    """Turn a screen's largest 3D view to the scene's camera."""
    if view := _largest_view(screen):
        view.region_3d.view_perspective = "CAMERA"


def look_at(screen: bpy.types.Screen | None, head: bpy.types.Object) -> None:
    """Bring a head close in a screen's largest 3D view, unless that looks through a camera."""
    view = _largest_view(screen)
    if view and view.region_3d.view_perspective != "CAMERA":
        view.region_3d.view_location = head.matrix_world.translation
        view.region_3d.view_distance = _VIEW_DISTANCE * max(head.dimensions)


def looks_through_camera(screen: bpy.types.Screen | None) -> bool:
    view = _largest_view(screen)
    return bool(view and view.region_3d.view_perspective == "CAMERA")


def largest_area(screen: bpy.types.Screen | None) -> bpy.types.Area | None:
    """Of a screen's 3D views."""
    areas = [area for area in screen.areas if area.type == "VIEW_3D"] if screen else []
    return max(areas, key=lambda area: area.width * area.height, default=None)


def _largest_view(screen: bpy.types.Screen | None) -> bpy.types.SpaceView3D | None:
    return area.spaces.active if (area := largest_area(screen)) else None
