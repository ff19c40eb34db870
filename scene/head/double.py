"""Giving a head its hair and its bust, as the user has chosen them or else as its footage shows them."""

import io

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.errors import InputError
from ...core.face.double_settings import DoubleSettings
from ...core.face.hairdo import Hairdo, hairdo_arrays, read_hairdo
from ...core.face.head import Looks
from ...core.geometry.mesh import SKIN
from ...core.heads.double.cut import cut_of
from ...core.heads.double.growing import grow_hair
from ...core.heads.double.scalp import Skull
from ...core.heads.double.styles import styled
from ...core.io.archive import Format, read_archive, write_archive
from ...core.tensor.model import FaceModel
from ..blender import records
from .bust import add_bust, colour_bust, remove_bust
from .hair import add_hair, dye_hair, is_groomed
from .part_meshes import refit_parts, rest_shape
from .parts import BUST, SHELL, STRANDS, can_have_parts, hair_colour, parts_of, remove_parts, shirt_colour

_FORMAT = Format("hairdo", 1)
_AVERAGE_STYLE = "short"  # for a head that is no one's


def choose_double(head: bpy.types.Object, settings: DoubleSettings) -> None:
    """Note which parts a head is to have, for `complete_double`."""
    records.update(head.data, records.DOUBLE, bust=settings.bust, style=settings.hair)


def note_seen(head: bpy.types.Object, looks: Looks) -> None:
    """Keep the hair and the clothes that came with a head's textures."""
    data = io.BytesIO()
    if looks.hairdo:
        write_archive(data, _FORMAT, {}, hairdo_arrays(looks.hairdo))
    hair = looks.hairdo.colour.tolist() if looks.hairdo else None
    shirt = None if looks.clothes is None else looks.clothes.tolist()
    records.update(
        head.data, records.DOUBLE, seen=True, hairdo=data.getvalue() or None, seen_hair=hair, seen_shirt=shirt
    )


def complete_double(head: bpy.types.Object, model: FaceModel) -> None:
    """Give a head the parts that were chosen for it, if any were. Hair that is groomed or hidden stays as it is."""
    record = records.read(head.data, records.DOUBLE)
    if not can_have_parts(head):
        return
    refit_parts(head)
    if "style" in record and not (is_groomed(head) or any(each.hide_render for each in parts_of(head, SHELL))):
        set_hair(head, model, record["style"])
    if parts_of(head, BUST):
        colour_bust(head, np.array(shirt_colour(head)))
    elif record.get("bust"):
        set_bust(head, model, True)


def set_hair(head: bpy.types.Object, model: FaceModel, style: str) -> None:
    """Replace a head's hair with one of `HAIR_STYLES`."""
    _require_builtin(head, model)
    record, neutral = records.read(head.data, records.DOUBLE), rest_shape(head)
    skull, colour = Skull(neutral, model.topology.triangles_of(SKIN)), np.array(hair_colour(head))
    hairdo = _hairdo(head, style, skull, colour)
    hair = hairdo and grow_hair(cut_of(hairdo, skull, tied=style == "tied"))
    remove_parts(head, SHELL, STRANDS)
    if hairdo and hair:
        add_hair(head, neutral, hair, hairdo.colour)
        if "hair" in record and hairdo.colour is not colour:
            dye_hair(head, colour)
    records.update(head.data, records.DOUBLE, style=style)


def _hairdo(head: bpy.types.Object, style: str, skull: Skull, colour: Array) -> Hairdo | None:
    record = records.read(head.data, records.DOUBLE)
    if style == "none" or (style == "own" and record.get("seen") and "hairdo" not in record):
        return None
    if style == "own" and "hairdo" in record:
        with read_archive(io.BytesIO(record["hairdo"]), _FORMAT, head.name) as archive:
            return read_hairdo(archive)
    return styled(_AVERAGE_STYLE if style == "own" else style, skull, colour)


def set_bust(head: bpy.types.Object, model: FaceModel, wanted: bool) -> None:
    """Give a head a bust if it lacks one, or take it away."""
    if not wanted:
        remove_bust(head)
    elif not parts_of(head, BUST):
        _require_builtin(head, model)
        remove_bust(head)
        add_bust(head, rest_shape(head), np.array(shirt_colour(head)))
    records.update(head.data, records.DOUBLE, bust=wanted)


def _require_builtin(head: bpy.types.Object, model: FaceModel) -> None:
    if not can_have_parts(head) or len(head.data.vertices) != model.vertex_count:
        raise InputError(head.name, "lacks the vertices of the built-in head, for which hair and bust are made")
