"""Real footage beside the characters that act it, as sheets: the benchmarks `characters` and `feelings`."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from pathlib import Path

import bpy
import cv2
import numpy as np

from ...core.arrays import Array
from ...core.face.acting_head import ActingHead
from ...core.face.take import Take
from ...core.face.take_landmarks import TakeLandmarks
from ...core.geometry.camera import Camera
from ...core.render.raster import rasterise
from ...core.render.shading import render
from ...scene.character.generate import generate_keys
from ...scene.character.load import load_character
from ...scene.character.members import character_of
from ...scene.character.rigging import Rigging, study
from ...scene.output.render_draft import draft_pictures
from ...scene.output.render_framing import add_portrait_camera
from ...scene.performance.on_character import CharacterTarget
from ...scene.performance.perform import add_clip
from ...scene.performance.target import Staging
from ..sources import ROOT
from .bench import Bench, Table, pictures_of

SHEET = ROOT / "build" / "characters.png"
FEELINGS = ROOT / "build" / "feelings.png"
SIDE_PX, _ZOOM = 180, 1.3
_CAST = ("rpm_brunette-t.glb", "vroid_meshopt.glb")
_HEAD_CAMERA, _HEAD_DISTANCE_M = Camera(SIDE_PX, SIDE_PX, 3.3 * SIDE_PX), 0.8
POSES: dict[str, tuple[str, int | dict[str, int]]] = {
    "blink": ("acting/W015_neutral_1080p", {"eyeBlinkLeft": 1, "eyeBlinkRight": 1}),
    "gape": ("video/liveportrait_d6", {"jawOpen": 1}),
    "smile": ("video/liveportrait_d13", 209),
    "pout": ("video/liveportrait_d13", 265),
    "frown": ("acting/disgusted", {"browDownLeft": 1, "browDownRight": 1, "jawOpen": -2}),
    "look aside": (
        "video/phone_rot90_center_left_center",
        {"eyeLookInLeft": 1, "eyeLookOutRight": 1},
    ),
}
"""Each pose's clip, and its frame from 1 or the channels whose weighted sum is greatest there."""
_ROWS = ("tracked", "confidence", "rotation", "translation", "weights", "gaze")


def measure_characters(bench: Bench) -> Table:
    """Writes `SHEET`. A character whose face cannot move is given keys first, as its note advises."""
    takes, footage = zip(*(pose_of(bench, name) for name in POSES), strict=True)
    rows, table = [labelled(footage, list(POSES))], Table()
    for file in bench.characters:
        rigging = study(load_character(file))
        if rigging.control_rig.face_found and not rigging.controls:
            generate_keys(rigging.character, add_mouth=True)
            rigging = study(character_of(rigging.character.root))
        rows.append(labelled(acted(rigging, takes), [file.name]))
        table[file.name] = {"controls": len(rigging.controls), "failed checks": len(rigging.faults)}
    rows += [0 * rows[0]] * (len(rows) % 2)
    SHEET.parent.mkdir(exist_ok=True)
    half = len(rows) // 2
    cv2.imwrite(str(SHEET), np.hstack([np.vstack(rows[:half]), np.vstack(rows[half:])])[..., ::-1])
    return table


def measure_feelings(bench: Bench) -> Table:
    """Writes `FEELINGS`: the middle of every acted line, on the average head and on two characters."""
    clips = sorted((bench.shared / "data/acting").iterdir())
    whole = [bench.take(clip, "standard") for clip in clips]
    takes, footage = zip(
        *(_still(take, clip, len(take) // 2) for take, clip in zip(whole, clips, strict=True)), strict=True
    )
    rows = [
        labelled(footage, [clip.stem for clip in clips]),
        np.hstack([_on_average_head(bench, take) for take in takes]),
    ]
    rows += [np.hstack(acted(study(load_character(bench.shared / "data/characters" / name)), takes)) for name in _CAST]
    sheet = np.pad(np.vstack(rows), ((0, 0), (0, len(clips) % 2 * SIDE_PX), (0, 0)))
    FEELINGS.parent.mkdir(exist_ok=True)
    cv2.imwrite(str(FEELINGS), np.vstack(np.hsplit(sheet, 2))[..., ::-1])
    return {"feelings": {"lines": len(clips)}}


def _on_average_head(bench: Bench, take: Take) -> Array:
    head = ActingHead(bench.model, bench.model.shapes())
    face, grooves = head.posed(take.weights[0])
    posed = face - [0, 0, _HEAD_DISTANCE_M]
    return render(head.mesh, rasterise(posed, head.mesh.triangles, _HEAD_CAMERA), posed, grooves=grooves)


def pose_of(bench: Bench, name: str) -> tuple[Take, Array]:
    """The take of that pose's frame alone, and the face in the footage."""
    stem, wanted = POSES[name]
    take = bench.take(clip := Path(bench.shared, "data", f"{stem}.mp4"), "fast")
    if isinstance(wanted, dict):
        wanted = 1 + int((take.weights_of(tuple(wanted)) @ list(wanted.values())).argmax())
    return _still(take, clip, wanted - 1)


def _still(take: Take, clip: Path, frame: int) -> tuple[Take, Array]:
    row = slice(frame, frame + 1)
    skin = replace(take.skin, detail=take.skin.detail[row])
    still = replace(
        take, times=np.zeros(1), skin=skin, contacts=(), **{part: getattr(take, part)[row] for part in _ROWS}
    )
    face = TakeLandmarks(still)
    pixels = face.pixels(face.motion(np.arange(1)))[0]
    side, centre = round(_ZOOM * np.ptp(pixels, axis=0).max()), pixels.mean(axis=0)
    crop = cv2.getRectSubPix(next(islice(pictures_of(clip), frame, None)), (side, side), centre.tolist())
    return still, cv2.resize(crop, (SIDE_PX, SIDE_PX), interpolation=cv2.INTER_AREA)


def acted(rigging: Rigging, takes: Sequence[Take]) -> list[Array]:
    """A draft of the character in the first frame of each take."""
    scene, target, pictures = bpy.context.scene, CharacterTarget(rigging.character, rigging), list[Array]()
    scene.render.resolution_x = scene.render.resolution_y = SIDE_PX
    scene.frame_end = scene.frame_start
    scene.camera = add_portrait_camera(scene, rigging.character.objects)
    scene.camera.data.lens *= _ZOOM if rigging.control_rig.face_found else 1
    for take in takes:
        add_clip(scene, target, take, Staging(head_motion=False, camera=False, sound=False))
        pictures += draft_pictures(scene, [scene.frame_start])
    return pictures


def labelled(pictures: Sequence[Array], labels: Sequence[str]) -> Array:
    row = np.hstack(pictures)
    for column, label in enumerate(labels):
        cv2.putText(
            row, label, (column * SIDE_PX + 3, 12), cv2.FONT_HERSHEY_SIMPLEX, 0.4, (255, 255, 0), 1, cv2.LINE_AA
        )
    return row
