"""The .take file, and the same bytes for keeping a take inside another file."""

import io
from dataclasses import asdict
from pathlib import Path
from typing import IO

import numpy as np

from ..geometry.camera import Camera
from ..io.archive import Archive, Format, read_archive, require, write_archive
from ..io.atomic import replacing
from ..io.lens_file import lens_of
from .contact import MEASURES, Contact
from .landmarks import SKIN_COUNT
from .take import Skin, Take, Word

FORMAT = Format("take", 1)


def save_take(take: Take, path: Path) -> None:
    with replacing(Path(path)) as draft:
        _write(take, draft)


def load_take(path: Path) -> Take:
    return _read(Path(path), path)


def take_to_bytes(take: Take) -> bytes:
    buffer = io.BytesIO()
    _write(take, buffer)
    return buffer.getvalue()


def take_from_bytes(data: bytes, subject: str) -> Take:
    """The take in `data`. An error names `subject`."""
    return _read(io.BytesIO(data), subject)


def _write(take: Take, file: Path | IO[bytes]) -> None:
    header = {
        "source": take.source,
        "rate": float(take.rate),
        "width": int(take.camera.width),
        "height": int(take.camera.height),
        "focal_px": float(take.camera.focal_px),
        "model_name": take.model_name,
        "names": take.names,
        "rest_frame": int(take.rest_frame),
        "warnings": take.warnings,
        **({"lens": asdict(take.lens)} if take.lens else {}),
        **({"turns": int(take.turns)} if take.turns else {}),
        **({"words": [word.text for word in take.words]} if take.words else {}),
        **({"sound": take.sound, "sound_start": float(take.sound_start)} if take.sound else {}),
        **({"name": take.name} if take.name else {}),
        **({"footage_start": float(take.footage_start)} if take.footage_start else {}),
        **({"timecode": take.timecode} if take.timecode else {}),
    }
    single = {
        "identity": take.identity,
        "sculpt": take.sculpt,
        "confidence": take.confidence,
        "rotation": take.rotation,
        "translation": take.translation,
        "weights": take.weights,
        "gaze": take.gaze,
        "skin_rest": take.skin.rest,
        "skin_shapes": take.skin.shapes,
        "detail_shapes": take.skin.detail_shapes,
        "detail": take.skin.detail,
    }
    arrays = {name: array.astype(np.float32) for name, array in single.items()}
    if take.words:
        arrays["word_times"] = np.array([(word.start, word.end) for word in take.words], float)
    if take.contacts:
        arrays["contact_measures"] = np.array([MEASURES.index(each.measure) for each in take.contacts], np.uint8)
        arrays["contacts"] = np.array([(each.start, each.end, each.level) for each in take.contacts], float)
    write_archive(file, FORMAT, header, {"times": take.times, "tracked": take.tracked, **arrays})


def _read(file: Path | IO[bytes], subject: str | Path) -> Take:
    with read_archive(file, FORMAT, subject) as archive:
        names = archive.texts("names")
        times = archive.array("times", float, "T")
        require(len(times) > 0 and bool((np.diff(times) > 0).all()), "its times do not rise")
        rotation = archive.array("rotation", float, "T", 4)
        require(bool(np.allclose(np.linalg.norm(rotation, axis=1), 1, atol=0.01)), "its rotations are not rotations")
        width, height = (int(archive.number(side, 1, 1e6)) for side in ("width", "height"))
        return Take(
            source=archive.text("source"),
            rate=archive.number("rate", 1e-6, 1e6),
            camera=Camera(width, height, archive.number("focal_px", 1e-3, 1e9)),
            model_name=archive.text("model_name"),
            identity=archive.array("identity", float, "I"),
            names=names,
            times=times,
            tracked=archive.array("tracked", bool, "T"),
            confidence=archive.array("confidence", float, "T"),
            rotation=rotation,
            translation=archive.array("translation", float, "T", 3),
            weights=archive.array("weights", float, "T", len(names)),
            gaze=archive.array("gaze", float, "T", 2, 2),
            skin=Skin(
                rest=archive.array("skin_rest", float, SKIN_COUNT, 3),
                shapes=archive.array("skin_shapes", float, len(names), SKIN_COUNT, 3),
                detail_shapes=archive.array("detail_shapes", float, "K", SKIN_COUNT, 3),
                detail=archive.array("detail", float, "T", "K"),
            ),
            rest_frame=int(archive.number("rest_frame", 0, len(times) - 1)),
            warnings=archive.texts("warnings"),
            sculpt=archive.array("sculpt", float, "V", 3),
            lens=archive.parsed("lens", lens_of) if archive.has("lens") else None,
            turns=int(archive.number("turns", 0, 3)) if archive.has("turns") else 0,
            words=_words(archive) if archive.has("words") else (),
            sound=archive.text("sound") if archive.has("sound") else "",
            sound_start=archive.number("sound_start", -1e6, 1e6) if archive.has("sound") else 0.0,
            contacts=_contacts(archive) if archive.has("contacts") else (),
            name=archive.text("name") if archive.has("name") else "",
            footage_start=archive.number("footage_start", 0, 1e7) if archive.has("footage_start") else 0.0,
            timecode=archive.text("timecode") if archive.has("timecode") else "",
        )


def _contacts(archive: Archive) -> tuple[Contact, ...]:
    measures = archive.indices("contact_measures", len(MEASURES), "C")
    rows = archive.array("contacts", float, "C", 3)
    require(bool((rows[:, 0] <= rows[:, 1]).all()), "its contacts end before they start")
    return tuple(Contact(MEASURES[measure], *row) for measure, row in zip(measures, rows.tolist(), strict=True))


def _words(archive: Archive) -> tuple[Word, ...]:
    texts = archive.texts("words")
    times = archive.array("word_times", float, len(texts), 2).tolist()
    return tuple(Word(text, start, end) for text, (start, end) in zip(texts, times, strict=True))
