"""A head that was made from photos or scans, and the files that show it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.errors import InputError
from ..core.face.double_settings import DoubleSettings
from ..core.io.atomic import write_text
from ..core.progress import Progress

if TYPE_CHECKING:
    from ..core.arrays import Array
    from ..core.face.head import Head
    from ..core.face.take import Take
    from ..core.tensor.model import FaceModel


@dataclass(frozen=True)
class MadeHead:
    """vertices: (V, 3) for the .obj. take: what a sequence of scans acts."""

    head: "Head"
    vertices: "Array"
    model: "FaceModel"
    model_file: str
    take: "Take | None" = None
    double: DoubleSettings | None = None

    def write_mesh(self, path: Path, progress: Progress) -> None:
        from ..core.io.obj import write_obj

        write_obj(self.vertices, self.model.topology, path)

    def write_model(self, path: Path, progress: Progress) -> None:
        from ..core.face.model_file import save_model

        save_model(self.head.as_model(self.model, path.stem), path)

    def write_texture(self, path: Path, progress: Progress) -> None:
        from ..core.geometry.mesh import SKIN
        from ..core.io.images import write_png

        if (looks := self.head.looks) is None or not (looks.cylinder or looks.pictures):
            raise InputError(path, "there is no texture to write: it needs colour and a size above 0")
        write_png(looks.cylinder[0] if looks.cylinder else looks.pictures[SKIN], path)

    def write_distances(self, path: Path, progress: Progress) -> None:
        from ..core.heads.scans.distances import cumulative_plot

        assert self.head.distances is not None
        write_text(path, cumulative_plot(self.head.distances))

    def write_turntable(self, path: Path, progress: Progress) -> None:
        from ..core.heads.turntable import write_turntable

        write_turntable(self.head.as_model(self.model, path.stem), path, self.take, progress)

    def export(self, path: Path, progress: Progress) -> None:
        from ..scene.output.export import export_fitted_head

        export_fitted_head(self.head, self.model, path, self.take, self.model_file, self.double)
