"""What was stored with the built-in model's sculpted smile keys keeps its face beside the measured ones.

The stored head has only the keys that its take needs. What it plays when it is opened is the face to keep.
"""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from facetensor.core.editing.pins.pin import Pin
from facetensor.core.editing.pins.resolve import solve_frame
from facetensor.core.face import revisions
from facetensor.core.face.acting_head import ActingHead
from facetensor.core.face.adapt import adapted_shapes
from facetensor.core.face.landmarks import SKIN_COUNT
from facetensor.core.face.model_file import load_model, save_model
from facetensor.core.face.performer_file import load_performer, save_performer
from facetensor.core.face.take_file import load_take
from facetensor.core.face.take_landmarks import TakeLandmarks
from facetensor.core.geometry.units import MM
from facetensor.core.preview.panels import SIZE, Panels
from facetensor.core.reenact.actor import Actor
from facetensor.scene.head.build import add_head, model_of
from facetensor.scene.head.identity import change_identity
from facetensor.scene.head.textured import paint_head
from facetensor.scene.output.export import export_take
from facetensor.scene.performance.actors import target_of
from facetensor.scene.performance.face_board import add_face_board
from facetensor.scene.performance.perform import add_clip
from facetensor.scene.performance.played import played_take
from facetensor.scene.performance.target import Staging
from facetensor.tests.support.blender import bpy, go_to, played, reset, scene, world_vertices  # noqa: F401
from facetensor.tests.support.takes import synthetic_take

STORED = Path(__file__).with_name("stored")
TAKE, PERFORMER = STORED / "version1-builtin.take", STORED / "version1-builtin.performer"
FRAMES = range(1, 7)
STILL = Staging(head_motion=False, camera=False, sound=False, adopt_rate=True)
SMILES = ("mouthSmileLeft", "mouthSmileRight")

# The two revisions' keys differ in shape as well as in size, so no weight makes the one from the other exactly.
# These are the most that any landmark may miss by in a whole smile, whose corners move by 19 mm.
SHOWN_MM = 2.5
FITTED_MM = 2.0


@pytest.fixture
def take():
    return load_take(TAKE)


@pytest.fixture
def old_head(scene):  # noqa: F811
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "version2-builtin.blend"))
    return bpy.data.objects["Head"]


def faces(head, model, frames=FRAMES):
    """(T, 468, 3) the skin's landmarks as Blender evaluates them, in the head's own frame."""
    found = []
    for frame in frames:
        go_to(frame)
        matrix = np.array(head.matrix_world.inverted())
        own = world_vertices(head) @ matrix[:3, :3].T + matrix[:3, 3]
        found.append(model.landmarks[:SKIN_COUNT].sample(own[:, [0, 2, 1]] * [1, 1, -1]))
    return np.array(found)


def miss_mm(one, other):
    return np.linalg.norm(one - other, axis=-1).max() / MM


def new_head_acting(take, model):
    reset()
    head = add_head(bpy.context, model)
    add_clip(bpy.context.scene, target_of(head, model), take, STILL)
    return head


def as_new(take, model):
    """The same weights, as a capture with this model gives them."""
    shapes = model.landmarks[:SKIN_COUNT].sample(model.shapes(take.identity))
    slots = [1 + model.expression_names.index(name) for name in take.names]
    return replace(take, skin=replace(take.skin, shapes=shapes[slots]))


def test_a_take_is_read_as_it_was_written(take):
    np.testing.assert_allclose(take.weights_of(SMILES)[:, 0], [0, 0.2, 0.4, 0.6, 1, 0.7], atol=1e-7)


def test_a_take_shows_its_revision_on_any_face(take, model):
    assert revisions.revision_of_model(model) == revisions.MEASURED
    assert revisions.revision_of_take(take) == revisions.SCULPTED
    for each, revision in ((model, revisions.MEASURED), (revisions.sized_for(take, model), revisions.SCULPTED)):
        for seed in range(3):
            made = synthetic_take(each, seed=seed)
            sculpt = each.synthesise(made.identity[::-1]) - each.synthesise(made.identity)
            shapes = each.landmarks[:SKIN_COUNT].sample(adapted_shapes(each, made.identity, sculpt))
            adapted = replace(made, sculpt=sculpt, skin=replace(made.skin, rest=shapes[0], shapes=shapes[1:]))
            assert revisions.revision_of_take(made) == revisions.revision_of_take(adapted) == revision
        imported = replace(made, model_name="Live Link Face", identity=np.zeros(0))
        mean = each.landmarks[:SKIN_COUNT].sample(each.shapes())
        assert revisions.revision_of_take(replace(imported, skin=replace(made.skin, shapes=mean[1:]))) == revision


