"""Characters with modifiers, switches, placeholder keys and open mouths, as artists leave them."""

import bpy
import numpy as np
import pytest

from facetensor.core.face.gaps import LIPS, gaps
from facetensor.scene.character.members import character_of
from facetensor.scene.character.rigging import study
from facetensor.scene.character.studies import studied
from facetensor.tests.support.blender import go_to, world_vertices, z_up
from facetensor.tests.support.characters import act, add_mesh, add_rig, bind, key_values, offsets, posed_take

SMILE, SHUT = {"mouthSmileLeft": 1, "mouthSmileRight": 1}, {"eyeBlinkLeft": 1, "eyeBlinkRight": 1}


def add_grid(keys):
    """No face is seen on it. keys: for each, the vertices of the 121 that it lowers, and how far."""
    bpy.ops.mesh.primitive_grid_add()
    grid = bpy.context.object
    for name, (vertices, drop) in {"Basis": ((), 0), **keys}.items():
        key = grid.shape_key_add(name=name, from_mix=False)
        key.value = 0.0
        for vertex in vertices:
            key.points[vertex].co.y -= drop
    return grid


LEFT, RIGHT, BOTH, MOUTH = range(100, 110), range(110, 120), range(100, 120), range(20)


@pytest.mark.parametrize("kinds", [("MIRROR",), ("MIRROR bisect", "WELD", "SOLIDIFY", "EDGE_SPLIT", "DECIMATE")])
def test_a_half_head_acts_though_its_keys_change_what_modifiers_merge(scene, model, kinds):
    half = np.flatnonzero(model.synthesise()[:, 0] > -1e-5)
    keys = {"jawOpen": {"jawOpen": 1, "jawLeft": 0.2}, "eyeBlink": SHUT, "mouthSmile": SMILE}
    head = add_mesh(model, "Half", {name: offsets(model, **pose) for name, pose in keys.items()}, half)
    mirror, *_ = [head.modifiers.new(kind, kind.split()[0]) for kind in kinds]
    mirror.use_bisect_axis[0] = "bisect" in kinds[0]
    assert act(head, posed_take(model, {"jawOpen": 0.5}, SHUT)).faults == []
    assert (mirror.use_mirror_merge, mirror.use_bisect_axis[0]) == (True, "bisect" in kinds[0])
    assert key_values(head, 2)["jawOpen"] == pytest.approx(0.5, abs=0.1)
    assert key_values(head, 3)["eyeBlink"] > 0.9


def test_switches_that_freeze_a_character_are_named_until_they_are_lifted(scene):
    grid, rig = add_grid({"Blink": (BOTH, 0.1)}), add_rig({"Head": ((0, 0, 0), "")})
    bind(grid, rig, {"Head": np.ones(121)})
    sound = studied(character_of(grid)).faults
    for owner, name, value, word in (
        (grid, "show_only_shape_key", True, "Shape Key Lock"),
        (rig.data, "pose_position", "REST", "Rest Position"),
        (grid.modifiers[0], "show_render", False, "Armature modifier"),
    ):
        before = getattr(owner, name)
        setattr(owner, name, value)
        first, *others = studied(character_of(grid)).faults
        assert word in first
        assert (others, getattr(owner, name)) == (sound, value)
        setattr(owner, name, before)


@pytest.mark.parametrize(
    ("keys", "wanted"),
    [
        ({"vrc.blink_left": ([3], 0.01), "vrc.blink_right": ([4], 0.1), "Blink": (BOTH, 0.1)}, [0, 0, 1]),
        ({"vrc.blink_left": (LEFT, 0.1), "vrc.blink_right": (RIGHT, 0.1), "Blink": (BOTH, 0.1)}, [1, 1, 0]),
        ({"vrc.blink_left": (LEFT, 0.1), "vrc.blink_right": (RIGHT, 0.1), "Blink": ([3], 0.01)}, [1, 1, 0]),
        ({"vrc.blink_left": (BOTH, 0.1), "vrc.blink_right": (BOTH, 0.1)}, [1, 0]),
        ({"vrc.blink": (BOTH, 0.1), "まばたき": (BOTH, 0.1)}, [1, 0]),
        ({"Blink_L": (LEFT, 0.1), "Blink": (BOTH, 0.1)}, [0, 1]),
    ],
)
def test_each_eye_is_shut_once_by_a_key_that_really_shuts_it(scene, model, keys, wanted):
    act(grid := add_grid(keys), posed_take(model, SHUT))
    assert list(key_values(grid, 2).values()) == pytest.approx(wanted, abs=0.02)


