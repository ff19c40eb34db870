"""How far the keys generated on the bare ICT head are from its true shapes."""

from pathlib import Path

import bpy
import numpy as np

from ...core.arrays import Array
from ...core.face.arkit import NAMES
from ...core.face.model_file import load_model
from ...core.geometry.similarity import fit_similarity
from ...core.geometry.surface import Surface
from ...scene.blender.arrays import read_array
from ...scene.character.face import find_face
from ...scene.character.generate import generate_keys
from ...scene.character.members import character_of
from .bench import Bench, Table
from .drawn import FACE_VERTICES

TO_BLENDER = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]]) / 1000


def add_ict_head(file: Path) -> bpy.types.Object:
    """The mean head with its eyes, teeth and lashes, with no keys or materials, in an empty file."""
    bpy.ops.wm.read_homefile(use_empty=True, use_factory_startup=True)
    with np.load(file) as ict:
        polygons = np.split(ict["face_vertices"], np.cumsum(ict["face_sizes"])[:-1])
        mesh = bpy.data.meshes.new("ICT")
        mesh.from_pydata((ict["mean"] @ TO_BLENDER).tolist(), [], [polygon.tolist() for polygon in polygons])
    head = bpy.data.objects.new("ICT", mesh)
    bpy.context.collection.objects.link(head)
    bpy.context.view_layer.update()
    return head


def measure_generate(bench: Bench) -> Table:
    """RMS millimetres over the face, beside two simpler ways."""
    head = add_ict_head(file := bench.shared / "data/ict/ict_facekit.npz")
    with np.load(file) as ict:
        names, face = ict["expression_names"].tolist(), ict["mean"][:FACE_VERTICES]
        truth = ict["expression"][:, :FACE_VERTICES]
    copied = _copied_from_nearest(head, face)[[NAMES.index(name) for name in names]]
    generate_keys(character_of(head))
    keys = head.data.shape_keys.key_blocks
    points = np.array([read_array(keys[name].points, "co", 3)[:FACE_VERTICES] for name in names])
    made = points @ np.linalg.inv(TO_BLENDER) - face
    errors = {"generated": made - truth, "nearest point": copied - truth, "no motion": truth}
    rows = {"all": slice(None)} | {name: names.index(name) for name in ("jawOpen", "mouthSmileLeft", "eyeBlinkLeft")}
    return {name: {way: _rms(error[row]) for way, error in errors.items()} for name, row in rows.items()}


def _copied_from_nearest(head: bpy.types.Object, face: Array) -> Array:
    """Lay the built-in head on by its landmarks, and copy each vertex's offset from the nearest point."""
    model, found = load_model(), find_face(character_of(head))
    if found is None:
        raise RuntimeError("no face is seen on the ICT head")
    rig, landmarks = model.shapes(), found.face.ties.sample(found.merged.vertices) @ np.linalg.inv(TO_BLENDER)
    onto = fit_similarity(model.landmarks.sample(rig[0]), landmarks)
    donor = Surface(onto.points(rig[0]), model.topology.triangles_of("skin", "mouth", "sockets"))
    return onto.vectors(donor.nearest(face).sample(rig[1:]))


def _rms(offsets: Array) -> float:
    return float(np.sqrt((offsets**2).sum(axis=-1).mean()))