def test_another_models_weights_stay(take, model):
    foreign = replace(take, model_name="Another")
    np.testing.assert_array_equal(revisions.motion_on(foreign, model).weights, take.weights_of(model.expression_names))
    other = replace(model, name="Another")
    np.testing.assert_array_equal(revisions.motion_on(take, other).weights, take.weights_of(model.expression_names))


def test_an_old_take_keeps_its_face_on_a_new_head(old_head, take, model):
    stored = faces(old_head, model)
    head = new_head_acting(take, model)
    assert miss_mm(faces(head, model), stored) < SHOWN_MM
    assert miss_mm(faces(head, model)[:3], stored[:3]) < SHOWN_MM / 2
    table = played_take(bpy.context.scene, target_of(head), take)
    np.testing.assert_allclose(table.weights_of(take.names), take.weights, atol=1e-5)
    assert miss_mm(faces(new_head_acting(as_new(take, model), model), model), stored) > 1.5 * SHOWN_MM


def test_a_face_board_reaches_an_old_takes_whole_smile(old_head, take, model):
    stored = faces(old_head, model)
    reset()
    head = add_head(bpy.context, model)
    add_face_board(bpy.context, target_of(head))
    add_clip(bpy.context.scene, target_of(head), take, STILL)
    assert miss_mm(faces(head, model), stored) < SHOWN_MM


def test_an_old_take_keeps_its_face_in_a_preview(old_head, take, model):
    head, weights = ActingHead(model, take.head_shapes(model)), revisions.motion_on(take, model, shown=True).weights
    shown = np.array([model.landmarks[:SKIN_COUNT].sample(head.posed(row)[0]) for row in weights])
    assert miss_mm(shown, faces(old_head, model)) < SHOWN_MM
    same = replace(as_new(take, model), weights=weights[:, [model.expression_names.index(n) for n in take.names]])
    footage = np.zeros((take.camera.height, take.camera.width, 3), np.uint8)
    old, new = (Panels(each, model, head_motion=False).draw(2, footage)[:, 2 * SIZE :] for each in (take, same))
    np.testing.assert_array_equal(old, new)


def test_an_old_take_lies_on_its_footage(take, model):
    actor = Actor(take, model)
    fitted = np.array([model.landmarks[:SKIN_COUNT].sample(actor.face(row)) for row in actor.motion.weights])
    assert miss_mm(fitted, take.skin.rest + take.skin_motion()) < FITTED_MM


def test_an_old_take_is_pinned_with_its_own_keys(take):
    face = TakeLandmarks(take)
    x, y = face.pixels(face.motion([3]))[0, 291]
    pinned = solve_frame(face, [Pin(frame=3, point=291, x=x, y=y)], 3)
    np.testing.assert_allclose(pinned.weights[0], take.weights[3], atol=1e-3)


def test_an_old_take_is_exported_with_its_own_weights(scene, take, model, tmp_path):  # noqa: F811
    export_take(take, model, tmp_path / "take.glb", head_motion=False)
    reset()
    bpy.ops.import_scene.gltf(filepath=str(tmp_path / "take.glb"))
    (imported,) = (each for each in bpy.data.objects if each.type == "MESH")
    np.testing.assert_allclose(played(imported, SMILES[0], range(6)), take.weights_of(SMILES)[:, 0], atol=1e-4)
    exported = []
    for frame in range(6):
        go_to(frame)
        exported.append(world_vertices(imported)[:, [0, 2, 1]] * [1, 1, -1])
    nearest = np.linalg.norm(exported[0][:, None] - take.skin.rest[[61, 291]], axis=2).argmin(axis=0)
    corners = (np.array(exported) - exported[0])[:, nearest]
    assert miss_mm(corners, take.skin_motion()[:, [61, 291]]) < FITTED_MM


def test_an_old_head_is_keyed_again_as_it_was(old_head, model):
    stored, keys = faces(old_head, model), old_head.data.shape_keys.key_blocks.keys()
    old_head.facetensor_cleanup.mirror = True
    bpy.ops.facetensor.apply_take()
    assert played(old_head, SMILES[1], [6]) == pytest.approx(0.7)
    old_head.facetensor_cleanup.mirror = False
    bpy.ops.facetensor.apply_take()
    assert miss_mm(faces(old_head, model), stored) < 0.01
    assert old_head.data.shape_keys.key_blocks.keys() == keys