def test_a_blink_of_no_known_name_wins_over_placeholders(scene, model):
    faint = {f"vrc.blink_{side.lower()}": offsets(model, **{f"eyeBlink{side}": 0.03}) for side in ("Left", "Right")}
    face = add_mesh(model, "Face", faint | {"Key 1": offsets(model, **SHUT)})
    act(face, posed_take(model, SHUT))
    assert key_values(face, 2)["Key 1"] > 0.85


def test_an_emotion_that_shuts_the_eyes_takes_the_blink_s_place(scene, model):
    act(grid := add_grid({"Blink": (BOTH, 0.1), "Joy": ([*BOTH, *MOUTH], 0.1)}), posed_take(model, SMILE | SHUT, SHUT))
    assert [key_values(grid, frame) for frame in (2, 3)] == [{"Blink": 0, "Joy": 1}, {"Blink": 1, "Joy": 0}]


@pytest.mark.parametrize(("drop", "wanted"), [(-0.05, 1), (-0.001, 0)])
def test_the_silent_viseme_plays_between_the_others_unless_it_is_a_placeholder(scene, model, drop, wanted):
    act(grid := add_grid({"vrc.v_sil": (MOUTH, drop), "vrc.v_aa": (MOUTH, 0.1)}), posed_take(model, {"jawOpen": 0.8}))
    assert list(key_values(grid, 1).values()) == pytest.approx([wanted, 0], abs=0.02)
    assert list(key_values(grid, 2).values()) == pytest.approx([0, 1], abs=0.02)


@pytest.mark.parametrize(("shutting", "opening"), [("vrc.v_sil", "vrc.v_aa"), ("Key 1", "jawOpen")])
def test_a_key_shuts_a_mouth_that_is_modelled_open(scene, model, shutting, opening):
    agape = offsets(model, jawOpen=0.3)
    face = add_mesh(model, "Face", {shutting: -agape, opening: agape * (1 if "aa" in opening else 1 / 0.3)})
    for key in face.data.shape_keys.key_blocks:
        key.points.foreach_set("co", (np.array([point.co for point in key.points]) + z_up(agape)).ravel())
    face.data.update()
    assert "apart" not in " ".join(act(face, posed_take(model, {"jawOpen": 0.15}, {"jawOpen": 0.5})).faults)
    for frame, jaw in enumerate((0, 0.15, 0.5), 1):
        go_to(frame)
        made = gaps(model.landmarks.sample(world_vertices(face)[:, [0, 2, 1]]), LIPS).mean()
        true = gaps(model.landmarks.sample(model.synthesise() + offsets(model, jawOpen=jaw)), LIPS).mean()
        assert made == pytest.approx(true, abs=0.003)


def test_no_advice_leads_to_keys_that_it_has_or_cannot_be_given(scene, model):
    chin = offsets(model, jawOpen=1) * (model.synthesise()[:, 1:2] < model.landmarks.sample(model.synthesise())[18, 1])
    keys = {"eyeBlinkLeft": offsets(model, eyeBlinkLeft=0.2), "jawOpen": chin}
    eyes, lips, smile = study(character_of(add_mesh(model, "Face", keys))).faults
    assert "sculpt eyeBlinkLeft" in eyes
    assert "lips stay together" in lips
    assert ["Generate Shape Keys" in line for line in (eyes, lips, smile)] == [False, False, True]
    bpy.data.objects.remove(scene.objects["Face"])
    assert all("Click Face" in line for line in study(character_of(add_grid({"Blink": (BOTH, 0.1)}))).faults)
