"""The FaceTensor tab of the 3D view's side panel. Panels only draw."""

import bpy

from . import (
    character,
    cleanup,
    correction,
    double,
    exchange,
    identity,
    live,
    main,
    making,
    settings,
    sliders,
    speech,
    steps,
    take,
)

PANELS = (
    main.FACETENSOR_PT_main,
    steps.FACETENSOR_PT_capture,
    speech.FACETENSOR_PT_dialogue,
    speech.FACETENSOR_PT_speak,
    settings.FACETENSOR_PT_performer,
    live.FACETENSOR_PT_live,
    settings.FACETENSOR_PT_scene,
    settings.FACETENSOR_PT_tracking,
    live.FACETENSOR_PT_lens,
    correction.FACETENSOR_PT_points,
    live.FACETENSOR_PT_tracker,
    character.FACETENSOR_PT_character,
    character.FACETENSOR_PT_mapping,
    character.FACETENSOR_PT_generate,
    steps.FACETENSOR_PT_edit,
    cleanup.FACETENSOR_PT_cleanup,
    correction.FACETENSOR_PT_correct,
    sliders.FACETENSOR_PT_face_board,
    sliders.FACETENSOR_PT_expression,
    sliders.FACETENSOR_PT_presets,
    cleanup.FACETENSOR_PT_layer,
    take.FACETENSOR_PT_take,
    steps.FACETENSOR_PT_output,
    exchange.FACETENSOR_PT_exchange,
    exchange.FACETENSOR_PT_render,
    making.FACETENSOR_PT_reenact,
    steps.FACETENSOR_PT_make,
    settings.FACETENSOR_PT_head,
    double.FACETENSOR_PT_double,
    identity.FACETENSOR_PT_identity,
    making.FACETENSOR_PT_photos,
    making.FACETENSOR_PT_scan,
    making.FACETENSOR_PT_model,
    making.FACETENSOR_PT_database,
)
"""In the order in which they show, each after its parent."""
_LISTS = (character.FACETENSOR_UL_mapping, correction.FACETENSOR_UL_pins)

register, unregister = bpy.utils.register_classes_factory((*_LISTS, *PANELS))
