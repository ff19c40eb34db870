"""Letting a target act a take as the panel's settings say, at once or after a long job."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import bpy

from ..core.errors import InputError
from ..scene.animation.clips import Clip, active_clip, clip_at, clips_of
from ..scene.animation.warnings import on_timeline
from ..scene.blender import records, view
from ..scene.performance.actors import target_of
from ..scene.performance.target import Staging, Target
from .base import Action, object_with_uid
from .character.mapping import list_mapping
from .character.settings import named_object
from .correction import overlay
from .correction.doubts import mark_doubts
from .editing.syncing import sync, view_of
from .head import model_for, new_head

if TYPE_CHECKING:
    from ..core.face.take import Take
    from ..core.jobs.footage import Footage
    from ..core.tensor.model import FaceModel


@dataclass(frozen=True)
class Place:
    """Where a take goes: in place of the clip with this id, or else beside the others at the frame.

    early: the `session_uid` of the block of an early take, which is dropped if it is the one that is replaced.
    name: the clip's own, if it is to have one.
    """

    frame: int
    replaces: str | None = None
    early: int | None = None
    name: str = ""


def place_for(context: bpy.types.Context, actor: bpy.types.Object | None, operator: Any = None) -> Place:  # noqa: ANN401
    """The place that an operator's `at` names, or else the panel and the playhead."""
    scene = context.scene
    if hasattr(operator, "at") and operator.properties.is_property_set("at"):
        return Place(operator.at)
    frame = scene.frame_current if scene.frame_current >= scene.frame_start else scene.frame_start
    placement, active = scene.facetensor.placement, active_clip(actor)
    if placement == "replace" or (active.exists and not clips_of(actor)):  # the latter has records of version 1
        return Place(frame, active.id if active.exists else None)
    under = clip_at(actor, frame) if placement == "playhead" else None
    return Place(frame, under.id if under else None)


def put_on(
    operator: Action,
    context: bpy.types.Context,
    target: Target,
    take: "Take",
    footage: "Footage | None" = None,
    place: Place | None = None,
) -> None:
    """Apply a raw take as the panel's settings and the clip's clean-up say. A head is brought into view."""
    from ..scene.animation.takes import find_take, remove_take
    from ..scene.animation.timeline import mark_words
    from ..scene.performance.perform import add_clip
    from ..scene.performance.shot import catch_up, select_clip

    settings, root = context.scene.facetensor, target.root
    sync(root)
    catch_up(context.scene, target)
    place = place or place_for(context, root, operator)
    replacing = place.replaces is not None and Clip(root, place.replaces).exists
    if replacing and place.replaces:
        select_clip(context.scene, Clip(root, place.replaces))
    acted, alone = records.take_block(root), len(clips_of(root)) <= replacing
    new_face = alone and not (acted and acted == find_take(take))
    staging = Staging(settings.head_motion, settings.camera, settings.sound, settings.adopt_rate, new_face)
    early = acted if replacing and acted and acted.session_uid == place.early else None
    staging = replace(staging, discards=bool(early)) if replacing else replace(staging, at=place.frame, beside=True)
    typed = None if clips_of(root) else view_of(root).fields()
    notes = add_clip(context.scene, target, take, replace(staging, name=place.name), footage, typed)
    sync(root)
    if early and all(clip.take != early for actor in bpy.data.objects for clip in clips_of(actor)):
        remove_take(early)
    mark_words(context.scene, active_clip(root), context.scene.facetensor_speech.word_markers)
    if target.head and staging.camera:
        view.look_through_camera(context.screen)
    elif target.head:
        view.look_at(context.screen, target.head)
    elif alone and not replacing and not view.looks_through_camera(context.screen):
        from ..scene.overlay.framing import show_face

        if not bpy.app.background:
            show_face(context, target, context.scene.facetensor_direction.monitor)
    operator.report({"INFO"}, f"{root.name} acts {len(take):,} frames from frame {active_clip(root).frames[0]:.0f}")
    operator.warn((*(on_timeline(active_clip(root), line) for line in take.warnings), *notes))


def put_on_current(
    operator: Action, context: bpy.types.Context, take: "Take", subject: str, place: Place | None = None
) -> None:
    """`put_on` the target that the panel edits, or else a new head. subject: the take's name in a refusal."""
    from ..core.retarget.arkit_weights import as_arkit

    actor = records.current_actor(context) or records.current_head(context)
    target = target_of(actor) if actor else None
    if target is None or target.head:
        model, file = model_for(context, actor)
        take = take if set(take.names) <= set(model.expression_names) else as_arkit(take)
        if not set(take.names) & set(model.expression_names):
            raise InputError(subject, f"has none of the expressions of the model {model.name}")
        target = target_of(actor or new_head(operator, context, model, file), model)
    put_on(operator, context, target, take, place=place)
    if not actor:
        _complete(target, model)


def _complete(target: Target, model: "FaceModel") -> None:
    """Give a new head its hair and bust, once it has its face. Painting brings the performer's own."""
    from ..scene.head.double import complete_double

    complete_double(target.root, model)


def capture_object(context: bpy.types.Context) -> bpy.types.Object | None:
    """Who a capture is for: the panel's character, or else the head that the panel works on."""
    return named_object(context) or records.current_head(context)


class PendingTarget:
    """It is chosen and checked before a job, and found again after it, as Undo may free Blender's data meanwhile.

    target: the target as it was checked, if there is one yet. It is for use at once.
    """

    def __init__(self, context: bpy.types.Context, operator: Action | None = None) -> None:
        actor = capture_object(context)
        self._uid: int | None = actor.session_uid if actor else None
        self.target: Target | None = target_of(actor) if actor else None
        self.place = place_for(context, self.target.root if self.target else None, operator)
        self.model, self.model_file = model_for(context, self.target.head if self.target else None)
        self.rigging = self.target.rigging if self.target else None  # its study refuses an unfit character

    def act_early(self, operator: Action, context: bpy.types.Context, take: "Take", footage: "Footage") -> None:
        """Act a take that `act` will replace without a trace, unless the user has changed its keys by then."""
        known = records.take_blocks()
        root = self.act(operator, context, replace(take, warnings=()), footage).root
        clip, early = active_clip(root), None
        if (block := clip.take) and block not in known:
            block.name, early = f"Early {block.name}", block.session_uid
        self._uid, self.place = root.session_uid, Place(self.place.frame, clip.id, early)

    def act(self, operator: Action, context: bpy.types.Context, take: "Take", footage: "Footage | None") -> Target:
        """A new head acts the take if the target was deleted or spoilt, so that the work is never lost."""
        target = None
        try:
            if actor := object_with_uid(context, self._uid):
                put_on(operator, context, target := target_of(actor, self.model), take, footage, self.place)
        except InputError as error:
            operator.report({"WARNING"}, f"{error}; so that the take is not lost, a new head acts it")
            target = None
        if target is None:
            target = target_of(new_head(operator, context, self.model, self.model_file), self.model)
            put_on(operator, context, target, take, footage, self.place)
            _complete(target, self.model)
        if target.rigging:
            list_mapping(context.scene, target.rigging)
        mark_doubts(context, target.root)
        overlay.show_footage(context)
        return target
