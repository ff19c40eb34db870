"""A dialogue: two characters are captured, taught, look at each other and listen. Its review movie is kept."""

import math
import shutil
from pathlib import Path
from typing import TYPE_CHECKING, Any

import bpy
from mathutils import Matrix, Quaternion, Vector

if TYPE_CHECKING:
    from ..hand import Hand, Steps

_APART_M, _TURNED_DEG = 0.46, 22
_POSES = (
    {"browDownLeft": 1.0, "browDownRight": 1.0, "noseSneerLeft": 0.6, "noseSneerRight": 0.6, "eyeSquintLeft": 0.5, "eyeSquintRight": 0.5},
    {"mouthSmileLeft": 1.0, "mouthSmileRight": 1.0, "Fcl_MTH_Joy": 0.6, "Fcl_BRW_Fun": 0.8, "Fcl_EYE_Fun": 0.5},
)  # fmt: skip
"""What each is taught, as far as it has such sliders."""
_roots: list[str] = []


def _target(hand: "Hand", index: int) -> Any:  # noqa: ANN401
    return hand.module("scene.performance.actors").target_of(bpy.data.objects[_roots[index]])


def _choose(hand: "Hand", index: int) -> bpy.types.Object:
    root = _target(hand, index).root
    hand.module("scene.blender.view").select_only(bpy.context, root)
    bpy.context.scene.facetensor_character.target = root
    return root


def _clips(hand: "Hand", root: bpy.types.Object) -> list[Any]:
    return list(hand.module("scene.animation.clips").clips_of(root))


def capturing(hand: "Hand") -> "Steps":
    yield from hand.afresh("teach")
    scene, frame = bpy.context.scene, 1
    lines = ((hand.clip, hand.character), (str(hand.props / "partner.mp4"), str(hand.props / "partner.glb")))
    for index, (clip, character) in enumerate(lines):
        bpy.ops.facetensor.import_character(filepath=character)
        _roots.append(hand.module("scene.performance.target").members_of(scene.facetensor_character.target).root.name)
        root = _choose(hand, index)
        root.location.x += 3 * index
        scene.facetensor.clip, scene.frame_current = clip, frame
        yield from hand.screenshot("chosen")
        yield from hand.work("facetensor.capture(", lambda: _clips(hand, root), "the line is captured")  # noqa: B023
        yield from hand.screenshot("captured")
        yield from _teach(hand, root, _POSES[index])
        frame = round(_clips(hand, root)[0].frames[1]) + 8


def _teach(hand: "Hand", root: bpy.types.Object, pose: dict[str, float]) -> "Steps":
    scene, examples = bpy.context.scene, hand.module("scene.character.members").examples_on
    yield from hand.click("facetensor.offer_frames")
    yield from hand.until(lambda: scene.facetensor_direction.offered, "frames are offered")
    sliders = hand.module("scene.performance.sliders").sliders_of(root)
    for name, value in pose.items():
        if hasattr(scene.facetensor_sliders, name):
            setattr(scene.facetensor_sliders, name, value)
        for key in (each for keys in bpy.data.shape_keys for each in keys.key_blocks if each.name == name):
            key.value = value if key in sliders.keys(sliders.regions) else key.value
    yield from hand.work("facetensor.teach_pose", lambda: examples(root), "a pose is taught")
    yield from hand.screenshot("taught")


def correcting(hand: "Hand") -> "Steps":
    """A pin is dragged on the monitor, and a slider of the clean-up shows at once."""
    root, scene = _choose(hand, 1), bpy.context.scene
    scene.facetensor_correction.overlay = True
    yield from hand.to_viewport()
    region = hand.module("scene.overlay.viewport").main_region(hand.area)
    with bpy.context.temp_override(window=hand.window, area=hand.area, region=region):
        shown = hand.module("operators.correction.overlay").shown_in(bpy.context, region)
        bpy.ops.facetensor.drag_pins("INVOKE_DEFAULT")
    x, y = (
        shown.placement.in_region(shown.face.pixels(shown.face.motion([shown.frame]))[0, 291])
        .round()
        .astype(int)
        .tolist()
    )
    yield from hand.move(region.x + x, region.y + y)
    yield from hand.drag(region.x + x + 5, region.y + y + 7)
    yield from hand.until(lambda: _clips(hand, root)[0].take.facetensor_pins, "a pin is set on the monitor", hand.LONG)
    yield from hand.screenshot("pinned")
    yield from hand.press("ESC")
    scene.facetensor_correction.overlay = False
    before = _clips(hand, root)[0].keyed
    root.facetensor_cleanup.smoothing = 0.03
    yield from hand.until(lambda: _clips(hand, root)[0].keyed != before, "the clean-up shows as its slider moves")


