"""The FaceTensor tab of the 3D view's side panel. Panels only draw."""

import bpy

from . import (
    character,
    cleanup,
    clips,
    correction,
    exchange,
    identity,
    live,
    main,
    making,
    settings,
    sliders,
    speech,
    take,
)

PANELS = (
    main.FACETENSOR_PT_main,
    settings.FACETENSOR_PT_tracking,
    live.FACETENSOR_PT_lens,
    correction.FACETENSOR_PT_points,
    live.FACETENSOR_PT_tracker,
    speech.FACETENSOR_PT_dialogue,
    speech.FACETENSOR_PT_speak,
    live.FACETENSOR_PT_live,
    settings.FACETENSOR_PT_performer,
    settings.FACETENSOR_PT_head,
    identity.FACETENSOR_PT_identity,
    making.FACETENSOR_PT_photos,
    making.FACETENSOR_PT_scan,
    character.FACETENSOR_PT_character,
    character.FACETENSOR_PT_mapping,
    character.FACETENSOR_PT_generate,
    clips.FACETENSOR_PT_clips,
    take.FACETENSOR_PT_take,
    correction.FACETENSOR_PT_correct,
    cleanup.FACETENSOR_PT_cleanup,
    cleanup.FACETENSOR_PT_layer,
    sliders.FACETENSOR_PT_face_board,
    sliders.FACETENSOR_PT_expression,
    sliders.FACETENSOR_PT_presets,
    settings.FACETENSOR_PT_scene,
    exchange.FACETENSOR_PT_render,
    exchange.FACETENSOR_PT_exchange,
    making.FACETENSOR_PT_reenact,
    making.FACETENSOR_PT_model,
    making.FACETENSOR_PT_database,
)
"""In the order in which they show, each after its parent."""
_LISTS = (character.FACETENSOR_UL_mapping, correction.FACETENSOR_UL_pins)

register, unregister = bpy.utils.register_classes_factory((*_LISTS, *PANELS))
