"""One person's head, as photos, a video or a scan give it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from ..arrays import Array
from ..geometry.camera import Camera
from ..geometry.mesh import FILMS, SKIN, Topology
from ..tensor.model import FaceModel
from .adapt import adapted_shapes
from .hairdo import Hairdo
from .motion import Motion, view_angles
from .rig import blended


@dataclass(frozen=True, eq=False)
class View:
    """A picture of the head (H, W, 3), its camera, and the one frame of motion that it shows.

    points: its landmarks (478, 2), if the network found them. subject: (H, W) true off the background, if known.
    placed: false for a photo in which the head was not found.
    """

    name: str
    picture: Array
    camera: Camera
    motion: Motion
    points: Array | None = None
    subject: Array | None = None
    placed: bool = True

    @property
    def from_left(self) -> float:
        """1 if the camera faces the person's left ear, -1 if the right."""
        return float(view_angles(self.motion)[0, 0])

    def posed(self, shapes: Array) -> Array:
        """(V, 3) a rig (1 + E, V, 3) in the camera's frame."""
        return self.motion.to_camera(blended(shapes, self.motion.weights[0]))[0]


@dataclass(frozen=True, eq=False)
class Looks:
    """colours: (V, 3) linear RGB. pictures: textures by part, as a Topology's.

    expressions: the skin's textures in other expressions, each with its weights (E,).
    cylinder: the skin's texture on a cylinder, and its UVs (C, 2), if that was asked for or the mesh has no map.
    projections: for a view-dependent blend, each view's (V, 4) UV, weight and brightness, and its gains (3,).
    teeth: (V, 3) how far the person's teeth and gums lie from the model's, if a view showed them.
    hairdo: None for the bald. clothes: (3,) their linear RGB, if any were seen.
    """

    colours: Array
    pictures: Mapping[str, Array]
    expressions: tuple[tuple[Array, Array], ...] = ()
    cylinder: tuple[Array, Array] | None = None
    projections: Mapping[str, tuple[Array, Array]] = field(default_factory=dict)
    teeth: Array | None = None
    hairdo: Hairdo | None = None
    clothes: Array | None = None

    def on(self, topology: Topology) -> Topology:
        """A texture has brows of its own, so those of the mesh turn see-through."""
        names = topology.part_names
        names = tuple(FILMS if name == "brows" and FILMS not in names else name for name in names)
        return replace(topology, colours=self.colours, pictures=self.pictures, part_names=names)

    def plainly_on(self, topology: Topology) -> Topology:
        """For a mesh with one set of UVs and one texture: the cylinder's take the place of its own."""
        dressed = self.on(topology)
        return (
            replace(dressed, pictures={SKIN: self.cylinder[0]}, uv=self.cylinder[1], wrinkles=None)
            if self.cylinder
            else dressed
        )


@dataclass(frozen=True, eq=False)
class Head:
    """identity: (I,) in the model. sculpt: (V, 3) how far the neutral face lies from that.

    extra: further shapes (V, 3) by name. distances: (V,) metres to a scan, NaN where that means nothing.
    """

    identity: Array
    sculpt: Array
    looks: Looks | None = None
    views: tuple[View, ...] = ()
    extra: Mapping[str, Array] = field(default_factory=dict)
    distances: Array | None = None
    warnings: tuple[str, ...] = ()

    def dressed(self, model: FaceModel) -> FaceModel:
        """The model with this head's colours, its calm texture and its teeth."""
        if self.looks and self.looks.teeth is not None:
            model = model.moved(self.looks.teeth)
        return replace(model, topology=self.looks.plainly_on(model.topology)) if self.looks else model

    def as_model(self, model: FaceModel, name: str) -> FaceModel:
        """A model of this one person, with no identity left to fit."""
        model = self.dressed(model)
        shapes = adapted_shapes(model, self.identity, self.sculpt).astype(np.float32)
        common = np.concatenate(
            [shapes[1:], np.reshape(list(self.extra.values()), (-1, *shapes.shape[1:]))], dtype=np.float32
        )
        topology = model.topology
        names, support = (*model.expression_names, *self.extra), np.arange(model.vertex_count)
        return FaceModel(name, model.credit, names, shapes[None, 0], support, topology, model.landmarks, common)
