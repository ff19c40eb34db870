"""Fitting one scan: the global model, then the wavelets."""

from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Array
from ..face.template import Template
from ..geometry.similarity import Similarity
from ..geometry.surface import Surface
from ..solver.expression_prior import ExpressionPrior
from ..tensor.model import FaceModel
from .global_fit import Posed, fit_global
from .scan import Scan
from .wavelets.fit import Refined, refine
from .wavelets.model import WaveletModel, wavelets_of


@dataclass(frozen=True, eq=False)
class Frame:
    """One scan's fit, with its face (V, 3) in the model's frame, and the similarity from there to its file's."""

    fit: Posed
    refined: Refined
    vertices: Array
    similarity: Similarity


@dataclass(frozen=True, eq=False)
class ScanFitter:
    template: Template
    wavelets: WaveletModel
    smoothness: float = 1.0

    @classmethod
    def of(cls, model: FaceModel, smoothness: float = 1.0) -> "ScanFitter":
        return cls(template := Template(model), wavelets_of(template), smoothness)

    def carried(self, offsets: Array) -> Array:
        """Offsets of the grid (n, 3) as those of the mesh (V, 3)."""
        return self.template.keeping_solids(self.wavelets.grid.carry @ offsets, self.template.mean)

    def fit(self, scan: Scan, first: Frame | None = None, last: Frame | None = None) -> Frame:
        """Given the `first` frame of a sequence and the `last` before this, the identity is the first's."""
        model = self.template.model
        prior = ExpressionPrior.of(model.expression_names, "bounded", model.kind)
        if first is None or last is None:
            fit = fit_global(self.template, scan, prior)
            refined = refine(self.wavelets, self.template, scan, fit, self.smoothness)
        else:
            shapes = first.fit.shapes.copy()
            shapes[0] += self.carried(first.refined.neutral)
            fit = fit_global(self.template, scan, prior, replace(last.fit, shapes=shapes))
            refined = refine(self.wavelets, self.template, scan, fit, self.smoothness, (first.refined, last.vertices))
        to_file = scan.to_head.inverse() @ fit.similarity
        return Frame(fit, refined, fit.vertices + self.carried(refined.offsets), to_file)

    def distances(self, scan: Scan, frame: Frame, vertices: Array | None = None) -> Array:
        """(V,) metres from the face's vertices to the scan's surface, and NaN for all others."""
        face, distances = self.template.is_face, np.full(len(frame.vertices), np.nan)
        points = frame.fit.similarity.points((frame.vertices if vertices is None else vertices)[face])
        nearest = Surface(scan.mesh.vertices, scan.mesh.triangles).nearest(points).sample(scan.mesh.vertices)
        distances[face] = np.linalg.norm(nearest - points, axis=1) / frame.fit.similarity.scale
        return distances
