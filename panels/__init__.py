"""The FaceTensor tab of the 3D view's side panel. Panels only draw."""

import bpy

from . import (
    character,
    cleanup,
    correction,
    directing,
    exchange,
    identity,
    lines,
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
    lines.FACETENSOR_PT_lines,
    lines.FACETENSOR_PT_folder,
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
    directing.FACETENSOR_PT_teach,
    directing.FACETENSOR_PT_eyes,
    directing.FACETENSOR_PT_listening,
    correction.FACETENSOR_PT_correct,
    sliders.FACETENSOR_PT_face_board,
    sliders.FACETENSOR_PT_expression,
    sliders.FACETENSOR_PT_presets,
    cleanup.FACETENSOR_PT_layer,
    take.FACETENSOR_PT_take,
    steps.FACETENSOR_PT_output,
    exchange.FACETENSOR_PT_exchange,
    lines.FACETENSOR_PT_engine,
    exchange.FACETENSOR_PT_render,
    making.FACETENSOR_PT_reenact,
    steps.FACETENSOR_PT_make,
    settings.FACETENSOR_PT_head,
    identity.FACETENSOR_PT_identity,
    making.FACETENSOR_PT_photos,
    making.FACETENSOR_PT_scan,
    making.FACETENSOR_PT_model,
    making.FACETENSOR_PT_database,
    lines.FACETENSOR_PT_video,
)
"""In the order in which they show, each after its parent."""
_LISTS = (character.FACETENSOR_UL_mapping, correction.FACETENSOR_UL_pins, lines.FACETENSOR_UL_lines)

register, unregister = bpy.utils.register_classes_factory((*_LISTS, *PANELS))
