"""The sliders, which each scene offers as `scene.facetensor_sliders`. They hold nothing: the shape keys do."""

import re
from collections.abc import Callable
from contextlib import suppress

import bpy
from bpy.props import FloatProperty, StringProperty

from ...core.editing.poses import partner_of
from ...core.errors import InputError
from ...core.face.arkit import NAMES
from ...core.face.presets import presets_in
from ...scene.animation import layers
from ...scene.blender.preset_folders import IDENTITIES, user_folder
from ...scene.performance.sliders import Sliders, set_pose
from ..properties import integer, number, switch
from .identity import MAX_VARIETY, USUAL_VARIETY, needs_identity, show_blend, show_random
from .layer import ease_new_keys, layer_owners
from .presets import MAX_STRENGTH, pose_from_preset
from .sliders import current_sliders, drawn_sliders

MOST_OWN_SLIDERS = 256  # each is a registered property; a round guess


def slider_properties(sliders: Sliders) -> dict[str, str]:
    """The property of each slider. Those that are no ARKit channel take numbered ones in turn."""
    own = [name for name in sliders.regions if name not in NAMES][:MOST_OWN_SLIDERS]
    named = {name: name for name in sliders.regions if name in NAMES}
    return named | {name: f"own_{index}" for index, name in enumerate(own)}


def _slider(prop: str, name: str) -> object:
    def slider_on(sliders: Sliders) -> str:
        return next((slider for slider, other in slider_properties(sliders).items() if other == prop), "")

    def read(_settings: object) -> float:
        sliders = drawn_sliders(bpy.context)
        if slider := slider_on(sliders):
            return sliders.value(slider)
        return sum(share * sliders.value(part) for part, share in sliders.shares_of(prop).items())

    def write(settings: "FaceTensorSliders", value: float) -> None:
        sliders = current_sliders(bpy.context)
        shares = {slider: 1.0} if (slider := slider_on(sliders)) else sliders.shares_of(prop)
        pose = dict.fromkeys(shares, value / (sum(shares.values()) or 1))
        if settings.both_sides:
            pose |= {partner_of(name, sliders.recipes): amount for name, amount in pose.items()}
        with suppress(InputError):  # a setter cannot report; Find Mapping says why a face of bones stays still
            set_pose(settings.id_data, sliders, pose)
        ease_new_keys(settings.id_data)

    about = "How far the face makes this shape. With Auto Keying on, it is keyed in the hand layer"
    return FloatProperty(name=name, description=about, soft_min=0.0, soft_max=1.0, get=read, set=write, options=set())


def _live(show: Callable[["FaceTensorSliders", bpy.types.Context], object]) -> Callable[..., None]:
    """An update has no way to report, so the button beside each of these settings says what is wrong."""

    def update(settings: "FaceTensorSliders", context: bpy.types.Context) -> None:
        with suppress(InputError):
            show(settings, context)

    return update


_POSE = _live(lambda own, context: pose_from_preset(context, own.preset, own.strength))
_RANDOM = _live(lambda own, context: needs_identity(context) or show_random(context, own.seed, own.variety))
_BLEND = _live(
    lambda own, context: needs_identity(context) or show_blend(context, own.first, own.second or own.first, own.blend)
)


def _identities(_settings: object, _context: bpy.types.Context, _typed: str) -> list[str]:
    return list(presets_in(user_folder(IDENTITIES)))


def _layer_strength(_settings: object) -> float:
    layered = filter(layers.has_layer, layer_owners(bpy.context))
    return next((owner.animation_data.action_influence for owner in layered), 1.0)


def _set_layer_strength(_settings: object, value: float) -> None:
    for owner in filter(layers.has_layer, layer_owners(bpy.context)):
        owner.animation_data.action_influence = value


class FaceTensorSliders(bpy.types.PropertyGroup):
    kept_as = bpy.types.Scene, "facetensor_sliders"
    both_sides: switch("Both Sides", "Move left and right sliders together")
    preset: StringProperty(name="Preset", description="The preset that was applied last", options=set())
    strength: number(
        "Strength",
        "How strongly the face makes the preset",
        (0.0, MAX_STRENGTH),
        default=1.0,
        soft_max=1.0,
        update=_POSE,
    )
    seed: integer("Seed", "Each number is another face", min=0, update=_RANDOM)
    variety: number(
        "Variety",
        "How far a random face is from the average; over 1 tends to caricature",
        (0.0, MAX_VARIETY),
        default=USUAL_VARIETY,
        update=_RANDOM,
    )
    first: StringProperty(name="From", description="A saved identity", search=_identities, update=_BLEND, options=set())
    second: StringProperty(name="To", description="A saved identity", search=_identities, update=_BLEND, options=set())
    blend: number(
        "Blend",
        "How far the face is from the first identity towards the second",
        (0.0, 1.0),
        default=0.5,
        update=_BLEND,
    )
    ease: number(
        "Ease",
        "The seconds over which a new hand key fades in and out around its frame. With 0 a lone key holds throughout",
        (0.0, 10.0),
        default=0.25,
        soft_max=1.0,
    )
    layer_strength: number(
        "Strength",
        "How much of the hand layer shows; 0 plays the capture alone",
        (0.0, 1.0),
        get=_layer_strength,
        set=_set_layer_strength,
    )


FaceTensorSliders.__annotations__.update(
    {name: _slider(name, re.sub("(?=[A-Z])", " ", name).title()) for name in NAMES}
    | {f"own_{index}": _slider(f"own_{index}", "Shape Key") for index in range(MOST_OWN_SLIDERS)}
)
