"""The jobs that make models, heads, trackers and movies. Like the others, they import their libraries when called.

`model` is a path, or "" for the built-in model. `folder` holds the files that the parent gave the job.
"""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..progress import Progress
from ..settings import BuildSettings, CaptureSettings, PhotoSettings, ScanSettings, TextureSettings
from .correction import packed, unpacked
from .protocol import Result

if TYPE_CHECKING:
    from ..tensor.model import FaceModel

Arguments = dict[str, Any]


def model_in(arguments: Arguments) -> "FaceModel":
    from ..face.model_file import load_model

    return load_model(Path(arguments["model"]) if arguments["model"] else None)


def _given(arguments: Arguments, name: str) -> Path:
    """A file of the user's, or of the job's own folder if its name is not absolute."""
    return Path(arguments["folder"], name)


def import_model(arguments: Arguments, progress: Progress) -> Result:
    """`source`, a FaceXModel folder or a packed mesh with keys, is saved as the model `target`."""
    from ..face.model_file import save_model
    from ..io.meshes.packed import ENDING, unpack_mesh
    from ..modelling.rigged import import_folder, model_from_shapes

    source, target = _given(arguments, arguments["source"]), Path(arguments["target"])
    if source.suffix == ENDING:
        progress("Tying the landmarks", 0.2)
        model = model_from_shapes(
            *unpack_mesh(source), target.stem, f"Made from the mesh {arguments['name']}.", arguments["name"]
        )
    else:
        model = import_folder(source, progress)
    save_model(model, target)
    return Result(
        {"summary": f"{model.identity_count} identities and {model.expression_count} expressions", "warnings": []}
    )


def build_model(arguments: Arguments, progress: Progress) -> Result:
    """The scans in `source`, perhaps listed in a `table`, are built into the model `target` as `settings` say."""
    from ..modelling.build import build_to
    from ..modelling.catalogue import read_catalogue

    catalogue = read_catalogue(
        _given(arguments, arguments["source"]), Path(arguments["table"]) if arguments["table"] else None
    )
    report = build_to(Path(arguments["target"]), catalogue, BuildSettings(**arguments["settings"]), progress)
    return Result({"summary": report.summary, "warnings": report.warnings})


def head_from_photos(arguments: Arguments, progress: Progress) -> Result:
    """`photos`, `marks`, the lens and `texture` give a portrait's bytes."""
    from ..face.head_file import portrait_to_bytes
    from ..face.marks import Mark
    from ..heads.photos import from_photos

    settings = PhotoSettings(arguments["focal_mm"], arguments["lens_file"], TextureSettings(**arguments["texture"]))
    marks = [Mark(photo, name, tuple(map(tuple, pixels)), prepared=True) for photo, name, pixels in arguments["marks"]]
    portrait = from_photos.head_from_photos(
        list(map(Path, arguments["photos"])), model_in(arguments), settings, marks, progress
    )
    return Result(data=portrait_to_bytes(portrait))


def texture_from_take(arguments: Arguments, progress: Progress) -> Result:
    """A packed `take` and `texture` give a portrait's bytes."""
    from ..face.head_file import portrait_to_bytes
    from ..heads.texture.from_footage import portrait_of

    portrait = portrait_of(
        unpacked(arguments["take"]), model_in(arguments), TextureSettings(**arguments["texture"]), progress
    )
    return Result(data=portrait_to_bytes(portrait))


def fit_scans(arguments: Arguments, progress: Progress) -> Result:
    """`scans`, each with its name, and perhaps the first one's `marks`, give a portrait's bytes, and more in values."""
    import numpy as np

    from ..face.head_file import portrait_to_bytes
    from ..face.take_file import take_to_bytes
    from ..heads.scans import fit_scans as fitting
    from ..heads.scans.distances import cumulative_plot, summary_of
    from ..io.meshes.read import read_mesh
    from ..registration.scan import Scan, load_scan, prepare_scan

    def load(index: int, file: str, name: str) -> Scan:
        marks = np.array(arguments["marks"]) if index == 0 and arguments["marks"] else None
        return (
            load_scan(Path(file))
            if Path(file).is_absolute()
            else prepare_scan(read_mesh(_given(arguments, file)), name, marks)
        )

    settings = replace(ScanSettings(**arguments["settings"]), texture=TextureSettings(**arguments["texture"]))
    scans = (load(index, *each) for index, each in enumerate(arguments["scans"]))
    fitted = fitting.fit_scans(scans, model_in(arguments), settings, progress, len(arguments["scans"]))
    placement, distances = fitted.placement, fitted.portrait.distances
    assert distances is not None
    values = {
        "matrix": np.column_stack([placement.scale * placement.rotation, placement.shift]).tolist(),
        "take": packed(take_to_bytes(fitted.take)) if fitted.take else "",
        "summary": summary_of(distances),
        "plot": cumulative_plot(distances),
    }
    return Result(values, portrait_to_bytes(fitted.portrait))


def calibrate(arguments: Arguments, progress: Progress) -> Result:
    """`files` that show a `board` are saved as the camera `target`."""
    from ..io.lens_file import save_lens
    from ..tracking import calibration

    found = calibration.calibrate(list(map(Path, arguments["files"])), tuple(arguments["board"]), progress)
    save_lens(found.lens, Path(arguments["target"]), found.error_px)
    return Result({"summary": found.summary, "warnings": found.warnings})


def reenact(arguments: Arguments, progress: Progress) -> Result:
    """`source` acts in `shown`, which is saved as `target`."""
    from ..reenact import reenact as reenacting

    files = (Path(arguments[name]) for name in ("source", "shown", "target"))
    settings = CaptureSettings(**arguments["settings"])
    warnings = reenacting.reenact(next(files), next(files), next(files), model_in(arguments), settings, progress)
    return Result({"summary": "marked as altered footage", "warnings": warnings})


def train_tracker(arguments: Arguments, progress: Progress) -> Result:
    """A folder of `images`, or else a packed `take` with its `pinned` frames, is saved as the tracker `target`."""
    from ..tracking.files.tracker_file import save_tracker
    from ..tracking.patches.training import labelled_images, train_on_images, train_on_take

    if arguments["images"]:
        tracker = train_on_images(labelled_images(Path(arguments["images"])), progress)
    else:
        tracker = train_on_take(unpacked(arguments["take"]), arguments["pinned"], progress)
    save_tracker(tracker, Path(arguments["target"]))
    return Result({"summary": f"{len(tracker.landmarks)} points", "warnings": []})
