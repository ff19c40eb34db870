"""A take with its model, and the files that show it."""

import argparse
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..core.editing.settings import Cleanup
from ..core.face.double_settings import DoubleSettings
from ..core.progress import Progress
from .cleanup_flags import cleanup_of
from .console import warn
from .flags import settings_of

if TYPE_CHECKING:
    from ..core.face.head import Head
    from ..core.face.take import Take
    from ..core.tensor.model import FaceModel

TABLES = ("table", "live-link", "live-link-swapped")


def take_from(options: argparse.Namespace, model: "FaceModel | None" = None) -> "Take":
    """Read the take that `flags.add_take` names, and print its warnings."""
    from ..core.exchange.any_take import read_any_take

    take = read_any_take(options.take, options.swap_sides, model, options.rate)
    warn(take.warnings)
    return take


def full_name(file: Path | None) -> str:
    return str(file.absolute()) if file else ""


@dataclass(frozen=True)
class Performance:
    """take: with its clean-up made. raw: as it was before, if that differs. table: which of TABLES a .csv is.

    on_footage: whether the take still lies on its footage, so that a preview can show both.
    painted: the head with its textures, if it has any.
    """

    take: "Take"
    model: "FaceModel"
    head_motion: bool = True
    cleanup: Cleanup | None = None
    table: str = TABLES[0]
    on_footage: bool = True
    model_file: str = ""
    painted: "Head | None" = None
    raw: "Take | None" = None
    double: DoubleSettings | None = None

    @classmethod
    def cleaned(cls, raw: "Take", model: "FaceModel", options: argparse.Namespace) -> "Performance":
        from ..core.editing.cleanup import edited

        take, table = edited(raw, cleanup_of(options)), getattr(options, "csv", TABLES[0])
        whole = len(take) == len(raw) and take.times[0] == 0 and not options.mirror
        on_footage = whole and bool(take.source) and Path(take.source).exists()
        return cls(
            take,
            model,
            options.head_motion,
            cleanup_of(options),
            table,
            on_footage,
            full_name(options.model),
            raw=raw,
            double=settings_of(options, DoubleSettings),
        )

    def write_take(self, path: Path, progress: Progress) -> None:
        from ..core.face.take_file import save_take

        save_take(self.take, path)

    def write_table(self, path: Path, progress: Progress) -> None:
        from ..core.exchange.live_link import write_live_link
        from ..core.exchange.take_table import write_take_table

        if self.table == TABLES[0]:
            write_take_table(self.take, path)
        else:
            write_live_link(self.take, path, swap_sides=self.table == TABLES[2])

    def write_sound(self, path: Path, progress: Progress) -> None:
        from ..core.speech.take_sound import write_wav

        write_wav(self.take, path)

    def write_mesh(self, path: Path, progress: Progress) -> None:
        from ..core.io.obj import write_obj

        write_obj(self.take.head_shapes(self.model)[0], self.model.topology, path)

    def write_preview(self, path: Path, progress: Progress) -> None:
        from ..core.preview.write import write_head_movie, write_preview

        write = write_preview if self.on_footage else write_head_movie
        model = self.painted.dressed(self.model) if self.painted else self.model
        write(self.take, model, path, self.head_motion, progress)

    def export(self, path: Path, progress: Progress) -> None:
        from ..scene.output.export import export_take

        take = self.take if self.raw is None else self.raw
        export_take(take, self.model, path, self.head_motion, self.model_file, self.painted, self.cleanup, self.double)
