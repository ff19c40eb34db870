"""From a database of scans to a face model and its report."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..face import arkit
from ..face.landmark_groups import INNER
from ..face.model_file import MAX_SHAPE_POINTS, load_model, save_model
from ..face.template import Template
from ..progress import Progress, portion, silent
from ..settings import BuildSettings
from ..tensor.model import FaceModel
from .catalogue import NEUTRAL, Catalogue
from .completion import complete
from .expression_space import column_name
from .factor import Database
from .gather import Gatherer
from .leave_one_out import FEWEST_PEOPLE, run_trials
from .report import Report, report_file, write_report
from .store import Store

MAX_TENSOR_BYTES = 3 << 30
_WEAKEST_SHARE = 0.02  # of the first identity component; weaker ones do not shape the borrowed eyes; a round guess
_EYES = ("eyeBlink", "eyeLook")


def build_to(target: Path, catalogue: Catalogue, settings: BuildSettings, progress: Progress = silent) -> Report:
    """Write the model, and beside it the report and the hidden folder of registered scans."""
    progress("Looking at the meshes", 0)
    store = Store(target.with_name(f".{target.stem}-registered"))
    gatherer = Gatherer(catalogue, settings, Template(load_model()), store)
    gatherer.decide()
    database, filled, people = _database(gatherer, portion(progress, 0.02, 0.8))
    progress("Trying the ranks", 0.8)
    landmarks = gatherer.landmarks[INNER[::3]]
    sparse = Database(np.array([landmarks.sample(each) for each in database.faces]), database.columns)
    trials = run_trials(sparse) if len(people) >= FEWEST_PEOPLE else None
    person_rank, expression_rank = trials.ranks if trials else (len(people), len(database.columns))
    if any(name in arkit.NAMES for name, _ in database.columns):
        expression_rank = len(database.columns)  # or a slider would no longer do what it is named after
    ranks = settings.identity_rank or person_rank, settings.expression_rank or expression_rank
    progress("Factoring", 0.9)
    model = _model(database, gatherer, ranks)
    notes = [f"{file}: its name does not place it, or another file has its place" for file in catalogue.unplaced]
    skipped = (*sorted(gatherer.skipped), *notes)
    grams = database.person_gram, database.space
    report = Report(catalogue.grid(), settings.kind, ranks, *grams, trials, gatherer.qualities, filled, skipped)
    progress("Saving", 0.95)
    save_model(replace(model, name=target.stem), target)
    write_report(report, target.stem, report_file(target))
    return report


def _database(gatherer: Gatherer, progress: Progress) -> tuple[Database, list[str], list[str]]:
    """The complete tensor, the cells that were filled in, and the people."""
    source, people = gatherer.catalogue.source, gatherer.catalogue.people
    entries = gatherer.with_levels(portion(progress, 0, 0.1))
    columns = [(NEUTRAL, 0), *sorted({(entry.expression, entry.level) for entry in entries} - {(NEUTRAL, 0)})]
    shape = (len(people), len(columns), gatherer.topology.vertex_count, 3)
    if 4 * np.prod(shape, dtype=float) > MAX_TENSOR_BYTES or 2 * shape[1] * shape[2] > MAX_SHAPE_POINTS:
        points = " x ".join(map(str, shape[:3]))
        raise InputError(source, f"its {points} points are over the limit of {MAX_TENSOR_BYTES >> 30} GB")
    faces, known = np.zeros(shape, np.float32), np.zeros(shape[:2], bool)
    for done, (entry, vertices) in enumerate(gatherer.faces(entries)):
        progress("Registering" if gatherer.registers else "Reading the meshes", 0.1 + 0.9 * done / len(entries))
        cell = people.index(entry.person), columns.index((entry.expression, entry.level))
        faces[cell], known[cell] = vertices, True
    if not known[:, 0].any() or not known[:, 1:].any():
        first = f"; the first that was left out is {gatherer.skipped[0]}" if gatherer.skipped else ""
        raise InputError(source, f"needs a usable face named {NEUTRAL}, and one of another expression{first}")
    rows, kept = np.flatnonzero(known.any(axis=1)), np.flatnonzero(known.any(axis=0))
    if (len(rows), len(kept)) != known.shape:
        faces, known = faces[np.ix_(rows, kept)], known[np.ix_(rows, kept)]
    people, columns = [people[row] for row in rows], [columns[column] for column in kept]
    complete(faces, known)
    filled = [f"{people[row]}: {column_name(columns[column], columns)}" for row, column in np.argwhere(~known)]
    return Database(faces, columns), filled, people


def _model(database: Database, gatherer: Gatherer, ranks: tuple[int, int]) -> FaceModel:
    """The factored model. One on the built-in mesh also gets its blinks and gaze, which databases lack."""
    kind, template = gatherer.settings.kind, gatherer.template.model
    factored = database.factor(kind, *ranks)
    if not factored.names:
        raise InputError(gatherer.catalogue.source, "its expressions do not differ from its neutral faces")
    names, core = factored.names, factored.core.reshape(len(factored.core), -1, 3)
    common: Array | None = None
    if gatherer.registers:
        eyes = [name for name in template.expression_names if name.startswith(_EYES) and name not in names]
        basis = gatherer.template.identity_offsets.reshape(template.identity_count, -1).T
        nearest = np.linalg.lstsq(basis, (factored.core[0, 0] - gatherer.template.mean).ravel(), _WEAKEST_SHARE)[0]
        lent = template.shapes(nearest)[[1 + template.expression_names.index(name) for name in eyes]]
        names, common = (*names, *eyes), np.pad(lent, ((len(names), 0), (0, 0), (0, 0))).astype(np.float32)
    credit = f"Built from the scans in {gatherer.catalogue.source.name}."
    mesh = gatherer.topology, gatherer.landmarks
    return FaceModel("", credit, names, core, np.arange(core.shape[1]), *mesh, common, factored.people, kind)