def staging(hand: "Hand") -> "Steps":
    """Their eyes are level, half a metre apart, and each is turned half to the camera."""
    scene = bpy.context.scene
    for index, side in enumerate((-1, 1)):
        target = _target(hand, index)
        turn = Matrix.Rotation(-side * math.radians(_TURNED_DEG), 4, "Z")
        place = (
            Matrix.Translation((side * _APART_M / 2, 0, 1.5))
            @ turn
            @ Matrix.Translation(-target.eye_frame().translation)
        )
        target.root.matrix_world = place @ target.root.matrix_world
        _lower_arms(target.root)
    scene.collection.objects.link(camera := bpy.data.objects.new("Camera", bpy.data.cameras.new("Camera")))
    camera.location, camera.rotation_euler, camera.data.lens = Vector((0, -1.75, 1.49)), (math.pi / 2, 0, 0), 80
    scene.camera, scene.frame_end = camera, scene.frame_end + 20
    yield 0.5


def _lower_arms(rig: bpy.types.Object) -> None:
    for bone in rig.pose.bones if rig.pose else ():
        if bone.name.endswith(("UpperArm", "LeftArm", "RightArm")):
            outwards, place = bone.children[0].head - bone.head, bone.matrix.translation.copy()
            down = rig.matrix_world.to_3x3().inverted() @ Vector((0, 0, -1))
            turn = Quaternion().slerp(outwards.rotation_difference(down), 0.85)
            bone.matrix = Matrix.LocRotScale(place, turn @ bone.matrix.to_quaternion(), bone.matrix.to_scale())


def _reopen(hand: "Hand", *panels: str) -> "Steps":
    bpy.ops.wm.save_as_mainfile(filepath=str(hand.props / "dialogue.blend"))
    yield from hand.afresh(*panels)
    bpy.ops.wm.open_mainfile(filepath=str(hand.props / "dialogue.blend"), load_ui=False)
    yield 1.0


def looking(hand: "Hand") -> "Steps":
    yield from _reopen(hand, "eyes", "listening")
    scene = bpy.context.scene
    for index in (0, 1):
        root = _choose(hand, index)
        scene.facetensor_direction.look_at = _target(hand, 1 - index).root
        scene.facetensor_direction.head_share = 0.45
        yield from hand.click("facetensor.show_face")
        yield from hand.work("facetensor.look_at", lambda: _clips(hand, root)[0].look_at, "the eyes have a target")  # noqa: B023
        for frame in (scene.frame_end, 1)[: 1 + index]:
            scene.frame_set(frame)
            count = len(_clips(hand, root))
            yield from hand.work("facetensor.add_listening", lambda: len(_clips(hand, root)) > count, "it listens")  # noqa: B023
        yield from hand.screenshot("listening")


def reviewing(hand: "Hand") -> "Steps":
    settings, movie = bpy.context.scene.facetensor_render, hand.props / "dialogue.mp4"
    settings.quality, settings.size, settings.review, settings.movie = "draft", 640, True, str(movie)
    yield from hand.work("facetensor.render", movie.exists, "the review is rendered")
    for file in (movie, Path(bpy.data.filepath)):
        bpy.ops.wm.save_mainfile()
        shutil.copy(file, hand.folder)
    bpy.ops.facetensor.add_face_board()
    yield from hand.screenshot("board")


WORKFLOWS = (capturing, correcting, staging, looking, reviewing)
