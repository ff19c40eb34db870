"""A textured head from photos (Pighin 5)."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...arrays import Array
from ...errors import InputError
from ...face import landmarks as lm
from ...face.head import Head, Looks, View
from ...face.marks import Mark
from ...face.motion import Motion
from ...face.point_names import FEWEST_POINTS
from ...face.template import Template
from ...image.cutout import Cutout
from ...io.images import images_in
from ...parallel import ordered_map
from ...progress import Progress, silent
from ...settings import PhotoSettings, TextureSettings
from ...solver.posit import pose_from_points
from ...tensor.model import FaceModel
from ...tracking.landmarker import Face
from ...tracking.networks import fallback_warnings
from ...tracking.reading import Readers
from ..double.painting import paint_double
from ..texture.blend import paint
from ..texture.segmentation import find_subject
from ..texture.sight import Sight
from .cameras import Found, fit_cameras
from .photos import Photo, read_photo
from .pinned import pinned_points
from .profile import find_profile
from .refine import align_view, refine_shape

MAX_PHOTOS = 40
_LEAST_FACING = np.cos(np.radians(58))  # beyond this turn the network guesses the far side; set by eye
_DRAFT = TextureSettings(size=512)  # the texture with which profiles are found


def head_from_photos(
    files: Sequence[Path],
    model: FaceModel,
    settings: PhotoSettings | None = None,
    marks: Sequence[Mark] = (),
    progress: Progress = silent,
) -> Head:
    """Fit and texture a head from one person's photos, or folders of them. An unusable one gives a warning."""
    settings, files, template = settings or PhotoSettings(), images_in(files), Template(model)
    if len(files) > MAX_PHOTOS:
        raise InputError(files[0], f"is one of {len(files)} photos, and the limit is {MAX_PHOTOS}")
    _check_marks(marks, files, model)
    progress("Finding the faces", 0)
    photos, faults = _read(files, settings)
    found = _find(photos)
    if not photos:
        raise faults[0]
    if not found:
        raise InputError(photos[0].name, "no face was found in it" + " or in the other photos" * (len(photos) > 1))
    progress("Fitting the head", 0.15)
    head = fit_cameras(model, found)
    shapes = model.shapes(head.identity)
    shapes[0] += head.sculpt
    marked = {photo.name: _marks_on(photo, marks) for photo in photos}
    progress("Following the outlines", 0.45)
    views = list(ordered_map(lambda view: _with_subject(view, shapes, model), head.views))
    others = [photo for photo in photos if photo.name not in {view.name for view in views}]
    draft = paint(model, shapes, views, _DRAFT) if others else None
    if draft is not None:
        lens, motion = views[0].camera.focal_mm, views[0].motion
        unplaced = [View(p.name, p.picture, p.camera(p.focal_mm or lens), motion, placed=False) for p in others]
        views += ordered_map(lambda view: _placed(template, shapes, draft, view, marked[view.name]), unplaced)
    field, placed = refine_shape(template, shapes, [view for view in views if view.placed], draft, marked)
    progress("Blending the texture", 0.7)
    shapes[0] += field
    lost = [view for view in views if not view.placed]
    missing = [*map(str, faults), *(f"{view.name}: no face was found in it" for view in lost)]
    left_out = [f"{line}; it is left out" for line in missing]
    warnings = (*left_out, *head.warnings, *fallback_warnings(found[0].photo.name))
    looks = paint_double(model, shapes, placed, settings.texture) if settings.texture.size else None
    return Head(head.identity, head.sculpt + field, looks, (*placed, *lost), warnings=warnings)


def _check_marks(marks: Sequence[Mark], files: Sequence[Path], model: FaceModel) -> None:
    for mark in marks:
        if Path(mark.photo).name not in {file.name for file in files}:
            raise InputError(mark.photo, "has pins or curves, but is not among the photos")
        if not mark.is_known or (mark.vertex or 0) >= model.vertex_count:
            raise InputError(mark.photo, f"its pin {mark.name} is no point of the head")


def _read(files: Sequence[Path], settings: PhotoSettings) -> tuple[list[Photo], list[InputError]]:
    photos, faults = [], []
    for file in dict.fromkeys(files):
        try:
            photos.append(read_photo(file, settings.focal_mm, Path(settings.lens_file) if settings.lens_file else None))
        except InputError as error:
            faults.append(error)
    return photos, faults


def _find(photos: Sequence[Photo]) -> list[Found]:
    """The largest face of each photo. The network guesses at one that is turned far, so those serve only if all are."""
    readers = Readers()

    def look(photo: Photo) -> tuple[float, Found] | None:
        if not (faces := readers.landmarker.find(photo.picture, 0) or readers.landmarker.find(photo.picture)):
            return None
        face = max(faces, key=lambda face: face.crop.side)
        is_face = readers.landmarker.upright_score(photo.picture, face.crop) > 0  # and not the ear of a profile
        prediction = readers.describe(face, Cutout(photo.picture)).prediction
        return _facing(face) * is_face, Found(photo, face.points[:, :2], prediction)

    found = [each for each in ordered_map(look, photos) if each]
    least = min(_LEAST_FACING, max((facing for facing, _ in found), default=0))
    return [each for facing, each in found if facing >= least]


def _facing(face: Face) -> float:
    across = face.points[lm.LEFT_SIDE] - face.points[lm.RIGHT_SIDE]
    return float(np.linalg.norm(across[:2]) / np.linalg.norm(across))


def _marks_on(photo: Photo, marks: Sequence[Mark]) -> list[Mark]:
    own = (mark for mark in marks if Path(mark.photo).name == Path(photo.name).name)
    return [
        mark if mark.prepared else replace(mark, pixels=tuple(map(tuple, photo.pixels(np.array(mark.pixels)).tolist())))
        for mark in own
    ]


def _with_subject(view: View, shapes: Array, model: FaceModel) -> View:
    return replace(view, subject=find_subject(Sight(view, shapes, model.topology)))


def _placed(template: Template, shapes: Array, looks: Looks, view: View, marks: Sequence[Mark]) -> View:
    """Find a view's pose: from the user's pins if there are enough, and otherwise by template matching."""
    points, pixels = pinned_points(template, marks)
    if len(points) >= FEWEST_POINTS - 1:
        pose = pose_from_points(view.camera, points.sample(shapes[0]), pixels[None], np.ones((1, len(points))))
        motion: Motion | None = Motion(*pose, view.motion.weights)
    else:
        motion = find_profile(template, shapes, looks, view)
    if motion is None:
        return view
    view = _with_subject(replace(view, motion=motion, placed=True), shapes, template.model)
    return _with_subject(align_view(template, shapes, view, looks, marks), shapes, template.model)
