"""Characters, sliders, clean-up, exchange, rendering and live capture."""

from typing import TYPE_CHECKING

import bpy

if TYPE_CHECKING:
    from ..hand import Hand, Steps


def _keyed() -> list[bpy.types.Key]:
    return [keys for keys in bpy.data.shape_keys if keys.animation_data and keys.animation_data.nla_tracks]


def _add_character(hand: "Hand") -> "Steps":
    bpy.ops.import_scene.gltf(filepath=hand.character)
    for keys in bpy.data.shape_keys:
        keys.animation_data_clear()
    view = hand.area.spaces.active
    view.overlay.show_bones, view.shading.color_type = False, "TEXTURE"
    meshes = (each for each in bpy.context.scene.objects if each.type == "MESH" and each.data.shape_keys)
    face = bpy.context.scene.facetensor_character.target = max(meshes, key=lambda each: len(each.data.vertices))
    yield from hand.look_at(face)
    return face


def sliders(hand: "Hand") -> "Steps":
    yield from hand.afresh("head", "identity")
    yield from hand.click("facetensor.add_head")
    yield from hand.click("facetensor.random_identity")
    keys = bpy.context.object.data.shape_keys.key_blocks
    yield from hand.until(lambda: keys["identity01"].value, "the face is a random one")
    yield from hand.screenshot("identity")
    yield from hand.afresh("expression", "presets")
    bpy.ops.facetensor.add_head(double=True)
    yield from hand.look_at(bpy.context.object)
    yield from hand.click("Happy")
    keys = bpy.context.object.data.shape_keys.key_blocks
    yield from hand.until(lambda: keys["mouthSmileLeft"].value > 0.3, "a preset poses the face")
    yield from hand.screenshot("manual-sliders")


def double(hand: "Hand") -> "Steps":
    yield from hand.afresh("head", "double")
    yield from hand.click("facetensor.add_head")
    head = bpy.context.object
    bpy.ops.facetensor.set_hair(style="long")
    yield from hand.click("facetensor.set_bust")
    yield from hand.until(lambda: "Bust" not in bpy.data.objects, "the bust is taken away")
    yield from hand.click("facetensor.set_bust")
    yield from hand.until(lambda: "Bust" in bpy.data.objects, "the bust is back")
    yield from hand.click("facetensor_double.smooth")
    yield from hand.until(lambda: head.modifiers, "the head is smoothed")
    yield from hand.look_at(head)
    yield from hand.press("NUMPAD_MINUS")
    yield from hand.screenshot("manual-double")


def cleaning_up(hand: "Hand") -> "Steps":
    yield from hand.afresh("capture", "exchange", "cleanup")
    bpy.ops.facetensor.add_head()
    yield from hand.click("facetensor.import_csv")
    yield from hand.choose_file(hand.props / "shot.csv")
    yield from hand.until(_keyed, "a table is imported")
    yield from hand.click("facetensor.add_adjustment")
    yield from hand.click("facetensor.clean_up")
    yield from hand.screenshot("clean-up")
    yield from hand.click("file_format='GLB'")
    yield from hand.choose_file(hand.props / "exported.glb")
    yield from hand.until((hand.props / "exported.glb").exists, "the head is exported", hand.LONG)


def retargeting(hand: "Hand") -> "Steps":
    yield from hand.afresh("character", "mapping")
    yield from _add_character(hand)
    yield from hand.type_into("take_file", str(hand.props / "shot.take"))
    yield from hand.click("facetensor.retarget")
    yield from hand.until(_keyed, "the character acts", hand.LONG)
    scene = bpy.context.scene
    scene.frame_set(8)
    yield from hand.screenshot("retargeted")
    scene.frame_end, scene.facetensor_render.quality = 8, "draft"
    scene.facetensor_render.movie = str(hand.props / "render.mp4")
    yield from hand.work("facetensor.render", (hand.props / "render.mp4").exists, "it is rendered")


def generating(hand: "Hand") -> "Steps":
    yield from hand.afresh("character", "generate")
    bpy.ops.wm.obj_import(filepath=str(hand.props / "bare.obj"))
    yield from hand.look_at(bare := bpy.context.scene.objects[0])
    yield from hand.work("facetensor.generate_keys", lambda: bare.data.shape_keys, "a bare head gets keys")
    bare.data.shape_keys.key_blocks["jawOpen"].value = 0.7
    yield from hand.screenshot("generated")


def live(hand: "Hand") -> "Steps":
    yield from hand.afresh("live")
    yield from _add_character(hand)
    scene, running = bpy.context.scene, hand.module("operators.live.running")
    scene.facetensor_live.source = "7"
    yield from hand.click("facetensor.start_live")
    yield from hand.until(lambda: not running.current, "a camera that is not there is refused")
    yield from hand.screenshot("no-camera")
    yield from hand.press("ESC")
    scene.facetensor.clip, scene.facetensor_live.source = str(hand.props / "long.mp4"), "CLIP"
    scene.facetensor_live.folder = str(hand.props / "live")
    yield from hand.click("facetensor.start_live")
    yield from hand.until(lambda: running.current.state and running.current.state.seen, "the face is seen", 60)
    yield from hand.click("facetensor.record_live")
    yield from hand.until(lambda: running.current.state.recording, "it records")
    for shot in range(3):
        yield from hand.screenshot(f"live-{shot + 1}")
    yield from hand.click("facetensor.stop_live")
    yield from hand.until(lambda: not running.current and _keyed(), "the recording is keyed", hand.LONG)
    yield from hand.screenshot("recorded")


def speaking(hand: "Hand") -> "Steps":
    yield from hand.afresh("speak")
    bpy.context.scene.facetensor_speech.text = "Bring me two more"
    yield from hand.screenshot("dialogue")
    yield from hand.type_into("recording", str(hand.props / "line.wav"))
    yield from hand.work("facetensor.speak", _keyed, "a head speaks")
    yield from hand.look_at(next(each for each in bpy.context.scene.objects if each.type == "MESH"))
    bpy.context.scene.frame_set(18)
    yield from hand.screenshot("spoken")


WORKFLOWS = (speaking, sliders, double, cleaning_up, retargeting, generating, live)
