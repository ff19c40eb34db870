"""The .performer file."""

from pathlib import Path

import numpy as np

from ..errors import InputError
from ..io.archive import Archive, Format, read_archive, require, write_archive
from ..io.atomic import replacing
from ..tensor.model import FaceModel
from .head import Head
from .head_file import looks_fields, read_looks
from .landmarks import SKIN_COUNT
from .performer import Performer, RestingFace
from .revisions import FOREIGN, MEASURED, unrecorded_revision

FORMAT = Format("performer", 2)
"""Version 1 has no `key_revision`, and has an array `rest_guess`, which is not read."""
CHART_SHAPE, CELLS_SHAPE = (204, 180), (34, 30)


def save_performer(performer: Performer, path: Path) -> None:
    head = performer.head
    header = {
        "name": performer.name,
        "model_name": performer.model_name,
        "names": list(performer.ranges),
        "key_revision": performer.key_revision,
    }
    arrays = {"identity": head.identity, "sculpt": head.sculpt, "ranges": np.array([*performer.ranges.values()])}
    arrays |= {f"rest_{name}": array for name, array in vars(performer.rest).items()} if performer.rest else {}
    more, pictures = looks_fields(head.looks) if head.looks else ({}, {})
    with replacing(Path(path)) as draft:
        single = {name: array.astype(np.float32) for name, array in arrays.items()}
        write_archive(draft, FORMAT, header | more, single | pictures)


def load_performer(path: Path, model: FaceModel) -> Performer:
    """Read a .performer file, which must have been learnt with this model. Its weights are for the model's keys."""
    with read_archive(Path(path), FORMAT, path) as archive:
        looks, names = read_looks(archive) if archive.has("colours") else None, archive.texts("names")
        head = Head(archive.array("identity", float, "I"), archive.array("sculpt", float, "V", 3), looks)
        ranges = dict(zip(names, archive.array("ranges", float, len(names)).tolist(), strict=True))
        rest = _resting_face(archive) if archive.has("rest_offsets") else None
        performer = Performer(archive.text("name"), archive.text("model_name"), head, rest, ranges, _revision(archive))
        if performer.fits(model) and looks:
            whole = all(len(weights) == model.expression_count for weights, _ in looks.expressions)
            require(whole and set(looks.pictures) <= set(model.topology.part_names), "its textures fit another head")
    if not performer.fits(model):
        raise InputError(path, f"was learnt with another model, {performer.model_name}; give that one")
    return performer.for_keys_of(model)


def _revision(archive: Archive) -> int:
    if archive.has("key_revision"):
        return int(archive.number("key_revision", FOREIGN, MEASURED))
    return unrecorded_revision(archive.text("model_name"))


def _resting_face(archive: Archive) -> RestingFace:
    return RestingFace(
        archive.array("rest_offsets", float, SKIN_COUNT, 3),
        archive.array("rest_lids", float, 2),
        archive.array("rest_eye_shift", float, 2, 3),
        archive.array("rest_skin", np.float32, *CHART_SHAPE),
        archive.array("rest_trust", np.float32, *CELLS_SHAPE).clip(0, 1),
    )
