import cv2
import numpy as np
import pytest
from PIL import ExifTags, Image

from facetensor.core.capture.apertures import rig_gaps
from facetensor.core.errors import InputError
from facetensor.core.face.adapt import adapted_shapes
from facetensor.core.face.landmark_groups import INNER
from facetensor.core.face.marks import Mark
from facetensor.core.face.rig import BlendshapeRig
from facetensor.core.geometry.mesh import SKIN
from facetensor.core.geometry.similarity import fit_similarity
from facetensor.core.heads.photos.from_photos import head_from_photos
from facetensor.core.heads.photos.photos import read_photo
from facetensor.core.io.images import read_image, write_png
from facetensor.core.settings import PhotoSettings, TextureSettings
from facetensor.tests.support.photos import write_photos
from facetensor.tests.support.scans import person, rms_mm
from facetensor.tests.support.takes import grey_pictures

BARE = PhotoSettings(60, texture=TextureSettings(0))


@pytest.fixture(scope="module")
def photos(model, tmp_path_factory):
    return write_photos(model, person(model, 4), tmp_path_factory.mktemp("photos"))


def test_three_photos_give_the_shape_the_cameras_and_a_texture_without_background(model, photos, tmp_path):
    write_png(grey_pictures(1)[0], tmp_path / "wall.png")
    portrait = head_from_photos([*photos, tmp_path / "wall.png"], model, PhotoSettings(texture=TextureSettings(256)))
    assert portrait.warnings == (f"{tmp_path / 'wall.png'}: no face was found in it; it is left out",)
    true = model.landmarks[INNER].sample(model.synthesise(person(model, 4)))
    found, mean = (
        model.landmarks[INNER].sample(each)
        for each in (model.synthesise(portrait.identity) + portrait.sculpt, model.synthesise())
    )
    error, unfitted = (rms_mm(fit_similarity(each, true).points(each) - true) for each in (found, mean))
    assert error < 0.85 * unfitted
    yaws = {view.name: np.degrees(np.arcsin(view.motion.rotation[0, 0, 2])) for view in portrait.views if view.placed}
    assert yaws == pytest.approx(dict(zip(map(str, photos), (0, -30, 30), strict=True)), abs=4)
    red, _, blue = portrait.looks.pictures[SKIN].reshape(-1, 3).T.astype(int)
    assert (red > blue + 5).mean() > 0.98


def test_a_pin_draws_the_head_to_it_and_lids_still_shut(model, photos):
    def chin(portrait):
        shapes = adapted_shapes(model, portrait.identity, portrait.sculpt)
        return portrait.views[0].camera.project(model.landmarks.sample(portrait.views[0].posed(shapes)))[152], shapes

    wanted = chin(head_from_photos(photos[:1], model, BARE))[0] + [0, 10]
    found, shapes = chin(head_from_photos(photos[:1], model, BARE, [Mark(photos[0].name, "chin", (tuple(wanted),))]))
    assert np.linalg.norm(found - wanted) < 2.5
    marks = model.landmarks.sample(shapes)
    opened, change = rig_gaps(BlendshapeRig(marks[0], marks[1:]))
    assert opened[0] + change[0, model.expression_names.index("eyeBlinkLeft")] < 0.001 < 0.005 < opened[0]


def test_photos_with_no_face_are_refused_by_name(model, tmp_path):
    write_png(grey_pictures(1)[0], tmp_path / "wall.png")
    with pytest.raises(InputError, match=r"wall\.png: no face"):
        head_from_photos([tmp_path], model)


def test_exif_turns_a_photo_and_gives_its_lens(tmp_path):
    tags = Image.Exif()
    tags[ExifTags.Base.Orientation] = 6
    tags.get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.FocalLengthIn35mmFilm] = 50
    Image.new("RGB", (60, 40)).save(tmp_path / "a.JPG", exif=tags)
    photo = read_photo(tmp_path / "a.JPG")
    assert (photo.picture.shape, photo.focal_mm) == ((60, 40, 3), pytest.approx(50, abs=0.1))


def test_two_people_give_a_warning_and_one_does_not(shared, model):
    front, own, other = (
        shared / f"data/photos/london_{name}.jpg"
        for name in ("021/neutral_front", "021/neutral_left_3quarter", "025/neutral_left_3quarter")
    )
    settings = PhotoSettings(texture=TextureSettings(0))
    assert head_from_photos([front, own], model, settings).warnings == ()
    assert "does not look like the same head" in head_from_photos([front, other], model, settings).warnings[0]


def test_profiles_are_placed_from_one_front_view_at_any_size_and_tilt(model, tmp_path):
    files = write_photos(model, person(model, 4), tmp_path, (0, -85, 85))
    for file, angle, zoom in zip(files[1:], (12, -8), (0.6, 0.85), strict=True):
        matrix = cv2.getRotationMatrix2D((255.5, 255.5), angle, zoom)
        write_png(cv2.warpAffine(read_image(file), matrix, (512, 512), borderMode=cv2.BORDER_REPLICATE), file)
    front, *profiles = head_from_photos(files, model, BARE).views
    for view, side, zoom in zip(profiles, (1, -1), (0.6, 0.85), strict=True):
        assert view.placed and side * view.from_left > 0.96
        assert zoom * view.motion.translation[0, 2] == pytest.approx(front.motion.translation[0, 2], rel=0.08)


@pytest.mark.parametrize("folder", ["london_021", "london_025"])
def test_real_profiles_are_placed_without_a_half_turn(shared, model, folder):
    files = [shared / f"data/photos/{folder}/neutral_{name}.jpg" for name in ("front", "left_profile", "right_profile")]
    front, *profiles = head_from_photos(files, model, PhotoSettings(texture=TextureSettings(0))).views
    for view, side in zip(profiles, (1, -1), strict=True):
        assert view.placed and side * view.from_left > 0.93
        assert view.motion.translation[0, 2] == pytest.approx(front.motion.translation[0, 2], rel=0.2)