def test_an_old_head_keeps_its_smile_through_another_identity(old_head, take, model):
    stored = faces(old_head, model)
    change_identity(old_head, model_of(old_head)[0], -take.identity)
    assert miss_mm(faces(old_head, model), stored) > 3
    change_identity(old_head, model_of(old_head)[0], take.identity)
    assert miss_mm(faces(old_head, model), stored) < 0.01


def test_an_old_heads_sliders_make_the_face_that_they_made(old_head, model):
    stored = faces(old_head, model, [3])
    old_head.data.shape_keys.animation_data.use_nla = False
    sliders = bpy.context.scene.facetensor_sliders
    sliders.jawOpen, sliders.mouthSmileLeft, sliders.mouthSmileRight = 0, 0.4, 0.4
    assert miss_mm(faces(old_head, model, [1]), stored) < 0.01


def test_a_new_take_makes_its_own_face_on_an_old_head(scene, take, model):  # noqa: F811
    take = as_new(take, model)
    meant = faces(new_head_acting(take, model), model)
    bpy.ops.wm.open_mainfile(filepath=str(STORED / "version2-builtin.blend"))
    target = target_of(bpy.data.objects["Head"])
    add_clip(bpy.context.scene, target, take, STILL)
    assert miss_mm(faces(target.root, model), meant) < SHOWN_MM
    live = target.from_model(take.weights_of(model.expression_names)[2])
    assert live[model.expression_names.index(SMILES[0])] == pytest.approx(played(target.root, SMILES[0], [3])[0])


def test_a_built_in_preset_smiles_as_far_on_an_old_head(old_head, model):
    def corner_mm(head):
        keys, calm = head.data.shape_keys.key_blocks, faces(head, model, [1])
        bpy.ops.facetensor.apply_preset(name="Happy")
        for name in set(model.expression_names).intersection(keys.keys()).difference(SMILES):
            keys[name].value = 0
        return miss_mm(faces(head, model, [1])[0, 291], calm[0, 291])

    old_head.data.shape_keys.animation_data.use_nla = False
    old = corner_mm(old_head)
    reset()
    assert old == pytest.approx(corner_mm(add_head(bpy.context, model)), abs=1.5)


def test_a_saved_copy_of_the_old_model_plays_takes_of_both_revisions(scene, take, model, tmp_path):  # noqa: F811
    one_face = replace(model, core=model.core[:1], people=None, combinations=())
    save_model(revisions.sized_for(take, one_face), tmp_path / "old.model")
    old = load_model(tmp_path / "old.model")
    np.testing.assert_allclose(played(new_head_acting(take, old), SMILES[0], FRAMES), take.weights[:, 1], atol=1e-6)
    new = as_new(take, model)
    meant = faces(new_head_acting(new, one_face), model)
    assert miss_mm(faces(new_head_acting(new, old), model), meant) < 0.1


def test_an_old_performers_ranges_and_textures_stand_for_the_same_smile(take, model, tmp_path):
    performer = load_performer(PERFORMER, model)
    ((weights, _),) = performer.head.looks.expressions
    named = dict(zip(model.expression_names, weights, strict=True))
    assert (performer.ranges["jawOpen"], performer.ranges[SMILES[1]], named["browInnerUp"]) == (0.75, 1, 0.25)
    assert performer.ranges[SMILES[0]] == named[SMILES[0]]
    smile = as_new(take, model).skin.shapes[1:3].sum(axis=0)
    assert miss_mm(named[SMILES[0]] * smile, 0.5 * take.skin.shapes[1:3].sum(axis=0)) < FITTED_MM / 2
    save_performer(performer, tmp_path / "again.performer")
    assert load_performer(tmp_path / "again.performer", model).ranges == pytest.approx(performer.ranges)
    assert load_performer(PERFORMER, revisions.sized_for(take, model)).ranges[SMILES[0]] == 0.5


def test_a_texture_comes_in_with_the_same_smile_on_an_old_head(old_head, take, model):
    painted = load_performer(PERFORMER, model).head
    paint_head(old_head, model, painted)
    on_keys = target_of(old_head).from_model(painted.looks.expressions[0][0])[model.expression_names.index(SMILES[0])]
    tree = old_head.data.materials[0].node_tree
    assert f"clamp({1 / on_keys:.3f} * k0)" in [curve.driver.expression for curve in tree.animation_data.drivers]
    assert on_keys < 0.5
