"""The .tracker file."""

from pathlib import Path

import numpy as np

from ...face.landmarks import COUNT
from ...face.point_names import FEWEST_POINTS
from ...geometry.similarity import as_complex, as_pairs
from ...io.archive import Format, read_archive, require, write_archive
from ...io.atomic import replacing
from ..patches.patch_model import SIDES
from ..patches.shape_model import ShapeModel
from ..patches.tracker import LOOK_WIDTH, PatchTracker

FORMAT = Format("tracker", 1)


def save_tracker(tracker: PatchTracker, path: Path) -> None:
    arrays = {"mean": as_pairs(tracker.shape.mean), "modes": as_pairs(tracker.shape.modes), "look": tracker.look}
    arrays |= {f"patches_{level}": patches for level, patches in enumerate(tracker.patches)}
    single = {name: array.astype(np.float32) for name, array in arrays.items()}
    with replacing(Path(path)) as draft:
        write_archive(draft, FORMAT, {"usual": tracker.usual}, single | {"landmarks": tracker.landmarks.astype("i4")})


def load_tracker(path: Path) -> PatchTracker:
    with read_archive(Path(path), FORMAT, path) as archive:
        mean, modes = archive.array("mean", float, "n", 2), archive.array("modes", float, "K", "n", 2)
        landmarks = archive.array("landmarks", int, "n")
        require(bool(((landmarks >= -1) & (landmarks < COUNT)).all()), "its landmarks are out of range")
        has_size = 1 < float(np.ptp(mean, axis=0).min()) < 1e3
        require(int((landmarks >= 0).sum()) >= FEWEST_POINTS and has_size, "its points span no face")
        patches = tuple(archive.array(f"patches_{level}", np.float32, "n", side**2) for level, side in enumerate(SIDES))
        look = archive.array("look", np.float32, LOOK_WIDTH, LOOK_WIDTH)
        shape = ShapeModel(as_complex(mean), as_complex(modes))
        return PatchTracker(shape, patches, look, landmarks, archive.number("usual", 1e-6, 1e6))
