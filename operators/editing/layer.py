"""Adding and removing the hand layer, and following the keys that Blender itself puts into it."""

import math

import bpy
from bpy.app.handlers import persistent

from ...scene.animation import easing, layers
from ...scene.animation.hand_keys import layer_curve
from ...scene.blender import records
from ...scene.performance.sliders import meshes_of, posed_object, sliders_of
from ..base import Action, need


def layer_owners(context: bpy.types.Context) -> list[bpy.types.ID]:
    """What a capture animates: the head or the character's root, its face board, and all their shape keys."""
    actor = posed_object(context)
    owners = (actor, records.face_board(actor), *(mesh.data.shape_keys for mesh in meshes_of(actor))) if actor else ()
    return [owner for owner in dict.fromkeys(owners) if owner is not None and not owner.library]


class FACETENSOR_OT_add_layer(Action, bpy.types.Operator):
    """Send every key that you insert on the face, the head or the bones to a layer that is added to the capture. \
It stays when you clean up or capture again"""

    bl_label = "Add Hand Layer"
    needs = [need(layer_owners, "Select a head or a character")]

    def run(self, context: bpy.types.Context) -> None:
        for owner in layer_owners(context):
            layers.add_layer(owner)


class FACETENSOR_OT_remove_layer(Action, bpy.types.Operator):
    """Play the capture alone. The layer's keys are stashed on a muted track in the NLA editor"""

    bl_label = "Remove Hand Layer"
    needs = [need(lambda context: any(map(layers.has_layer, layer_owners(context))), "There is no hand layer")]

    def run(self, context: bpy.types.Context) -> None:
        sliders = sliders_of(posed_object(context))
        keyed = [key for key in sliders.keys(sliders.names()) if layer_curve(key) is not None]
        for owner in layer_owners(context):
            layers.remove_layer(owner)
        for key in keyed:  # one that the capture does not move would stay as the layer left it
            key.value = 0.0
        context.scene.frame_set(context.scene.frame_current)


@persistent
def _on_load(*_: object) -> None:
    for keys in bpy.data.shape_keys:
        layers.update_layer(keys, bpy.data.version)
    easing.forget()
    for owner in _layered():
        easing.watch(owner)


def _layered() -> list[bpy.types.ID]:
    owners = (*bpy.data.shape_keys, *bpy.data.objects)
    return [each for each in owners if layers.has_layer(each) and each.is_editable]


def ease_new_keys(scene: bpy.types.Scene) -> None:
    """Let each hand key that was just inserted, by whatever tool, fix only its moment."""
    frames = math.ceil(scene.facetensor_sliders.ease * scene.render.fps / scene.render.fps_base - 1e-3)
    for owner in _layered():
        if not owner.animation_data.use_tweak_mode:
            layers.update_layer(owner)
            easing.ease_new_keys(owner, frames)


@persistent
def _update(*_: object) -> None:
    for keys in bpy.data.shape_keys:
        layers.update_layer(keys)


@persistent
def _on_change(scene: bpy.types.Scene, depsgraph: bpy.types.Depsgraph) -> None:
    if depsgraph.id_type_updated("ACTION") or depsgraph.id_type_updated("KEY"):
        ease_new_keys(scene)


@persistent
def _before_frame(scene: bpy.types.Scene, *_: object) -> None:
    """A script may insert a key and change the frame, with no update between."""
    if any(map(easing.has_new_keys, _layered())):
        ease_new_keys(scene)


HANDLERS = {"load_post": _on_load, "save_pre": _update, "depsgraph_update_post": _on_change}
if bpy.app.background:
    HANDLERS["frame_change_pre"] = _before_frame
