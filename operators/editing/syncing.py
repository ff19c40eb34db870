"""Keeping the panel's views in step with the records that they show. Operators do it before and after their work."""

import json
from contextlib import suppress

import bpy

from ...core.errors import InputError
from ...scene.animation.clips import active_clip, clips_of
from ...scene.blender import records
from ...scene.character.members import examples_on
from ...scene.head.photos import keeps_face
from ...scene.performance.actors import target_of


def view_of(actor: bpy.types.Object) -> bpy.types.PropertyGroup:
    return records.home(actor).facetensor_cleanup


def sync(actor: bpy.types.Object) -> None:
    """Write what the user has typed into the record of the clip that was shown, and then show the active clip's."""
    view = view_of(actor)
    if records.is_head(actor):
        if view.is_property_set("keep_face") and "keeps_face" not in records.read(actor.data, records.HEAD):
            records.update(actor.data, records.HEAD, keeps_face=view.keep_face)
        if view.keep_face != keeps_face(actor):
            view.keep_face = keeps_face(actor)
    if not (clips := clips_of(actor)):
        return
    typed = view.fields()
    for clip in clips:  # in a file of an earlier release, only the view has the settings of the clip that it shows
        if clip.settings is None or (clip.id == view.shown_clip and json.dumps(typed) != view.shown_text):
            clip.settings = typed
    active = active_clip(actor)
    if active.settings != typed:
        view.show(active.settings or {})
        active.settings = typed = view.fields()
    if (view.shown_clip, view.shown_text) != (shown := (active.id, json.dumps(typed))):
        view.shown_clip, view.shown_text = shown


def sync_all(scene: bpy.types.Scene) -> None:
    """`sync` all actors, and let the scene's record name the panel's model."""
    actors = (each for each in scene.objects if records.is_head(each) or records.read(each, records.STAGING))
    for actor in sorted(actors, key=lambda each: each.name):
        if actor.is_editable:
            if "start" in records.read(actor, records.STAGING):
                _migrate(scene, actor)
            sync(actor)
        while len(rows := scene.facetensor_direction.rows) < len(examples_on(actor)):
            rows.add().index = len(rows) - 1
    if scene.is_editable and scene.facetensor.model != records.read(scene, records.MODEL).get("file", ""):
        records.update(scene, records.MODEL, file=scene.facetensor.model)


def _migrate(scene: bpy.types.Scene, actor: bpy.types.Object) -> None:
    """Records of version 1 come with a file, or with an object that is appended from one."""
    from ...scene.performance.migrate import migrate

    with suppress(InputError):  # its meshes have gone
        if (target := target_of(actor)).root == actor:
            migrate(scene, target)
