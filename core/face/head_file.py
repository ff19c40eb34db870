"""A Head as a job hands it to Blender. It is no format for keeping."""

import io
from itertools import count, takewhile

import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera
from ..io.archive import Archive, Format, read_archive, write_archive
from .hairdo import hairdo_arrays, read_hairdo
from .head import Head, Looks, View
from .motion import Motion

_FORMAT = Format("head", 1)


def head_to_bytes(head: Head) -> bytes:
    views, looks, buffer = head.views, head.looks, io.BytesIO()
    header = {"warnings": head.warnings, "extra": list(head.extra), "views": [view.name for view in views]}
    arrays = {"identity": head.identity, "sculpt": head.sculpt}
    arrays |= {f"extra {index}": shape for index, shape in enumerate(head.extra.values())}
    if head.distances is not None:
        arrays["distances"] = np.nan_to_num(head.distances, nan=-1)
    for index, view in enumerate(views):
        motion = view.motion
        numbers = [view.camera.focal_px, view.placed, *motion.rotation.flat, *motion.translation[0], *motion.weights[0]]
        arrays |= {f"photo {index}": view.picture, f"view {index}": np.array(numbers, float)}
    if looks is not None:
        more, pictures = looks_fields(looks)
        header, arrays = header | more, arrays | pictures
    write_archive(buffer, _FORMAT, header, arrays, deflate=False)
    return buffer.getvalue()


def looks_fields(looks: Looks) -> tuple[dict[str, list[str]], dict[str, Array]]:
    """What an archive's header and its arrays hold of a head's textures."""
    arrays = {"colours": looks.colours} | {f"part {index}": each for index, each in enumerate(looks.pictures.values())}
    for index, (weights, picture) in enumerate(looks.expressions):
        arrays |= {f"weights {index}": weights, f"expression {index}": picture}
    for index, (places, gains) in enumerate(looks.projections.values()):
        arrays |= {f"projection {index}": places, f"gains {index}": gains}
    arrays |= {"cylinder": looks.cylinder[0], "cylinder uv": looks.cylinder[1]} if looks.cylinder else {}
    arrays |= {} if looks.teeth is None else {"teeth": looks.teeth}
    arrays |= hairdo_arrays(looks.hairdo) if looks.hairdo else {}
    arrays |= {} if looks.clothes is None else {"clothes": looks.clothes}
    return {"parts": list(looks.pictures), "projected": list(looks.projections)}, arrays


def head_from_bytes(data: bytes, subject: str) -> Head:
    with read_archive(io.BytesIO(data), _FORMAT, subject) as archive:
        distances = archive.array("distances", float, "V") if archive.has("distances") else None
        return Head(
            archive.array("identity", float, "I"),
            archive.array("sculpt", float, "V", 3),
            read_looks(archive) if archive.has("colours") else None,
            tuple(_view(archive, index, name) for index, name in enumerate(archive.texts("views"))),
            {name: archive.array(f"extra {index}", float, "V", 3) for index, name in enumerate(archive.texts("extra"))},
            None if distances is None else np.where(distances < 0, np.nan, distances),
            archive.texts("warnings"),
        )


def _view(archive: Archive, index: int, name: str) -> View:
    picture = archive.picture(f"photo {index}")
    (focal, placed), rotation, translation, weights = np.split(archive.array(f"view {index}", float, "N"), [2, 11, 14])
    motion = Motion(rotation.reshape(1, 3, 3), translation[None], weights[None])
    return View(name, picture, Camera(picture.shape[1], picture.shape[0], focal), motion, placed=bool(placed))


def read_looks(archive: Archive) -> Looks:
    expressions = takewhile(lambda index: archive.has(f"weights {index}"), count())
    return Looks(
        archive.array("colours", np.float32, "V", 3),
        {part: archive.picture(f"part {index}") for index, part in enumerate(archive.texts("parts"))},
        tuple(
            (archive.array(f"weights {index}", float, "E"), archive.picture(f"expression {index}"))
            for index in expressions
        ),
        (archive.picture("cylinder"), archive.array("cylinder uv", float, "C", 2)) if archive.has("cylinder") else None,
        {
            name: (archive.array(f"projection {index}", float, "V", 4), archive.array(f"gains {index}", float, 3))
            for index, name in enumerate(archive.texts("projected"))
        },
        teeth=archive.array("teeth", np.float32, "V", 3) if archive.has("teeth") else None,
        hairdo=read_hairdo(archive) if archive.has("hair") else None,
        clothes=archive.array("clothes", float, 3).clip(0, 1) if archive.has("clothes") else None,
    )
